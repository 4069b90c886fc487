#include <cmath>
#include <cstdlib>

#include "book.hpp"

int main() {
  namespace fb = freebound;
  std::vector<fb::Vanilla> book;
  for (int strike = 80; strike < 120; ++strike)
    book.push_back({fb::Right::put, fb::Style::american, 100, 1.0 * strike, 1, 0.05, 0.02, 0.2});
  std::vector<fb::Price> here(book.size());
  fb::price_all(book, here, fb::Grid<fb::Bdf2>{}, {.tolerance = 1e-3});
  const std::vector<fb::Price> there = priced_by_the_other(book);
  bool agree = std::abs(solved_by_the_other({100}, {100, 0.05, 0.02, 0.2}).value(100) - here[20].value) < 2e-3;
  for (std::size_t k = 0; k < book.size(); ++k) agree &= std::abs(here[k].value - there[k].value) < 2e-3;
  return agree ? EXIT_SUCCESS : EXIT_FAILURE;
}
