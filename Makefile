# make           the library and, where Octave is installed, its gateway
# make demo      solves a problem in 250,000 variables from Octave and from C
# make test      every test; those on the CUTEst collection are ignored unless MASTSIF is set
# make lint      every linter
# make generate  rewrites the header, the Fortran bindings, the gateway's fields and the options page
#
# Each file in make/ adds its own targets, and its part of those above.

PROFILE ?= release
CARGO ?= cargo
CARGO_TARGET_DIR ?= $(CURDIR)/target
export CARGO_TARGET_DIR

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
LIBRARY_DIR := $(CARGO_TARGET_DIR)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
STATIC_LIBRARY := build/libtrestle.a
SYSTEM_LIBRARIES := -lm -lpthread $(if $(filter Linux,$(shell uname)),-ldl)
C_WARNINGS := -Wall -Wextra -Wpedantic -Werror
CFLAGS ?= -O2 -g
VALGRIND := valgrind -q --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=definite,indirect \
	--show-leak-kinds=definite,indirect
# Installs the named tools on Debian or Ubuntu if they are missing, and elsewhere names them.
REQUIRE := sh scripts/require.sh
# A target that depends on PYTHON_TOOLS finds them in PYTHON_BIN.
PYTHON_TOOLS := build/python/tools
PYTHON_BIN := build/python/bin

.PHONY: all library demo test test-rust lint lint-rust generate generate-rust clean FORCE
.DELETE_ON_ERROR:

all: library
library: $(STATIC_LIBRARY)

# Cargo decides what is out of date. The copy changes only when the library has.
$(STATIC_LIBRARY): FORCE
	@$(REQUIRE) cc
	$(CARGO) build --locked --profile $(PROFILE)
	@mkdir -p build
	@sh scripts/seal.sh "$(LIBRARY_DIR)/libtrestle.a" $@

test: test-rust
test-rust:
	@$(REQUIRE) cc
	$(CARGO) test --locked --profile $(PROFILE) -- \
		$(if $(MASTSIF),--include-ignored $(if $(NIST_STRD),,--skip nist::))

lint: lint-rust
lint-rust:
	@$(REQUIRE) cc c++
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --profile $(PROFILE) --all-targets -- -D warnings
	$(CARGO) fmt --check --manifest-path fuzz/Cargo.toml
	$(CARGO) clippy --locked --manifest-path fuzz/Cargo.toml -- -D warnings

generate: generate-rust
generate-rust:
	TRESTLE_REGENERATE=1 $(CARGO) test --locked --profile $(PROFILE) --lib -- the_docs_page capi::generate

clean:
	rm -rf build
	$(CARGO) clean

include $(sort $(wildcard make/*.mk))
