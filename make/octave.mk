# The gateway for Octave, and its tests, examples, benchmarks and package.

GATEWAY := octave/trestle_gateway.mex
GATEWAY_SOURCES := $(wildcard mex/*.c mex/*.h) mex/Makefile
PACKAGE := trestle-$(VERSION)
OCTAVE := octave-cli --quiet --norc --no-history --path "$(CURDIR)/octave"

.PHONY: gateway demo-octave test-octave test-package lint-octave bench-octave pictures-octave package

all: $(if $(shell command -v octave-cli),gateway)
gateway: $(GATEWAY)

$(GATEWAY): $(GATEWAY_SOURCES) include/trestle.h $(STATIC_LIBRARY)
	@$(REQUIRE) octave
	$(MAKE) --no-print-directory -C mex GATEWAY=../$@ LIBRARY=../$(STATIC_LIBRARY)

demo: demo-octave
demo-octave: $(GATEWAY)
	$(OCTAVE) --path examples/octave --eval "torsion(500);"

test: test-octave test-package
test-octave: $(GATEWAY)
	@$(REQUIRE) gnuplot ghostscript script
	$(OCTAVE) --path tests/octave --eval "exit(~run_suites($(if $(SUITE),'$(SUITE)')))"

# With the library at hand, the package's own build compiles only the gateway.
test-package: package $(STATIC_LIBRARY)
	@$(REQUIRE) octave gnuplot ghostscript
	TRESTLE_LIBRARY="$(CURDIR)/$(STATIC_LIBRARY)" sh tests/octave/package.sh build/$(PACKAGE).tar.gz

lint: lint-octave
lint-octave: build/python/tools
	@$(REQUIRE) octave
	$(PYTHON_BIN)/mh_style --brief mex octave tests/octave examples/octave benches/octave
	$(PYTHON_BIN)/mh_lint --brief mex octave tests/octave examples/octave benches/octave
	$(CC) -std=c99 $(C_WARNINGS) -Wno-unused-parameter -fsyntax-only -Iinclude \
		-isystem "$$(mkoctfile -p OCTINCLUDEDIR)" mex/*.c

bench-octave: $(GATEWAY)
	@$(REQUIRE) openblas
	$(OCTAVE) --path examples/octave --path benches/octave \
		--eval "gateway_cost(); against_fminunc(1000); torsion_at_scale(316); torsion_at_scale(1000);"

pictures-octave: $(GATEWAY)
	@$(REQUIRE) gnuplot ghostscript
	$(OCTAVE) --path examples/octave --eval "save_pictures('docs/pictures')"

package:
	sh octave/package/assemble.sh $(VERSION) build

clean: clean-octave
.PHONY: clean-octave
clean-octave:
	rm -f $(GATEWAY)
