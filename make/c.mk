# The C and C++ tests, examples and benchmarks. Each source file is one program.

C_TESTS := $(patsubst %.c,build/%,$(wildcard tests/c/*.c))
# These limit their own memory, fork or read floating-point flags, so they run without valgrind.
# It ignores traps, so the others run both with it and without.
C_NATIVE_TESTS := $(if $(filter Linux,$(shell uname)),$(patsubst %.c,build/%,$(wildcard tests/c/native/*.c)))
C_EXAMPLES := $(patsubst %.c,build/%,$(wildcard examples/c/*.c))
C_BENCHES := $(patsubst %.c,build/%,$(wildcard benches/c/*.c))
CXX_EXAMPLES := $(patsubst %.cpp,build/%,$(wildcard examples/cpp/*.cpp))
CXXFLAGS ?= -O2 -g
LINK_TRESTLE := $(STATIC_LIBRARY) $(SYSTEM_LIBRARIES) -Wl,--gc-sections

# Runs the test programs $(1) under $(2). Any output beside the one-line summary is a failure,
# since the library must be silent.
run_tests = set -e; for program in $(1); do \
		printf '%s: ' $$program; \
		$(2) $$program > $$program.log 2>&1 || { cat $$program.log; exit 1; }; \
		cat $$program.log; \
		[ $$(wc -l < $$program.log) -eq 1 ] && grep -qx '[0-9]* passed, 0 failed' $$program.log || exit 1; \
	done
run_examples = set -e; for program in $(1); do echo $$program; $(2) $$program > /dev/null; done

.PHONY: test-c demo-c

$(C_TESTS) $(C_NATIVE_TESTS) $(C_EXAMPLES) $(C_BENCHES): build/%: %.c $(wildcard tests/c/*.h examples/c/*.h) include/trestle.h $(STATIC_LIBRARY)
	@mkdir -p $(@D)
	$(CC) -std=c99 $(C_WARNINGS) $(CFLAGS) -Iinclude $< $(LINK_TRESTLE) -o $@

$(CXX_EXAMPLES): build/%: %.cpp include/trestle.h $(STATIC_LIBRARY)
	@$(REQUIRE) c++
	@mkdir -p $(@D)
	$(CXX) -std=c++11 $(C_WARNINGS) $(CXXFLAGS) -Iinclude $< $(LINK_TRESTLE) -o $@

test: test-c
test-c: $(C_TESTS) $(C_NATIVE_TESTS) $(C_EXAMPLES) $(CXX_EXAMPLES) $(C_BENCHES)
	@$(REQUIRE) valgrind
	@$(call run_tests,$(C_TESTS),$(VALGRIND))
	@$(call run_tests,$(C_TESTS) $(C_NATIVE_TESTS))
	@$(call run_examples,$(C_EXAMPLES) $(CXX_EXAMPLES))

demo: demo-c
demo-c: build/examples/c/torsion
	$< 500

# `make test` runs a slice of this.
.PHONY: test-random
test-random: build/tests/c/random build/tests/c/random_residuals build/tests/c/random_constraints
	$< 100000
	$<_residuals 100000
