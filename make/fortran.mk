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
FORTRAN_EXAMPLES := $(patsubst %.f90,build/%,$(wildcard examples/fortran/*.f90))

.PHONY: test-fortran test-bindings test-lbfgsb generate-fortran

vpath %.f90 include tests/fortran tests/fortran/lbfgsb
build/fortran/%.o: %.f90
	@$(REQUIRE) gfortran
	@mkdir -p $(@D)
	$(FORTRAN) -c $< -o $@

build/fortran/trestle_lbfgsb.o: build/fortran/trestle.o
$(FORTRAN_TESTS): build/fortran/checks.o
$(FORTRAN_TESTS) $(FORTRAN_EXAMPLES): build/%: %.f90 build/fortran/trestle.o $(STATIC_LIBRARY)
	@mkdir -p $(@D)
	$(FORTRAN) $< $(filter %.o,$^) $(LINK_TRESTLE) -o $@

build/fortran/with-lbfgsb: build/fortran/driver.o
	@$(REQUIRE) lbfgsb
	$(FC) $< -llbfgsb -o $@
build/fortran/with-trestle: build/fortran/driver.o build/fortran/trestle_lbfgsb.o $(STATIC_LIBRARY)
	$(FC) $(filter %.o,$^) build/fortran/trestle.o $(LINK_TRESTLE) -o $@

test: test-fortran test-bindings test-lbfgsb
test-fortran: $(FORTRAN_TESTS) $(FORTRAN_EXAMPLES)
	@$(REQUIRE) valgrind
	@$(call run_tests,$(FORTRAN_TESTS),$(VALGRIND))
	@$(call run_examples,$(FORTRAN_EXAMPLES))

test-bindings:
	@$(REQUIRE) python3
	python3 tests/fortran/bindings.py

test-lbfgsb: build/fortran/with-lbfgsb build/fortran/with-trestle
	@$(REQUIRE) valgrind
	build/fortran/with-lbfgsb > build/fortran/with-lbfgsb.log
	$(VALGRIND) build/fortran/with-trestle > build/fortran/with-trestle.log
	diff build/fortran/with-lbfgsb.log build/fortran/with-trestle.log

generate: generate-fortran
generate-fortran: generate-rust
	@$(REQUIRE) python3
	python3 tests/fortran/bindings.py --write
