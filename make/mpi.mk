# make test-mpi   distributed solves on this machine
# make bench-mpi  the speed-up on two ranks, for a grid of MPI_GRID squared variables

# On Debian the plain names go to Open MPI once any package brings it in, and that refuses to run
# as root. The shell looks for MPICH's when a recipe runs, since the recipe may just have installed it.
MPICC ?= $$(command -v mpicc.mpich || echo mpicc)
MPIEXEC ?= $$(command -v mpiexec.mpich || echo mpiexec)
MPI_GRID ?= 500
MPI_PROGRAMS := $(patsubst %.c,build/%,$(wildcard tests/mpi/*.c examples/mpi/*.c benches/mpi/*.c))
# Ranks that fall out of step wait for ever, so the tests have a deadline.
MPI_TEST = MPIEXEC_TIMEOUT=600 $(MPIEXEC)

.PHONY: test-mpi bench-mpi

$(MPI_PROGRAMS): build/%: %.c $(wildcard examples/mpi/*.h tests/mpi/*.h tests/c/*.h) include/trestle.h $(STATIC_LIBRARY)
	@$(REQUIRE) mpi
	@mkdir -p $(@D)
	$(MPICC) -std=c99 $(C_WARNINGS) $(CFLAGS) -Iinclude $< $(LINK_TRESTLE) -o $@

test: test-mpi
test-mpi: $(MPI_PROGRAMS)
	$(MPI_TEST) -n 4 build/tests/mpi/ranks
	$(MPI_TEST) -n 3 build/tests/mpi/residuals
	$(MPI_TEST) -n 2 build/examples/mpi/torsion > /dev/null

bench-mpi: build/benches/mpi/speedup
	$(MPIEXEC) -n 2 $< $(MPI_GRID)
