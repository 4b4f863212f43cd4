#!/bin/sh
# Usage: run.sh LIBRARY
# Checks the shared library and the header against the released interface.
set -eu
export LC_ALL=C

library=$1
released=tests/abi/released
work=build/abi

# Fails with the message $1 if there is any input.
refuse() {
    found=$(cat)
    [ -z "$found" ] || { printf '%s:\n%s\n' "$1" "$found" >&2; exit 1; }
}

nm -D --defined-only "$library" | awk '{ print $3 }' | sort > $work/symbols.txt
sh tests/abi/describe.sh include/trestle.h > $work/declarations.txt

grep -v '^trestle_' $work/symbols.txt | refuse "exported without the prefix trestle_"
sed -n '/^typedef/!s/^[^(]*\(trestle_[a-z_0-9]*\)(.*/\1/p' $work/declarations.txt | sort | comm -3 - $work/symbols.txt |
    refuse "not both declared and exported"
for list in symbols declarations; do
    comm -23 $released/$list.txt $work/$list.txt | refuse "released, but now changed or gone"
done
sh tests/abi/describe.sh $released/trestle.h | comm -3 - $released/declarations.txt | refuse "the released files disagree"

readelf -d "$library" | grep -q 'SONAME.*\[libtrestle\.so\.0\]' || echo "$library" | refuse "wrong SONAME"
# libgcc_s is the C compiler's own unwinder.
readelf -d "$library" | sed -n 's/.*NEEDED.*\[\(.*\)\]/\1/p' | grep -Ev '^(lib(c|m|dl|rt|pthread|gcc_s)\.so|ld-)' |
    refuse "needed beyond the C runtime"
