// Prices a convertible bond with a face value of 100 and an annual coupon of 2. The holder may convert it into one
// share at any time, or put it back at 105 at the end of the third year. After two years the issuer may call it at 115.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <freebound/one_asset.hpp>

namespace fb = freebound;

int main() {
  constexpr double expiry = 5, call_price = 115;
  const fb::BlackScholes market{.spot = 90, .rate = 0.04, .vol = 0.3};
  fb::Structured bond{.expiry = expiry,
                      .payoff = [](double s) { return std::max(s, 100.0); },
                      .floor = [](double s, double) { return s; },
                      .cap = [](double, double) { return call_price; }};
  const fb::Price bare = fb::price(bond, market, fb::Tolerance{1e-4});

  // With no coupons, put or call protection, the bond is called as soon as the share is worth the call price, so it is
  // a knock-out option with a closed form.
  const auto knock_out = [&](const fb::AnyPayoff& payoff, double rebate) {
    const fb::Barrier option{fb::Option{payoff, fb::European{expiry}}, {.upper = call_price, .rebate = rebate}};
    return fb::price(option, market, fb::Formula{}).value;
  };
  const double exact = knock_out(fb::Call{100}, call_price) + knock_out(fb::DigitalCall{0, 100}, 0);

  // Events at one time happen in the order listed: the coupon is paid, and then the holder may put.
  bond.cap = [](double, double t) { return t < 2 ? HUGE_VAL : call_price; };
  for (int year = 1; year <= expiry; ++year)
    bond.events.push_back({1.0 * year, [](double s, const fb::Continuation& held) { return 2 + held(s); }});
  bond.events.push_back({3, [](double s, const fb::Continuation& held) { return std::max(held(s), 105.0); }});
  const fb::Greeks full = fb::greeks(bond, market, fb::Tolerance{1e-3});

  std::printf("bare %.4f +- %.0e, closed form %.4f\n", bare.value, bare.error, exact);
  std::printf("full %.4f +- %.0e, delta %.4f, vega %.3f\n", full.value, full.error, full.delta, full.vega);
  return std::abs(bare.value - exact) <= bare.error && full.value > bare.value ? 0 : 1;
}
