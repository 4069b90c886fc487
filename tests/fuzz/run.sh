#!/bin/sh
# Fuzzes the readers of books, chains, surfaces, positions and scenarios, without pricing, under the address and
# undefined-behaviour sanitizers. usage: run.sh [RUNS]     a million of each by default
set -eu
cd "$(dirname "$0")/../.."
. cmake/setup.sh
need_packages clang libclang-rt-dev libfast-float-dev
runs=${1:-1000000}

# fuzz NAME SAMPLE SOURCE...
fuzz() {
  name=$1 sample=$2 folder=build-fuzz/$1
  shift 2
  mkdir -p "$folder/corpus"
  head -n 6 "$sample" >"$folder/corpus/commas"
  head -n 6 "$sample" | tr ',.' ';,' >"$folder/corpus/semicolons"
  head -n 3 "$sample" | iconv -t UTF-16 >"$folder/corpus/utf16"
  printf '#include "%s"\n' examples/files/*.cpp "$@" "tests/fuzz/$name.cpp" >"$folder/all.cpp"
  clang++ -std=c++20 -O2 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -fno-sanitize-coverage=trace-cmp \
    -D_GLIBCXX_ASSERTIONS -DFREEBOUND_COMPILED -I. -Iinclude -Iexamples/files -Iexamples/price_book "$folder/all.cpp" -o "$folder/fuzz" \
    -no-pie -Wl,--unresolved-symbols=ignore-all # The engine is left out, since nothing is priced.
  (cd "$folder" && ASAN_OPTIONS=malloc_context_size=2 ./fuzz corpus -runs="$runs" -max_len=400 -entropic=0 -timeout=5 >log 2>&1) ||
    { tail -n 40 "$folder/log"; exit 1; }
  echo "$name: $(tail -n 1 "$folder/log")"
}

mkdir -p build-fuzz/chain/corpus
printf 'freebound_surface 1\ndate 2025-03-03\nspot 100\nrate 0\nyield 1 0 2 0\ndividend 1 1 0\nslice 1 1 -1 1 1 1\nend\n' \
  >build-fuzz/chain/corpus/surface
printf 'contract,type,strike,dte,bid,ask,date,spot\nA250620C00100000,C,100,9,1,2,3 Mar 25,99\n' >build-fuzz/chain/corpus/rows
printf 'freebound_surface 2\ndate 2025-03-03\ntime 10:00\nzone ET\nspot 1\nrate 0\nyield 0\nslice 1 1 -1 1 1 1\nend\n' \
  >build-fuzz/chain/corpus/timed_surface
printf 'freebound_surface 3\nspot 1\nrate 0\nyield 0\nslice 1 1 -1 1 1 1\nvariance 1 1 1 1 0 0\nconditional 1 1 -1 1 1 1\nend\n' \
  >build-fuzz/chain/corpus/levered_surface
printf 'A (B),9\nMar 4 2031 @ 3:00 PM ET\nAPR 31 (45)\nBid,Ask,Strike\n1,2,9C\nPuts\nExpiry: Jun 6, 2031\n1,2,9\n' \
  >build-fuzz/chain/corpus/sections
printf 'name,root,bid,ask,timestamp,expiry\nQ-18APR31-9-C,Q1,.1,.2,1930385000000,47956.5\nQ (Q3118P9),QW,1,2,310304,2031-04-18T16:00Z\n' \
  >build-fuzz/chain/corpus/names
mkdir -p build-fuzz/risk/corpus
head -n 6 examples/sample_risk/scenarios.csv >build-fuzz/risk/corpus/scenarios
printf 'scenario,spot,days\na,-150%%,-1\n' >build-fuzz/risk/corpus/out_of_range
book_reader="$(printf 'examples/price_book/%s.cpp ' book_reader cells columns lookalikes result_writer row_notices)
  include/freebound/detail/compiled/requests.cpp"
# shellcheck disable=SC2086
{
  fuzz book examples/sample_book.csv $book_reader
  fuzz risk examples/sample_risk/positions.csv $book_reader $(printf 'examples/risk_book/%s.cpp ' markets positions risk_flags scenarios)
} &
books=$!
fuzz chain examples/sample_chain.csv \
  $(printf 'examples/fit_chain/%s.cpp ' chain_flags chain_reader column_names consistency contract_names expiries findings \
    headings implied_market market_facts market_flags parity_lines quote_time sheet sheet_columns sheet_sections title_lines \
    underlyings)
wait $books
