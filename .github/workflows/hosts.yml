# Builds and tests Trestle in the hosts that `make test` cannot reach. See docs/hosts.md.
name: Hosts

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  CHECK_GATEWAY: addpath mex tests/octave; build_gateway; assert(run_suites('test_hosts'))

jobs:
  matlab:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: matlab-actions/setup-matlab@v2
      - uses: matlab-actions/run-command@v2
        with:
          command: ${{ env.CHECK_GATEWAY }}

  octave:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: ubuntu-latest
            install: sh scripts/require.sh octave
          - os: macos-latest
            install: brew install octave
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: ${{ matrix.install }}
      - run: octave-cli --norc --eval "$CHECK_GATEWAY"

  octave-windows:
    runs-on: windows-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: msys2/setup-msys2@v2
        with:
          msystem: MINGW64
          path-type: inherit
          install: mingw-w64-x86_64-octave mingw-w64-x86_64-gcc
      - run: octave-cli --norc --eval "$CHECK_GATEWAY"
        shell: msys2 {0}

  cmake:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - name: Install
        run: |
          cmake -S . -B build/library
          cmake --build build/library --config Release
          cmake --install build/library --config Release --prefix build/installed
      - name: Run the C tests on the shared and the static library
        run: |
          for static in OFF ON; do
            cmake -S tests/hosts -B "build/static-$static" -DTRESTLE_STATIC="$static" \
              -DCMAKE_PREFIX_PATH="$GITHUB_WORKSPACE/build/installed"
            cmake --build "build/static-$static" --config Release
            ctest --test-dir "build/static-$static" -C Release --output-on-failure
          done
