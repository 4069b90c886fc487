// Prices a cliquet under Black-Scholes and under Heston. Each quarter's return, in percent, is kept between -4 and 4.
// The sum of the four is paid at the end of the year, but no less than a global floor.
//
// That needs two numbers from the path: the last fixing and the sum so far. But under both models the returns do not
// depend on the spot's level, so each fixing may put the spot back to 100, and the sum alone is the path variable.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <freebound/freebound.hpp>

namespace fb = freebound;

namespace {

constexpr int periods = 4;
constexpr double limit = 4, rate = 0.03;

fb::PathStructured cliquet(double global_floor) {
  fb::PathStructured note{.expiry = 1, .payoff = [=](double /*s*/, double sum) { return std::max(sum, global_floor); }};
  for (int k = 1; k <= periods; ++k) {
    note.events.push_back({1.0 * k / periods, [](double s, double sum, const fb::PathContinuation& held) {
                             return held(100, sum + std::clamp(s - 100, -limit, limit));
                           }});
  }
  return note;
}

}  // namespace

int main() {
  const fb::BlackScholes flat{.spot = 100, .rate = rate, .vol = 0.2};
  const fb::Heston heston{.spot = 100, .rate = rate, .v0 = 0.04, .kappa = 1.5, .theta = 0.04, .xi = 0.5, .rho = -0.7};
  const fb::Price under_flat = fb::price(cliquet(0), flat, fb::Tolerance{1e-3});
  const fb::Price under_heston = fb::price(cliquet(0), heston, fb::Tolerance{3e-2});
  std::printf("floor of 0: Black-Scholes %.4f +- %.0e, Heston %.3f +- %.0e\n", under_flat.value, under_flat.error,
              under_heston.value, under_heston.error);

  // A floor that cannot be reached leaves four call spreads, which have a closed form.
  const auto forward_call = [&](double strike) {
    return fb::price(fb::Option{fb::Call{strike}, fb::European{1.0 / periods}}, flat).value * std::exp(rate / periods);
  };
  const double exact = periods * (forward_call(100 - limit) - forward_call(100 + limit) - limit) * std::exp(-rate);
  const fb::Price unfloored = fb::price(cliquet(-periods * limit), flat, fb::Tolerance{1e-3});
  std::printf("no floor: %.4f +- %.0e, closed form %.4f\n", unfloored.value, unfloored.error, exact);
  return std::abs(unfloored.value - exact) <= unfloored.error && under_flat.value > exact ? 0 : 1;
}
