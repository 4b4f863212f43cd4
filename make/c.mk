# The C tests, examples and benchmarks. Each source file is one program.

C_TESTS := $(patsubst %.c,build/%,$(wildcard tests/c/*.c))
C_EXAMPLES := $(patsubst %.c,build/%,$(wildcard examples/c/*.c))
C_BENCHES := $(patsubst %.c,build/%,$(wildcard benches/c/*.c))

.PHONY: test-c demo-c

$(C_TESTS) $(C_EXAMPLES) $(C_BENCHES): build/%: %.c $(wildcard tests/c/*.h) include/trestle.h $(STATIC_LIBRARY)
	@mkdir -p $(@D)
	$(CC) -std=c99 $(C_WARNINGS) $(CFLAGS) -Iinclude $< $(STATIC_LIBRARY) $(SYSTEM_LIBRARIES) -Wl,--gc-sections -o $@

test: test-c
test-c: $(C_TESTS) $(C_EXAMPLES) $(C_BENCHES)
	@$(REQUIRE) valgrind
	@set -e; for program in $(C_TESTS); do echo $$program; $(VALGRIND) $$program; done
	@set -e; for program in $(C_EXAMPLES); do echo $$program; $$program > /dev/null; done

demo: demo-c
demo-c: build/examples/c/torsion
	$< 500
