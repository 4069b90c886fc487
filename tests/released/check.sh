#!/usr/bin/env bash
# Each release's manual and examples, unchanged: they must compile against today's headers alone, and run against
# freebound::compiled. It needs the git history, and the libraries that tests/run.sh has built.
set -euo pipefail
cd "$(dirname "$0")/../.."
root=$PWD
. .ci/unit.sh
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

compile=("${CXX:-c++}" -std=c++20 -I"$root/include" -I"$root/tests/released" -Iexamples/files -Iexamples/price_book)

# run NAME [ARGUMENT...]: builds NAME.cpp against freebound::compiled, and runs it.
run() {
  "${compile[@]}" "$1.cpp" -DFREEBOUND_COMPILED -march=native -pthread "$root"/build/libfreebound_{callables,quotes,books}.a -o "$1"
  "./$1" "${@:2}" >/dev/null
}

check() {
  mkdir "$work/$1"
  git archive "$1" README.md docs examples tests/docs | tar -x -C "$work/$1"
  cd "$work/$1"
  shopt -s nullglob
  printf '#include "%s"\n' examples/files/*.cpp examples/price_book/*.cpp >price_book.cpp
  python3 tests/docs/extract_code.py manual.cpp README.md docs/*.md
  # The one corrected result: a chain's forward once rested on the early-exercise premium at a flat volatility, which
  # a skew makes too large. The calibrated model has that forward too.
  sed -i '/forwards\[0\].forward/s/100\.55/100.53/; /found\.model/s/4\.51/4.49/' manual.cpp
  echo 'int main() { for (const auto page : manual_pages) page(); }' >>manual.cpp
  unit examples/*.cpp >examples.cpp
  "${compile[@]}" -isystem /usr/include/eigen3 -fsyntax-only -Wno-return-type price_book.cpp manual.cpp examples.cpp
  run price_book examples/sample_book.csv
  run manual
  for example in examples/*.cpp; do run "${example%.cpp}"; done
  if [ -d examples/fit_chain ]; then
    printf '#include "%s"\n' examples/files/*.cpp examples/fit_chain/*.cpp >fit_chain.cpp
    run fit_chain examples/sample_chain.csv --rate 4% --dividends "2025-05-12:0.5 2025-08-11:0.5" --surface stock.surface
    printf 'payoff,strike,expiry,lower_barrier\ncall,100,2025-08-01,90\n' | ./price_book - --surface stock.surface >/dev/null
  fi
}

(check 3b098eb) &
(check 087773a)
wait $!
