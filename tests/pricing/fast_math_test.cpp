// Compiled with -ffast-math, which must neither switch off the input checks nor spoil a price.

#include <cstdio>
#include <cstdlib>
#include <freebound/one_asset.hpp>
#include <string>

namespace fb = freebound;

namespace {

bool is_refused(const fb::BlackScholes& market, const std::string& field) {
  try {
    (void)fb::price(fb::Option{fb::Put{100.0}, fb::American{1.0}}, market);
  } catch (const fb::InvalidInput& error) {
    return std::string(error.what()).starts_with(field);
  }
  return false;
}

}  // namespace

int main() {
  // Parsed at run time, as a user's data would be.
  const double nan = std::strtod("nan", nullptr);
  const double infinity = std::strtod("inf", nullptr);
  const bool refuses = is_refused({100, nan, 0, 0.2}, "rate") && is_refused({infinity, 0, 0, 0.2}, "spot") &&
                       is_refused({.spot = 100}, "vol");
  // BENCHOP's American call with a dividend, on the grid; and a put whose value is the perpetual one's, by the integral
  // equation.
  const fb::Equity paying{.spot = 100, .rate = 0.03, .vol = 0.15, .dividends = {{.time = 0.4, .share = 0.03}}};
  const fb::BlackScholes market{100, 0.1, 0, 0.3};
  const double grid_miss = fb::price(fb::Option{fb::Call{100.0}, fb::American{0.5}}, paying).value - 4.484034330080377;
  const double integral_miss =
      fb::price(fb::Option{fb::Put{100.0}, fb::American{250.0}}, market, fb::Tolerance{1e-7}).value -
      fb::price(fb::Option{fb::Put{100.0}, fb::Perpetual{}}, market).value;
  std::printf("refuses: %d, misses: %g %g\n", static_cast<int>(refuses), grid_miss, integral_miss);
  return refuses && std::abs(grid_miss) < 1e-4 && std::abs(integral_miss) < 1e-7 ? EXIT_SUCCESS : EXIT_FAILURE;
}
