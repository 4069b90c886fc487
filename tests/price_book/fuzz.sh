#!/bin/sh
# Fuzzes the book reader under the address and undefined-behaviour sanitizers. usage: fuzz.sh [SECONDS]
set -eu
cd "$(dirname "$0")/../.."
. cmake/setup.sh
need_packages clang libclang-rt-dev
mkdir -p build-fuzz/corpus
cp examples/sample_book.csv build-fuzz/corpus/commas
tr ',.' ';,' <examples/sample_book.csv >build-fuzz/corpus/semicolons
iconv -t UTF-16 examples/sample_book.csv >build-fuzz/corpus/utf16
for name in book_reader cells columns csv line_reader numbers read_contract read_model result_writer text; do
  echo "#include \"$name.cpp\""
done >build-fuzz/reader.cpp
clang++ -std=c++20 -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS \
  -Iinclude -Iexamples/price_book build-fuzz/reader.cpp tests/price_book/fuzz_reader.cpp -o build-fuzz/fuzz_reader
cd build-fuzz
./fuzz_reader corpus -max_total_time="${1:-60}" -max_len=2048 -timeout=5
