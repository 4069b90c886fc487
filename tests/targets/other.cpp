#include "book.hpp"

namespace fb = freebound;

std::vector<fb::Price> priced_by_the_other(const std::vector<fb::Vanilla>& book) {
  std::vector<fb::Price> prices(book.size());
  fb::price_all(book, prices, fb::Grid<fb::Rannacher>{}, {.tolerance = 1e-3});
  return prices;
}

fb::Solution solved_by_the_other(const fb::Put& put, const fb::Equity& market) {
  return fb::solve(fb::Option{put, fb::American{1.0}}, market, fb::Integral{});
}
