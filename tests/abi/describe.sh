#!/bin/sh
# Usage: describe.sh HEADER
# Prints what a compiled program depends on: each enum value, and each function's and callback's
# type.
set -eu

sed '/^#include/d' "$1" | cc -E -P -x c - | tr '\n' ' ' | tr -s ' ' | tr ';{' '\n\n' | while read -r item; do
    case $item in
        TRESTLE_*) echo "${item%\}*}" | tr ',' '\n' ;;
        *\(*) echo "$item" ;;
    esac
done | sed -e 's/^ *//' -e '/^$/d' | LC_ALL=C sort
