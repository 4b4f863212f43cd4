#!/bin/sh
# Usage: run.sh ARCHIVE
# Outside the checkout, installs Trestle from the archive and from a git URL, and solves torsion
# from C and Fortran in every way that the docs describe.
set -eu
unset LD_LIBRARY_PATH LIBRARY_PATH CPATH MAKEFLAGS

checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
    echo "install test: $*" >&2
    exit 1
}

quietly() { "$@" > "$work/log" 2>&1 || { cat "$work/log" >&2; fail "$* failed"; }; }

# Every copy has the checkout's contents. With its dates too, Cargo reuses what it built there.
backdate() {
    (cd "$1" && find Cargo.* build.rs src -type f -exec touch -r "$checkout/{}" {} \;)
}

# Checks the programs in the directory $1, which are linked as $2 says.
check_programs() {
    for program in "$1/from_c" "$1/from_fortran"; do
        quietly "$program" 125
        # The minimum is from an active-set solve with a residual of 1e-15.
        awk '/f = / { sub(/.*f = /, ""); error = $1 + 0.4184281500772; seen = 1 }
             END { exit !(seen && -1e-10 < error && error < 1e-10) }' "$work/log" || fail "$program missed the minimum"
        linked=static
        if readelf -d "$program" | grep -q 'NEEDED.*\[libtrestle\.so\.0\]'; then linked=shared; fi
        [ $linked = "$2" ] || fail "$program is $linked"
    done
    echo "passed: $(basename "$1")"
}

# Configures the client in the directory $1, linked as $2 says, with the CMake setting $3.
through_cmake() {
    static=OFF
    [ "$2" = shared ] || static=ON
    quietly cmake -S client -B "$1" -DTRESTLE_STATIC=$static -DTRESTLE_PROFILE="$PROFILE" "$3"
    [ ! -d "$1/_deps/trestle-src" ] || backdate "$1/_deps/trestle-src"
    quietly cmake --build "$1"
    check_programs "$1" "$2"
    quietly "$1/from_lbfgsb"
    quietly "$1/from_minpack"
}

# The same with the compilers alone, for the installation $3.
through_pkg_config() (
    export PKG_CONFIG_PATH="$3/lib/pkgconfig"
    name=trestle
    [ "$2" = shared ] || name=trestle-static
    mkdir "$1" && cd "$1"
    # pkg-config escapes the spaces in its paths, which only eval undoes.
    flags="$(pkg-config --cflags --libs $name) -Wl,-rpath,$(pkg-config --variable=libdir $name)"
    eval "quietly cc ../client/torsion.c $flags -lm -o from_c"
    eval "quietly gfortran $(pkg-config --variable=includedir $name)/trestle.f90 ../client/torsion.f90 $flags -o from_fortran"
    check_programs "$work/$1" "$2"
)

mkdir "$work/archive" "$work/client"
tar -xzf "$1" -C "$work/archive" --strip-components 1
cp tests/install/CMakeLists.txt examples/c/torsion.c examples/fortran/torsion.f90 tests/fortran/lbfgsb/driver.f90 \
    tests/fortran/minpack/minpack_driver.f90 "$work/client"
cd "$work"
cp -R archive repository
git -C repository init -q -b main
git -C repository add -A
git -C repository -c user.name=test -c user.email=test@example.invalid -c core.hooksPath=/dev/null commit -q -m Snapshot
git clone -q "file://$work/repository" clone
backdate clone

through_cmake subdirectory-shared shared -DSUBDIRECTORY="$work/archive"
through_cmake fetched-static static -DGIT_URL="file://$work/repository"

quietly cmake -S clone -B installer -DTRESTLE_PROFILE="$PROFILE"
quietly cmake --build installer
quietly cmake --install installer --prefix "$work/by-cmake"

for origin in archive clone; do
    quietly make -C $origin install PROFILE="$PROFILE" PREFIX=/opt/trestle DESTDIR="$work/stage"
    prefix="$work/moved from $origin"
    mv stage/opt/trestle "$prefix"
    rm -rf $origin
    quietly diff -r --no-dereference "$prefix" "$work/by-cmake"
    for linking in shared static; do
        through_cmake $origin-cmake-$linking $linking -DCMAKE_PREFIX_PATH="$prefix"
        through_pkg_config $origin-pkg-config-$linking $linking "$prefix"
    done
done
