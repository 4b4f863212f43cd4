# make bench                              Trestle beside its peers on the problems in $MASTSIF
# make bench BENCH='--solvers trestle'    a part again; BENCH=--help lists the choices
# make bench-fits                         Trestle beside its peers on fits, from f alone
# make bench-fits FITS=--tuning           only what may be tuned on; FITS=--help lists the choices
# make bench-scale                        the overhead at n = 2, and the speed and memory at n = 1e7
# make tables                             the papers' tables beside ours; TABLES=bcl picks some

.PHONY: bench bench-fits bench-scale tables lint-python

SHARED_SUFFIX := $(if $(filter Darwin,$(shell uname)),dylib,so)
# One thread each. GALAHAD's direct solver needs the two other OpenMP settings.
BENCH_ENVIRONMENT := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 OMP_CANCELLATION=TRUE OMP_PROC_BIND=TRUE \
	TRESTLE_LIBRARY="$(LIBRARY_DIR)/libtrestle.$(SHARED_SUFFIX)"

bench: $(STATIC_LIBRARY) $(PYTHON_TOOLS)
	@$(REQUIRE) ipopt openblas
	$(BENCH_ENVIRONMENT) $(PYTHON_BIN)/python benches/peers/run.py $(BENCH)

bench-fits: $(STATIC_LIBRARY) $(PYTHON_TOOLS)
	@$(REQUIRE) octave
	$(BENCH_ENVIRONMENT) PYTHONPATH=benches $(PYTHON_BIN)/python -m fits $(FITS)

bench-scale: build/benches/c/overhead build/benches/c/products
	build/benches/c/overhead
	build/benches/c/products 10000000

tables:
	$(CARGO) bench --locked --bench tables -- $(TABLES)

lint: lint-python
lint-python: $(PYTHON_TOOLS)
	$(PYTHON_BIN)/ruff check benches
	$(PYTHON_BIN)/ruff format --check benches
	$(PYTHON_BIN)/mypy --config-file benches/pyproject.toml benches/peers
	MYPYPATH=benches $(PYTHON_BIN)/mypy --config-file benches/pyproject.toml --package fits
