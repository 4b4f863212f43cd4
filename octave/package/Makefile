# The package's src/Makefile, which "pkg install" runs. Set TRESTLE_LIBRARY to the absolute path of
# a libtrestle.a of this version to skip the Rust build.

CARGO ?= cargo
CARGO_TARGET_DIR ?= $(CURDIR)/target
export CARGO_TARGET_DIR

# The gateway goes beside the .m file of its name, which holds its help.
.PHONY: gateway
gateway:
ifndef TRESTLE_LIBRARY
	@command -v $(CARGO) > /dev/null || { echo "Trestle needs Rust: see https://rustup.rs" >&2; false; }
	$(CARGO) build --locked --release --lib
endif
	$(MAKE) -C mex GATEWAY=../../inst/trestle_gateway.mex \
		LIBRARY="$(or $(TRESTLE_LIBRARY),$(CARGO_TARGET_DIR)/release/libtrestle.a)"
