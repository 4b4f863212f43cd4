# The Fortran module, the L-BFGS-B entry point, and their tests and examples.

ifeq ($(origin FC),default)
FC := gfortran
endif
FFLAGS ?= -O1 -g -fcheck=all,no-array-temps
# A callback must take arguments that it may not need. The other warning is gfortran's false alarm
# on assignment to an unallocated array.
FORTRAN_WARNINGS := -Wall -Wextra -Werror -Wno-unused-dummy-argument -Wno-uninitialized
FORTRAN = $(FC) -std=f2008 $(FORTRAN_WARNINGS) $(FFLAGS) -Jbuild/fortran

FORTRAN_TESTS := $(patsubst %.f90,build/%,$(filter-out %/checks.f90,$(wildcard tests/fortran/*.f90)))
# Valgrind ignores floating-point traps, so programs that are built with them run without it.
TRAPS := -ffpe-trap=invalid,zero,overflow
FORTRAN_NATIVE_TESTS := $(patsubst %.f90,build/%,$(wildcard tests/fortran/native/*.f90))
FORTRAN_EXAMPLES := $(patsubst %.f90,build/%,$(wildcard examples/fortran/*.f90))
TRAPPING_EXAMPLES := $(FORTRAN_EXAMPLES:=-trapping)

.PHONY: test-fortran test-bindings test-lbfgsb lint-fortran generate-fortran

vpath %.f90 include tests/fortran tests/fortran/lbfgsb
build/fortran/%.o: %.f90
	@$(REQUIRE) gfortran
	@mkdir -p $(@D)
	$(FORTRAN) -c $< -o $@

build/fortran/trestle_lbfgsb.o: build/fortran/trestle.o
$(FORTRAN_TESTS) $(FORTRAN_NATIVE_TESTS): build/fortran/checks.o
$(FORTRAN_NATIVE_TESTS): build/fortran/trestle_lbfgsb.o
$(FORTRAN_NATIVE_TESTS): private FORTRAN += $(TRAPS)
$(FORTRAN_TESTS) $(FORTRAN_NATIVE_TESTS) $(FORTRAN_EXAMPLES): build/%: %.f90 build/fortran/trestle.o $(STATIC_LIBRARY)
	@mkdir -p $(@D)
	$(FORTRAN) $< $(filter %.o,$^) $(LINK_TRESTLE) -o $@
$(TRAPPING_EXAMPLES): build/%-trapping: %.f90 build/%
	$(FORTRAN) $(TRAPS) $< build/fortran/trestle.o $(LINK_TRESTLE) -o $@

build/fortran/with-lbfgsb: build/fortran/driver.o
	@$(REQUIRE) lbfgsb
	$(FC) $< -llbfgsb -o $@
build/fortran/with-trestle: build/fortran/driver.o build/fortran/trestle_lbfgsb.o $(STATIC_LIBRARY)
	$(FC) $(filter %.o,$^) build/fortran/trestle.o $(LINK_TRESTLE) -o $@

test: test-fortran test-bindings test-lbfgsb
test-fortran: $(FORTRAN_TESTS) $(FORTRAN_NATIVE_TESTS) $(FORTRAN_EXAMPLES) $(TRAPPING_EXAMPLES)
	@$(REQUIRE) valgrind
	@$(call run_tests,$(FORTRAN_TESTS),$(VALGRIND))
	@$(call run_tests,$(FORTRAN_NATIVE_TESTS))
	@$(call run_examples,$(FORTRAN_EXAMPLES) $(TRAPPING_EXAMPLES))

test-bindings:
	@$(REQUIRE) python3
	python3 fortran/generate.py

test-lbfgsb: build/fortran/with-lbfgsb build/fortran/with-trestle
	@$(REQUIRE) valgrind
	build/fortran/with-lbfgsb > build/fortran/with-lbfgsb.log
	$(VALGRIND) build/fortran/with-trestle > build/fortran/with-trestle.log
	diff build/fortran/with-lbfgsb.log build/fortran/with-trestle.log

lint: lint-fortran
lint-fortran: $(PYTHON_TOOLS)
	$(PYTHON_BIN)/ruff check --config benches/pyproject.toml fortran
	$(PYTHON_BIN)/ruff format --config benches/pyproject.toml --check fortran
	$(PYTHON_BIN)/mypy --config-file benches/pyproject.toml fortran

generate: generate-fortran
generate-fortran: generate-rust
	@$(REQUIRE) python3
	python3 fortran/generate.py --write
