#!/bin/sh
# Usage: require.sh TOOL...
# Installs each missing tool on Debian or Ubuntu. Elsewhere it names them, and fails.
set -eu

has() { command -v "$1" > /dev/null; }
has_library() { [ "$(cc -print-file-name="lib$1.so")" != "lib$1.so" ]; }

missing=
for tool in "$@"; do
    case $tool in
        cc) has cc || missing="$missing gcc libc6-dev" ;;
        c++) has c++ || missing="$missing g++" ;;
        octave) { has octave-cli && has mkoctfile; } || missing="$missing octave octave-dev" ;;
        gnuplot) has gnuplot || missing="$missing gnuplot-nox fonts-freefont-otf" ;;
        ghostscript) has gs || missing="$missing ghostscript" ;;
        mpi) has mpicc.mpich || { has mpicc && ! has apt-get; } || missing="$missing mpich libmpich-dev" ;;
        lbfgsb) has_library lbfgsb || missing="$missing liblbfgsb-dev" ;;
        minpack) has_library minpack || missing="$missing minpack-dev" ;;
        ceres) has_library ceres || missing="$missing libceres-dev" ;;
        # The peers of a benchmark are several times slower on Debian's default BLAS.
        openblas) has_library openblas || missing="$missing libopenblas-dev" ;;
        mingw) has x86_64-w64-mingw32-gcc || missing="$missing gcc-mingw-w64-x86-64-win32" ;;
        wine) has wine || missing="$missing wine wine64" ;;
        xvfb) { has xvfb-run && has xauth; } || missing="$missing xvfb xauth libgl1-mesa-dri fonts-freefont-otf" ;;
        script) has script || missing="$missing bsdutils" ;;
        micromamba)
            has micromamba || { echo "Please install micromamba: see https://mamba.readthedocs.io" >&2; exit 1; }
            ;;
        python) python3 -c 'import ensurepip' 2> /dev/null || missing="$missing python3 python3-venv" ;;
        *) has "$tool" || missing="$missing $tool" ;;
    esac
done
[ -n "$missing" ] || exit 0

if ! has apt-get; then
    echo "Please install the equivalent of these Debian packages:$missing" >&2
    exit 1
fi
echo "Installing:$missing" >&2
sudo=
[ "$(id -u)" = 0 ] || sudo=sudo
$sudo apt-get update -qq
# shellcheck disable=SC2086
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
