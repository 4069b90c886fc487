// Times `price_all` on a book of American puts, for python_book.py, which prices the same book from arrays.
// usage: plain_book TOLERANCE THREADS < rows     Each row is six doubles: spot, strike, expiry, rate, yield and vol.

#include <array>
#include <cstdio>
#include <freebound/one_asset.hpp>
#include <string>
#include <vector>

#include "stopwatch.hpp"

namespace fb = freebound;

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  std::vector<fb::Vanilla> book;
  for (std::array<double, 6> row{}; std::fread(row.data(), sizeof row, 1, stdin) == 1;)
    book.push_back({fb::Right::put, fb::Style::american, row[0], row[1], row[2], row[3], row[4], row[5]});
  std::vector<fb::Price> prices(book.size());
  const fb::Batch batch{.tolerance = std::stod(argv[1]), .threads = std::stoi(argv[2])};
  const double seconds = bench::seconds_for([&] { fb::price_all(book, prices, batch); });
  double sum = 0;
  for (const fb::Price& price : prices) sum += price.value;
  std::printf("%.6f %.17g\n", seconds, sum);
}
