# MINPACK's entry points: one driver must print the same with each library.

.PHONY: test-minpack

vpath %.f90 tests/fortran/minpack
build/fortran/trestle_minpack.o: build/fortran/trestle.o

build/fortran/minpack-original: build/fortran/minpack_driver.o
	@$(REQUIRE) minpack
	$(FC) $< -lminpack -o $@
build/fortran/minpack-relinked: build/fortran/minpack_driver.o build/fortran/trestle_minpack.o $(STATIC_LIBRARY)
	$(FC) $(filter %.o,$^) build/fortran/trestle.o $(LINK_TRESTLE) -o $@

test: test-minpack
test-minpack: build/fortran/minpack-original build/fortran/minpack-relinked
	@$(REQUIRE) valgrind
	build/fortran/minpack-original > build/fortran/minpack-original.log
	$(VALGRIND) build/fortran/minpack-relinked > build/fortran/minpack-relinked.log
	diff build/fortran/minpack-original.log build/fortran/minpack-relinked.log
	build/fortran/minpack-relinked | diff build/fortran/minpack-original.log -
