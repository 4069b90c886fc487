#!/bin/sh
# Reruns the benchmarks, prints their tables and redraws the figures. Keep the machine otherwise idle.
# usage: bench/run.sh [BOOKS_FOLDER]     by default the books come from make_books.py
# QuantLib is the one in $QUANTLIB_PREFIX if that is set, or conda-forge's if micromamba is on the path, or else the system's.
set -eu
books=${1:+$(cd "$1" && pwd)}
cd "$(dirname "$0")/.."
. cmake/setup.sh
# shellcheck disable=SC2086
need_packages $build_packages python3 libbenchmark-dev libquantlib0-dev gnuplot-nox fonts-dejavu-core

quantlib=${QUANTLIB_PREFIX:-}
if [ -z "$quantlib" ] && command -v micromamba >/dev/null; then
  quantlib=$PWD/build/quantlib
  if [ ! -d "$quantlib/include/ql" ] && ! micromamba create -y -q -p "$quantlib" -c conda-forge quantlib libboost-headers; then
    echo "conda-forge's QuantLib could not be installed, so the system's is used" >&2
    quantlib=
  fi
fi

for preset in native portable; do
  cmake --preset "$preset" -DFREEBOUND_BUILD_TESTS=OFF -DFREEBOUND_BUILD_BENCHMARKS=ON -DFREEBOUND_QUANTLIB_PREFIX="$quantlib" >/dev/null
done
cmake --build build --parallel "$jobs" --target benchmarks benchop risk_costs exotics price_book convergence american_methods basket_surface heston_front
cmake --build build-portable --parallel "$jobs" --target benchmarks

data=build/bench/data
mkdir -p "$data" docs/figures
if [ -z "$books" ]; then
  books=$data/books
  python3 bench/make_books.py build/examples/price_book "$books"
fi
build/bench/benchmarks "$books" --benchmark_min_time=0.3 --benchmark_out="$data/native.json" >&2
build-portable/bench/benchmarks "$books" --benchmark_min_time=0.3 --benchmark_out="$data/portable.json" \
  --benchmark_filter='/(book|single|2001(/|$))' >&2
python3 -B bench/report.py "$data" build/examples/price_book "$books" | tee "$data/tables.md"
build/bench/benchop --benchmark_min_time=0.3
build/bench/risk_costs
build/bench/exotics

for example in convergence american_methods basket_surface heston_front; do "build/examples/$example" >"$data/$example.dat"; done
gnuplot -e "data = '$data'" bench/figures.gp
