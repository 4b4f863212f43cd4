#!/bin/sh
# Usage, from the checkout: pages.sh
# Follows the openings of c.md and fortran.md as a new user would, in an empty home: saves the
# program, runs the commands as printed, and compares what they print with the page.
set -eu
unset LD_LIBRARY_PATH LIBRARY_PATH CPATH PKG_CONFIG_PATH

home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT

# Prints the first block of the page $1 that is in the language $2.
first_block() {
    awk -v fence="\`\`\`$2" 'inside && /^```/ { exit } inside { print } $0 == fence { inside = 1 }' "$1"
}

# Follows docs/$1.md, whose program is saved as $2.
follow() {
    page=docs/$1.md
    folder=$home/$1
    mkdir "$folder"
    first_block "$page" "$1" > "$folder/$2"
    commands=$(first_block "$page" sh)
    (cd "$folder" && HOME=$home sh -ec "$commands") > "$home/printed"
    [ -s "$home/printed" ] || { echo "$page: the commands printed nothing" >&2; exit 1; }
    first_block "$page" text | diff - "$home/printed"
    echo "passed: $page"
}

make --silent install PREFIX="$home/.local" DESTDIR=
follow c rosenbrock.c
follow fortran rosenbrock.f90
diff examples/c/rosenbrock.c "$home/c/rosenbrock.c"
