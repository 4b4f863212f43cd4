#!/bin/sh
# Usage: package.sh ARCHIVE
# Installs, loads, tests and removes the Octave package, in an empty home outside the checkout.
set -eu

home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT
cp "$1" "$home/trestle.tar.gz"
cd "$home"

# The installation may be given a built library, so the archive's Rust source is checked apart.
tar -xzf trestle.tar.gz
cargo check --quiet --locked --lib --manifest-path trestle-*/src/Cargo.toml

run() {
    octave-cli --quiet --norc --no-history --eval "
        pkg ('prefix', '$home/packages', '$home/packages'); pkg ('local_list', '$home/list'); $1"
}
run "pkg install -local trestle.tar.gz; assert (isempty (strfind (lastwarn (), 'shadows')))"
run "pkg load trestle; optimset ('HessPattern', 1); assert (isempty (lastwarn ()))"
run "pkg load trestle; addpath (trestle.dropin ()); assert (isempty (lastwarn ()));
     assert (fmincon (@(x) x, 1, [], [], [], [], 0, 2, [], optimset ('Display', 'off')), 0);
     pkg unload trestle; assert (! exist ('fmincon'))"
run "pkg test trestle" > log 2>&1
# "pkg test" succeeds whatever it finds, so its summary has to be read.
if ! { grep -Eq '^ *PASS +[1-9]' log && grep -Eq '^ *FAIL +0$' log; }; then
    cat log fntests.log | grep -v '\.m$'
    exit 1
fi
echo "pkg test trestle:" $(grep -E '^ *(PASS|FAIL) +[0-9]+$' log)
run "pkg uninstall -local trestle"
