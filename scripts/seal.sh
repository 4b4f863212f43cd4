#!/bin/sh
# Usage: seal.sh CARGO_ARCHIVE ARCHIVE
# Writes a static library whose only global symbols are Trestle's, so that its copy of Rust's runtime
# cannot clash with another library's. That takes GNU's binutils and ELF; elsewhere it is a plain copy.
# ARCHIVE is left alone if it is already that of this CARGO_ARCHIVE.
set -eu

source=$1
archive=$2
header=$(dirname "$0")/../include/trestle.h
sum=$(cat "$source" "$header" "$0" | cksum)
if [ -f "$archive" ] && [ "$sum" = "$(cat "$archive.sum" 2> /dev/null)" ]; then exit 0; fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

seal() {
    roots=$(sed -n '/^typedef/!s/^[a-z][^(]*\(trestle_[a-z_0-9]*\)(.*/-u \1/p' "$header")
    # Section groups go too: the linker would keep another library's in place of ours.
    # shellcheck disable=SC2086
    "${LD:-ld}" -r --gc-sections --force-group-allocation $roots "$source" -o "$work/trestle.o" &&
        "${OBJCOPY:-objcopy}" --wildcard --keep-global-symbol='trestle_*' --remove-section='.llvm*' "$work/trestle.o" &&
        "${AR:-ar}" rcs "$work/libtrestle.a" "$work/trestle.o"
}

if [ "$(uname)" != Linux ]; then
    cp "$source" "$archive"
elif seal; then
    cp "$work/libtrestle.a" "$archive"
else
    echo "$archive keeps the symbols of Rust's runtime, since the tools above failed" >&2
    cp "$source" "$archive"
fi
echo "$sum" > "$archive.sum"
