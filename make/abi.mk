# make test-abi    checks the library and the header against the released interface
# make freeze-abi  at a release, adds what is new to that interface

RELEASED := tests/abi/released
# These C tests also run as old programs: built with the released header, and linked dynamically.
# They leave out their tests of newer functions if RELEASED_HEADER is defined.
ABI_CLIENTS := $(addprefix build/abi/,derivatives solver steps sif misuse elements)
ABI_LIBRARY := build/abi/libtrestle.so.0
HEADER_WARNINGS := $(C_WARNINGS) -Wconversion -Wshadow -fsyntax-only

.PHONY: test-abi test-neighbour test-header check-abi freeze-abi

$(ABI_LIBRARY): $(STATIC_LIBRARY)
	@mkdir -p $(@D)
	cp "$(LIBRARY_DIR)/libtrestle.so" $@

$(ABI_CLIENTS): build/abi/%: tests/c/%.c $(wildcard tests/c/*.h) $(RELEASED)/trestle.h | $(ABI_LIBRARY)
	$(CC) -std=c99 $(C_WARNINGS) -DRELEASED_HEADER -I$(RELEASED) $< $(ABI_LIBRARY) $(SYSTEM_LIBRARIES) -Wl,-rpath,'$$ORIGIN' -o $@

test: test-header $(if $(filter Linux,$(shell uname)),test-abi test-neighbour)
test-header:
	@$(REQUIRE) cc c++
	$(CC) -x c -std=c99 $(HEADER_WARNINGS) -Wstrict-prototypes include/trestle.h
	$(CXX) -x c++ -std=c++11 $(HEADER_WARNINGS) include/trestle.h

check-abi: $(ABI_LIBRARY)
	sh tests/abi/run.sh $<

test-abi: check-abi $(ABI_CLIENTS)
	@$(call run_tests,$(ABI_CLIENTS))

# The whole of the other library is linked, as if it had been built by another version of Rust.
test-neighbour: $(STATIC_LIBRARY)
	! nm -g --defined-only $< | awk 'NF == 3 { print $$3 }' | grep -v '^trestle_'
	@mkdir -p build/abi
	rustc --edition 2024 --crate-type staticlib tests/abi/neighbour.rs -o build/abi/libneighbour.a
	$(CC) -std=c99 $(C_WARNINGS) -Iinclude tests/abi/neighbour.c $< \
		-Wl,--whole-archive build/abi/libneighbour.a -Wl,--no-whole-archive $(LINK_TRESTLE) -o build/abi/neighbour
	@$(call run_tests,build/abi/neighbour)

# The check comes first, so that freezing cannot hide a break.
freeze-abi: check-abi
	cp include/trestle.h build/abi/symbols.txt build/abi/declarations.txt $(RELEASED)
