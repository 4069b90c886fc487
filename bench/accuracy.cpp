// Does the tolerance hold? Prices random American options from a wide range at three tolerances, and counts the misses.
// usage: accuracy [ROWS [SEED]]
//
// The reference is a far tighter solve by the method that auto takes. So that the two cannot share a mistake, every
// fiftieth row is also priced by front fixing, which has nothing in common with it.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <freebound/one_asset.hpp>
#include <random>
#include <string>
#include <vector>

namespace fb = freebound;

namespace {

std::vector<fb::Vanilla> draw_book(std::size_t rows, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  const auto uniform = [&](double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine() >> 11U), -53);
  };
  const auto log_uniform = [&](double low, double high) { return low * std::pow(high / low, uniform(0, 1)); };
  std::vector<fb::Vanilla> book(rows);
  for (fb::Vanilla& row : book) {
    row = {.right = uniform(0, 1) < 0.4 ? fb::Right::call : fb::Right::put,
           .style = fb::Style::american,
           .strike = 100,
           .expiry = log_uniform(1e-3, 30),
           .rate = uniform(-0.02, 0.2),
           .yield = uniform(0, 1) < 0.25 ? 0 : uniform(-0.03, 0.2),
           .vol = log_uniform(0.02, 2)};
    row.spot = 100 * std::exp(uniform(-3, 3) * std::min(row.vol * std::sqrt(row.expiry), 1.0));
  }
  return book;
}

template <class Method = fb::Auto>
std::vector<fb::Price> priced(const std::vector<fb::Vanilla>& book, double tolerance, double max_work,
                              const Method& method = {}) {
  std::vector<fb::Price> prices(book.size());
  fb::price_all(book, prices, method, {.tolerance = tolerance, .max_work = max_work});
  return prices;
}

/// Prints one line, and returns whether the promise held: no miss, and 99% covered.
bool judge(const char* name, double tolerance, const std::vector<fb::Price>& prices,
           const std::vector<fb::Price>& references) {
  std::size_t judged = 0;
  std::size_t missed = 0;
  std::size_t understated = 0;
  for (std::size_t k = 0; k < prices.size(); ++k) {
    if (prices[k].status != fb::Status::ok || std::isnan(references[k].error)) continue;
    const double error = std::abs(prices[k].value - references[k].value) - references[k].error;
    ++judged;
    if (error > tolerance) ++missed;
    if (error > prices[k].error) ++understated;
  }
  const auto not_ok = std::count_if(prices.begin(), prices.end(),
                                    [](const fb::Price& price) { return price.status != fb::Status::ok; });
  std::printf("%-14s %9.0e %8zu %8td %8zu %12zu\n", name, tolerance, judged, not_ok, missed, understated);
  return missed == 0 && 100 * understated <= judged;
}

}  // namespace

int main(int count, char** arguments) {
  const std::vector<fb::Vanilla> book =
      draw_book(count > 1 ? std::stoul(arguments[1]) : 100'000, count > 2 ? std::stoul(arguments[2]) : 1);
  constexpr double work = 2e7;  // so that the few rows that fall to the grid take seconds in all
  std::vector<fb::Price> references = priced(book, 3e-9, work, fb::Integral{});
  for (std::size_t k = 0; k < book.size(); ++k) {
    if (references[k].status == fb::Status::unsupported) references[k] = priced({book[k]}, 1e-7, 4 * work).front();
  }
  std::printf("%-14s %9s %8s %8s %8s %12s\n", "method", "tolerance", "judged", "not ok", "missed", "understated");
  bool holds = true;
  for (const double tolerance : {1e-3, 1e-5, 1e-7})
    holds &= judge("auto", tolerance, priced(book, tolerance, work), references);

  std::vector<fb::Vanilla> sample;
  std::vector<fb::Price> sample_references;
  for (std::size_t k = 0; k < book.size(); k += 50) {
    if (references[k].method != "integral") continue;
    sample.push_back(book[k]);
    sample_references.push_back(references[k]);
  }
  holds &= judge("front_fixing", 1e-5, priced(sample, 1e-5, 10 * work, fb::FrontFixing{}), sample_references);
  holds &= judge("grid", 1e-4, priced(sample, 1e-4, 10 * work, fb::Grid<>{}), sample_references);
  return holds ? 0 : 1;
}
