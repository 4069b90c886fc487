// Prices two contracts with a running payment: a convertible bond whose issuer may default, and a corridor variance
// swap.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <freebound/one_asset.hpp>

namespace fb = freebound;

namespace {

/// The bond pays 4 each half year, may be called from year 2 at 110 plus the accrued coupon, and may be put at 105 in
/// year 3. The issuer defaults at the rate `hazard`. The share then keeps the part `kept` of its value, and the holder
/// converts. Until then, values are discounted at the rate plus the hazard, the share grows faster to make up for its
/// fall, and the holder gains hazard kept S a year on average.
bool show_convertible(double hazard, double kept, double published) {
  fb::Structured bond{.expiry = 5,
                      .payoff = [](double s) { return std::max(s, 104.0); },
                      .floor = [](double s, double) { return s; },
                      .cap = [](double, double t) { return t < 2 ? HUGE_VAL : 110 + 8 * std::fmod(t, 0.5); },
                      .flow = [=](double s, double) { return hazard * kept * s; }};
  for (int k = 1; k < 10; ++k)
    bond.events.push_back({k / 2.0, [](double s, const fb::Continuation& held) { return 4 + held(s); }});
  bond.events.push_back({3, [](double s, const fb::Continuation& held) { return std::max(held(s), 105.0); }});
  const fb::BlackScholes until_default{.spot = 100, .rate = 0.05 + hazard, .yield = hazard * kept, .vol = 0.2};
  const fb::Price price = fb::price(bond, until_default, fb::Tolerance{1e-3});
  std::printf("convertible, hazard %.2f, share keeps %.0f%%: %.4f, published %.4f\n", hazard, 100 * kept, price.value,
              published);
  return std::abs(price.value - published) <= 1e-3;
}

/// The floating leg pays, at expiry, the variance that accrues while the spot is between 80 and 110.
bool show_corridor() {
  constexpr double low = 80, high = 110, notional = 1e4;
  const auto vol = [](double s, double /*t*/) { return 0.1 + 0.2 / (1 + std::pow(s / 100, 4)); };
  const fb::LocalVol skewed{{.spot = 100}, vol};
  const fb::Structured leg{
      .expiry = 1,
      .payoff = [](double) { return 0.0; },
      .flow = [=](double s, double t) { return s > low && s < high ? notional * std::pow(vol(s, t), 2) : 0; }};
  const fb::Price price = fb::price(leg, skewed, fb::Tolerance{1e-2});

  // With no interest, Ito's formula makes that the value of a European payoff whose second derivative is 2 / S^2 within
  // the corridor and 0 outside it.
  const auto replica = [=](double s) {
    const double edge = std::clamp(s, low, high);
    return 2 * notional * (s / 100 - s / edge - std::log(edge / 100));
  };
  const fb::Price hedge = fb::price(fb::Option{replica, fb::European{1}}, skewed, fb::Tolerance{1e-2});
  std::printf("corridor variance %.2f +- %.0e, its static hedge %.2f\n", price.value, price.error, hedge.value);
  return std::abs(price.value - hedge.value) <= price.error + hedge.error;
}

}  // namespace

int main() {
  // The published values are Ayache, Forsyth and Vetzal's, of 2003.
  const bool bonds_agree =
      show_convertible(0, 1, 125.9529) && show_convertible(0.02, 1, 124.9178) && show_convertible(0.02, 0, 122.7316);
  return bonds_agree && show_corridor() ? 0 : 1;
}
