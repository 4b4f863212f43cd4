# Other hosts. None of these is part of `make test`: each takes minutes, and gigabytes in build/hosts.
#
# make test-hosts           all of the following
# make test-octave-current  the Octave suites in conda-forge's Octave, on a gateway from build_gateway.m
# make test-graphics        PlotFcn in windows of Octave's Qt and FLTK toolkits
# make test-windows         installs the DLL and the static library by CMake, and runs the C tests under Wine
# make check-targets        type-checks the library for macOS and for MSVC
# make lint-workflow        checks the GitHub Actions workflow

HOSTS := $(CURDIR)/build/hosts
HOSTS_RUST_VERSION := 1.96.0
CHECKED_TARGETS := aarch64-apple-darwin x86_64-pc-windows-msvc

.PHONY: test-hosts test-octave-current test-graphics test-windows check-targets lint-workflow

test-hosts: test-octave-current test-graphics test-windows check-targets lint-workflow

$(HOSTS)/octave/bin: CONDA_PACKAGES := octave
$(HOSTS)/actionlint/bin: CONDA_PACKAGES := actionlint
$(HOSTS)/rust/bin: CONDA_PACKAGES := $(addsuffix =$(HOSTS_RUST_VERSION),rust rust-src $(CHECKED_TARGETS:%=rust-std-%))
$(HOSTS)/%/bin:
	@$(REQUIRE) micromamba
	micromamba create -q -y -p "$(@D)" -c conda-forge $(CONDA_PACKAGES)

# A copy, since a gateway suits only the Octave that built it. This mkoctfile names a compiler that its package lacks.
test-octave-current: $(STATIC_LIBRARY) | $(HOSTS)/octave/bin
	@$(REQUIRE) c++ gnuplot ghostscript script
	rm -rf "$(HOSTS)/checkout" && mkdir -p "$(HOSTS)/checkout/build"
	ln -s "$(CURDIR)/$<" "$(HOSTS)/checkout/build"
	cp -R README.md docs examples include mex octave tests "$(HOSTS)/checkout"
	cd "$(HOSTS)/checkout" && rm -f $(GATEWAY) && PATH="$(HOSTS)/octave/bin:$$PATH" OCTAVE_HOME="$(HOSTS)/octave" \
		CC=gcc CXX=g++ CXXLD=g++ TRESTLE_LIBRARY="$(CURDIR)/$<" \
		octave-cli --quiet --norc --no-history --path "$$PWD/mex" --path "$$PWD/tests/octave" \
		--eval "disp(version()); build_gateway(); exit(~run_suites($(if $(SUITE),'$(SUITE)')))"

test-graphics: gateway
	@$(REQUIRE) xvfb
	for toolkit in qt fltk; do \
		xvfb-run -a octave --no-gui --quiet --norc --no-history --path "$(CURDIR)/octave" --path "$(CURDIR)/tests/octave" \
			--eval "graphics_toolkit('$$toolkit'); exit(~run_suites('on_screen'))" || exit 1; \
	done

CROSS_RUST = PATH="$(HOSTS)/rust/bin:$$PATH" CARGO_TARGET_DIR="$(HOSTS)/target" \
	CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_LINKER=cc
# conda-forge has no standard library for MinGW, so Cargo builds it.
WINDOWS_RUST = $(CROSS_RUST) RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_unwind
FOR_WINDOWS := -DCMAKE_TOOLCHAIN_FILE="$(CURDIR)/tests/hosts/mingw.cmake"

test-windows: | $(HOSTS)/rust/bin
	@$(REQUIRE) cc cmake mingw wine
	rm -rf "$(HOSTS)/windows"
	$(WINDOWS_RUST) cmake -S . -B "$(HOSTS)/windows/build" $(FOR_WINDOWS) -DTRESTLE_PROFILE=unoptimised \
		-DTRESTLE_CARGO="$(HOSTS)/rust/bin/cargo"
	$(WINDOWS_RUST) cmake --build "$(HOSTS)/windows/build"
	cmake --install "$(HOSTS)/windows/build" --prefix "$(HOSTS)/windows/installed"
	set -e; for static in OFF ON; do \
		tests="$(HOSTS)/windows/static-$$static"; \
		cmake -S tests/hosts -B "$$tests" $(FOR_WINDOWS) -DTRESTLE_STATIC=$$static -DCMAKE_PREFIX_PATH="$(HOSTS)/windows/installed"; \
		cmake --build "$$tests"; \
		(cd "$$tests" && WINEPREFIX="$(HOSTS)/wine" WINEDEBUG=-all ctest --output-on-failure); \
	done

# A warning fails it too.
check-targets: | $(HOSTS)/rust/bin
	@$(REQUIRE) cc
	$(CROSS_RUST) cargo check --locked --lib --profile unoptimised $(CHECKED_TARGETS:%=--target %) 2> "$(HOSTS)/check.log" \
		|| { cat "$(HOSTS)/check.log"; exit 1; }
	! grep -A 20 '^warning' "$(HOSTS)/check.log"

lint-workflow: | $(HOSTS)/actionlint/bin
	"$(HOSTS)/actionlint/bin/actionlint" .github/workflows/*.yml
