#!/usr/bin/env bash
# Adds the model of docs/extending.md to a copy of the headers, as that page says and with no other change, and prices it
# with price_book. It needs the libraries that tests/run.sh has built, and compiles only the files that read the list of models.
set -euo pipefail
cd "$(dirname "$0")/../.."
. cmake/setup.sh
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r include "$work"

# Each block's first line names the file that the rest is added to.
awk -v root="$work/include/freebound/" '/^```c\+\+/ { getline; file = root $2; next } /^```/ { file = "" } file { print >>file }' docs/extending.md

flags=(-std=c++20 -march=native -Wall -Wextra -Werror -DFREEBOUND_COMPILED -I"$work/include" -Iexamples/files -isystem /usr/include/eigen3)
printf '%s\n' equations engine requests |
  xargs -P "$jobs" -I{} "${CXX:-c++}" "${flags[@]}" -c "$work/include/freebound/detail/compiled/{}.cpp" -o "$work/{}.o"
"${CXX:-c++}" "${flags[@]}" examples/price_book/main.cpp "$work"/*.o build/examples/libfile_handling.a build/libfreebound_books.a -pthread -o "$work/price_book"

"$work/price_book" --help | grep -q 'fading_vol: excess decay'

# Over a year the mean variance is 0.04 + 0.05 (1 - e^-2) / 2, whose root is the second row's vol. Without decay to
# speak of, the variance is 0.09 throughout, so an American with a dividend must match too.
"$work/price_book" - --tolerance 1e-4 >"$work/prices.csv" <<'BOOK'
payoff,exercise,spot,strike,expiry,rate,vol,dividends,model,parameters
put,european,100,100,1,0.05,0.2,,fading_vol,excess=0.05 decay=2
put,european,100,100,1,0.05,0.248226948,,,
put,american,100,100,1,0.05,0.2,0.5:1,fading_vol,excess=0.05 decay=1e-9
put,american,100,100,1,0.05,0.3,0.5:1,,
BOOK
awk -F, 'NR > 1 && NR % 2 { pairs++; if (($11 - last)^2 > 2e-4^2) wrong++ } { last = $11 } END { exit wrong || pairs != 2 }' "$work/prices.csv"
