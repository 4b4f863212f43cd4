# The Fortran module, the L-BFGS-B entry point, and their tests and examples.

ifeq ($(origin FC),default)
FC := gfortran
endif
FFLAGS ?= -O1 -g -fcheck=all,no-array-temps
# A callback must take arguments that it may not need. The other warning is gfortran's false alarm
# on assignment to an unallocated array.
FORTRAN_WARNINGS := -Wall -Wextra -Werror -Wno-unused-dummy-argument -Wno-uninitialized
TRAPS := -ffpe-trap=invalid,zero,overflow
FORTRAN_DIR := build/fortran
FORTRAN = $(FC) -std=f2008 $(FORTRAN_WARNINGS) $(FFLAGS) $(TRAPS) -J$(FORTRAN_DIR)

# Valgrind ignores traps, so these run both with it and without.
FORTRAN_TESTS := $(patsubst %.f90,build/%,$(filter-out %/checks.f90,$(wildcard tests/fortran/*.f90)))
FORTRAN_NATIVE_TESTS := $(patsubst %.f90,build/%,$(wildcard tests/fortran/native/*.f90))
FORTRAN_EXAMPLES := $(patsubst %.f90,build/%,$(wildcard examples/fortran/*.f90))
# The same tests with 64-bit default integers.
WIDE_TESTS := $(FORTRAN_TESTS:=-wide)
WIDE_OBJECTS := $(addprefix build/fortran/wide/,trestle.o trestle_lbfgsb.o trestle_minpack.o checks.o)

.PHONY: test-fortran test-bindings test-lbfgsb lint-fortran generate-fortran

vpath %.f90 include tests/fortran tests/fortran/lbfgsb
build/fortran/%.o: %.f90
	@$(REQUIRE) gfortran
	@mkdir -p $(@D)
	$(FORTRAN) -c $< -o $@

build/fortran/wide/%.o: %.f90
	@$(REQUIRE) gfortran
	@mkdir -p $(@D)
	$(FORTRAN) -c $< -o $@

build/fortran/trestle_lbfgsb.o: build/fortran/trestle.o
$(FORTRAN_TESTS) $(FORTRAN_NATIVE_TESTS): build/fortran/checks.o build/fortran/trestle_lbfgsb.o
$(FORTRAN_TESTS) $(FORTRAN_NATIVE_TESTS) $(FORTRAN_EXAMPLES): build/%: %.f90 build/fortran/trestle.o $(STATIC_LIBRARY)
	@mkdir -p $(@D)
	$(FORTRAN) $< $(filter %.o,$^) $(LINK_TRESTLE) -o $@

build/fortran/wide/trestle_lbfgsb.o build/fortran/wide/trestle_minpack.o: build/fortran/wide/trestle.o
$(WIDE_TESTS) $(WIDE_OBJECTS): private FORTRAN_DIR := build/fortran/wide
$(WIDE_TESTS) $(WIDE_OBJECTS): private FORTRAN += -O0 -fdefault-integer-8
$(WIDE_TESTS): build/%-wide: %.f90 $(WIDE_OBJECTS) $(STATIC_LIBRARY)
	@mkdir -p $(@D)
	$(FORTRAN) $< $(WIDE_OBJECTS) $(LINK_TRESTLE) -o $@

# L-BFGS-B's timer converts an undefined number, which may trap.
build/fortran/with-lbfgsb: private TRAPS :=
build/fortran/with-lbfgsb: tests/fortran/lbfgsb/driver.f90
	@$(REQUIRE) gfortran lbfgsb
	@mkdir -p $(@D)
	$(FORTRAN) $< -llbfgsb -o $@
build/fortran/with-trestle: build/fortran/driver.o build/fortran/trestle_lbfgsb.o $(STATIC_LIBRARY)
	$(FC) $(filter %.o,$^) build/fortran/trestle.o $(LINK_TRESTLE) -o $@

test: test-fortran test-bindings test-lbfgsb
test-fortran: $(FORTRAN_TESTS) $(FORTRAN_NATIVE_TESTS) $(WIDE_TESTS) $(FORTRAN_EXAMPLES)
	@$(REQUIRE) valgrind
	@$(call run_tests,$(FORTRAN_TESTS),$(VALGRIND))
	@$(call run_tests,$(FORTRAN_TESTS) $(FORTRAN_NATIVE_TESTS) $(WIDE_TESTS))
	@$(call run_examples,$(FORTRAN_EXAMPLES))

test-bindings:
	@$(REQUIRE) python3
	python3 fortran/generate.py

test-lbfgsb: build/fortran/with-lbfgsb build/fortran/with-trestle
	@$(REQUIRE) valgrind
	build/fortran/with-lbfgsb > build/fortran/with-lbfgsb.log
	$(VALGRIND) build/fortran/with-trestle > build/fortran/with-trestle.log
	diff build/fortran/with-lbfgsb.log build/fortran/with-trestle.log
	build/fortran/with-trestle | diff build/fortran/with-lbfgsb.log -

lint: lint-fortran
lint-fortran: $(PYTHON_TOOLS)
	$(PYTHON_BIN)/ruff check --config benches/pyproject.toml fortran
	$(PYTHON_BIN)/ruff format --config benches/pyproject.toml --check fortran
	$(PYTHON_BIN)/mypy --config-file benches/pyproject.toml fortran

generate: generate-fortran
generate-fortran: generate-rust
	@$(REQUIRE) python3
	python3 fortran/generate.py --write
