#!/bin/sh
# Usage, from the checkout: assemble.sh VERSION FOLDER
# Writes FOLDER/trestle-VERSION.tar.gz, a source archive for Octave's "pkg install".
set -eu

name=trestle-$1
root=$2/package/$name
rm -rf "$root"
mkdir -p "$root/inst/examples" "$root/inst/tests" "$root/src/mex" "$root/doc"

sed -e "s/@VERSION@/$1/" -e "s/@DATE@/$(date -u +%Y-%m-%d)/" octave/package/DESCRIPTION \
    > "$root/DESCRIPTION"
cat LICENSE-MIT LICENSE-APACHE > "$root/COPYING"
{
    printf 'trestle >> Large-scale minimisation by trust-region methods\nOptimization\n'
    for file in octave/+trestle/[[:lower:]]*.m; do echo " trestle.$(basename "$file" .m)"; done
} > "$root/INDEX"

cp -R octave/+trestle octave/octave_only octave/trestle_gateway.m octave/PKG_* "$root/inst"
cp octave/package/help_examples.m "$root/inst/tests"
cp examples/octave/*.m tests/sif/CHAIN.SIF "$root/inst/examples"
cp -R docs/. "$root/doc"
# The benchmarks stay behind, and Cargo refuses a manifest that names a missing one.
sed '/^\[\[bench\]\]/,/^$/d' Cargo.toml > "$root/src/Cargo.toml"
cp -R Cargo.lock build.rs src include octave/package/Makefile "$root/src"
cp mex/*.c mex/*.h mex/Makefile "$root/src/mex"

tar -czf "$2/$name.tar.gz" -C "$2/package" "$name"
rm -r "$2/package"
echo "Wrote $2/$name.tar.gz"
