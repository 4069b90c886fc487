#!/bin/sh
# Installs what is missing, builds price_book and prices the sample book. Arguments go to price_book instead.
set -eu
start=$PWD
cd "$(dirname "$0")/.."
. cmake/setup.sh
# shellcheck disable=SC2086
need_packages $build_packages
cmake --preset native -DFREEBOUND_BUILD_TESTS=OFF -DFREEBOUND_BUILD_BENCHMARKS=OFF >/dev/null
cmake --build build --target price_book --parallel "$jobs" >&2
[ $# -gt 0 ] || set -- "$PWD/examples/sample_book.csv"
program=$PWD/build/examples/price_book
cd "$start"
exec "$program" "$@"
