# make bench                              Trestle beside its peers on the problems in $MASTSIF
# make bench BENCH='--solvers trestle'    a part again; BENCH=--help lists the choices
# make bench-grids                        Trestle beside its peers on grids of up to a million variables
# make bench-grids GRIDS='--sizes small'  a part of it; GRIDS=--help lists the choices
# make bench-fits                         Trestle beside its peers on fits, from f alone
# make bench-fits FITS=--tuning           only what may be tuned on; FITS=--help lists the choices
# make bench-least-squares                Trestle beside MINPACK, SciPy and Ceres on residuals and equations
# make bench-residuals SQUARES=--quick    its first part, as a loop for tuning; SQUARES=--help lists the choices
# make bench-bundle SIDES='19 58'         its second part, a bundle adjustment with so many cameras a side
# make bench-constrained                  Trestle beside Ipopt, SLSQP and sqp on problems with general constraints
# make bench-nonlinear NLP=--tuning       its first part; NLP=--help lists the choices
# make bench-control                      its second part, a control problem in a million variables
# make bench-radii                        element radii against a single one, on augmented Lagrangians
# make bench-scale                        the overhead at n = 2, and the speed and memory at n = 1e7
# make tables                             the papers' tables beside ours; TABLES=bcl picks some

.PHONY: bench-constrained bench-nonlinear bench-control bench-radii
.PHONY: bench bench-grids bench-fits bench-least-squares bench-residuals bench-bundle bench-scale tables lint-python

SHARED_SUFFIX := $(if $(filter Darwin,$(shell uname)),dylib,so)
# One thread each. GALAHAD's direct solver needs the two other OpenMP settings.
BENCH_ENVIRONMENT := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 OMP_CANCELLATION=TRUE OMP_PROC_BIND=TRUE \
	TRESTLE_LIBRARY="$(LIBRARY_DIR)/libtrestle.$(SHARED_SUFFIX)"

# Debian's Ipopt and PETSc are old. Those of conda-forge need their own C++ and crypto libraries in place of
# the system's, and an environment each, since their builds of MUMPS conflict.
IPOPT := build/ipopt/lib/libipopt.so
PETSC := build/petsc/lib/libpetsc.so
IPOPT_PRELOAD := $(CURDIR)/$(dir $(IPOPT))libstdc++.so.6
WITH_PEERS := $(BENCH_ENVIRONMENT) IPOPT_LIBRARY=$(IPOPT) PETSC_LIBRARY=$(PETSC) PYTHONPATH=benches \
	LD_PRELOAD="$(IPOPT_PRELOAD):$(CURDIR)/$(dir $(PETSC))libcrypto.so.3"
$(IPOPT):
	@$(REQUIRE) micromamba
	micromamba create --yes --quiet --prefix "$(CURDIR)/build/ipopt" --channel conda-forge ipopt=3.14
$(PETSC):
	@$(REQUIRE) micromamba
	micromamba create --yes --quiet --prefix "$(CURDIR)/build/petsc" --channel conda-forge 'petsc=3.26=real*' mpich

bench: $(STATIC_LIBRARY) $(PYTHON_TOOLS) $(IPOPT) $(PETSC)
	$(WITH_PEERS) $(PYTHON_BIN)/python -m peers $(BENCH)

# Binding would hold every thread of Trestle's to one core.
bench-grids: $(STATIC_LIBRARY) $(PYTHON_TOOLS) $(IPOPT) $(PETSC)
	$(WITH_PEERS) OMP_PROC_BIND=FALSE $(PYTHON_BIN)/python -m scale $(GRIDS)

bench-fits: $(STATIC_LIBRARY) $(PYTHON_TOOLS)
	@$(REQUIRE) octave
	$(BENCH_ENVIRONMENT) PYTHONPATH=benches $(PYTHON_BIN)/python -m fits $(FITS)

CERES_DIR := build/benches/least_squares
CERES_FLAGS = -std=c++17 $(C_WARNINGS) -O2 -DNDEBUG -isystem /usr/include/eigen3
CERES_LIBRARIES := -lceres -lglog

$(CERES_DIR)/ceres_shim.so: benches/least_squares/ceres_shim.cpp
	@$(REQUIRE) c++ ceres
	@mkdir -p $(@D)
	$(CXX) $(CERES_FLAGS) -shared -fPIC $< $(CERES_LIBRARIES) -o $@

$(CERES_DIR)/bundle: benches/least_squares/bundle.cpp $(wildcard examples/c/*.h) include/trestle.h $(STATIC_LIBRARY)
	@$(REQUIRE) c++ ceres
	@mkdir -p $(@D)
	$(CXX) $(CERES_FLAGS) -Iinclude -Iexamples/c $< $(CERES_LIBRARIES) $(LINK_TRESTLE) -o $@

# One after the other, even under -j.
bench-least-squares: $(CERES_DIR)/bundle bench-residuals
	$(BENCH_ENVIRONMENT) $<

bench-bundle: $(CERES_DIR)/bundle
	@$(REQUIRE) openblas
	$(BENCH_ENVIRONMENT) $< $(SIDES)

bench-residuals: $(STATIC_LIBRARY) $(PYTHON_TOOLS) $(CERES_DIR)/ceres_shim.so
	@$(REQUIRE) openblas
	$(BENCH_ENVIRONMENT) CERES_SHIM=$(CERES_DIR)/ceres_shim.so PYTHONPATH=benches \
		$(PYTHON_BIN)/python -m least_squares $(SQUARES)

CONSTRAINED := $(BENCH_ENVIRONMENT) IPOPT_LIBRARY=$(IPOPT) LD_PRELOAD="$(IPOPT_PRELOAD)" \
	PYTHONPATH=benches $(PYTHON_BIN)/python -m constrained

# One after the other, even under -j.
bench-constrained: bench-nonlinear
	$(MAKE) --no-print-directory bench-control

bench-nonlinear: gateway $(PYTHON_TOOLS) $(IPOPT)
	$(CONSTRAINED) $(NLP)

bench-control: $(STATIC_LIBRARY) $(PYTHON_TOOLS) $(IPOPT)
	for solver in trestle ipopt-adaptive; do $(CONSTRAINED).million $$solver 1000000 || exit; done

bench-radii: gateway
	$(OCTAVE) --path benches/octave --eval "element_radii('$(MASTSIF)/../constrained', 12)"

bench-scale: build/benches/c/overhead build/benches/c/products
	build/benches/c/overhead
	build/benches/c/products 10000000

tables:
	$(CARGO) bench --locked --bench tables -- $(TABLES)

lint: lint-python
lint-python: $(PYTHON_TOOLS)
	$(PYTHON_BIN)/ruff check benches
	$(PYTHON_BIN)/ruff format --check benches
	MYPYPATH=benches $(PYTHON_BIN)/mypy --config-file benches/pyproject.toml \
		--package peers --package scale --package fits --package constrained --package least_squares
