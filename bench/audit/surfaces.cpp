// The audit's families of random test cases under a VolSurface that is as irregular as fitted ones are. A deviation is
// the standard deviation of ln S at expiry.

#include <algorithm>
#include <cmath>
#include <freebound/quotes.hpp>
#include <vector>

#include "own_equations.hpp"
#include "rough_surface.hpp"

namespace audit {
namespace {

/// A random surface and an option on it. The expiry is at the end of one of the surface's time slices, within one, or
/// beyond the last. The strike is within 2.5 deviations of the forward.
struct SurfaceCase {
  fb::VolSurface surface;
  fb::Smile smile;
  double deviation, strike;
  fb::Right right;

  explicit SurfaceCase(Random& random) : surface(draw_surface(random)) {
    const auto slice = static_cast<std::size_t>(random.whole(0, static_cast<int>(surface.slices.size()) - 1));
    smile = fb::smile_at(surface, surface.slices[slice].until * (random.chance() ? 1 : random.log_uniform(0.3, 3)));
    deviation = fb::black_vol(smile, smile.forward) * std::sqrt(smile.expiry);
    strike = smile.forward * std::exp(random.uniform(-2.5, 2.5) * std::min(deviation, 0.5));
    right = random.chance() ? fb::Right::call : fb::Right::put;
  }

  [[nodiscard]] fb::AnyOption option() const { return {fb::AnyPayoff(right, strike), fb::European{smile.expiry}}; }

  [[nodiscard]] std::string description() const {
    return described(
        {{"call", right == fb::Right::call}, {"strike", strike}, {"expiry", smile.expiry}, {"deviation", deviation}});
  }
};

OwnRow european_on_surface(Random& random) {
  const SurfaceCase one(random);
  constexpr double smile_error = 3e-6;  // as a fraction of the forward times the deviation
  return {one.description(),
          1e-3 * one.deviation,
          {fb::european_value(one.smile, one.right, one.strike), smile_error * one.smile.forward * one.deviation},
          priced_under(one.option(), one.surface)};
}

OwnRow exotic_on_surface(Random& random) {
  const SurfaceCase one(random);
  const double tolerance = 5e-3 * one.deviation;
  const auto row_of = [&](const auto& contract, const std::string& terms) {
    return OwnRow{one.description() + terms, tolerance, as_priced(contract, one.surface, tolerance / 20),
                  priced_under(contract, one.surface), greeks_as_priced(contract, one.surface, tolerance / 10)};
  };
  if (random.chance()) return row_of(fb::AnyOption{one.option().payoff, fb::American{one.smile.expiry}}, "american");
  const double level = 100 * std::exp(random.uniform(-2, 2) * std::min(one.deviation, 0.5));
  return row_of(
      fb::Barrier{one.option(), level < 100 ? fb::BarrierTerms{.lower = level} : fb::BarrierTerms{.upper = level}},
      described({{"barrier", level}}));
}

/// The option stands first in a chain of calls and puts with other strikes and expiries.
OwnRow chain_on_surface(Random& random) {
  const SurfaceCase one(random);
  const bool is_american = random.chance(0.7);
  const auto option = [=](fb::Right right, double strike, double expiry) {
    return fb::AnyOption{fb::AnyPayoff(right, strike),
                         is_american ? fb::AnyExercise(fb::American{expiry}) : fb::European{expiry}};
  };
  std::vector chain{option(one.right, one.strike, one.smile.expiry)};
  for (int count = random.whole(1, 20); count > 0; --count) {
    chain.push_back(option(random.chance() ? fb::Right::call : fb::Right::put,
                           one.smile.forward * std::exp(random.uniform(-2.5, 2.5) * std::min(one.deviation, 0.5)),
                           one.smile.expiry * (random.chance() ? 1 : random.log_uniform(0.1, 3))));
  }
  const auto price = [chain, surface = one.surface](const fb::Tolerance& tolerance, bool with_greeks) {
    const auto first_of = [&](auto results) {
      fb::price_all(chain, surface, results, {tolerance.absolute, 1, tolerance.max_work});
      return fb::Greeks{results.front()};
    };
    return with_greeks ? first_of(std::vector<fb::Greeks>(chain.size()))
                       : first_of(std::vector<fb::Price>(chain.size()));
  };
  const double tolerance = 5e-3 * one.deviation;
  return {one.description() + (is_american ? "american" : ""), tolerance,
          as_priced(chain.front(), one.surface, tolerance / 20), price,
          greeks_as_priced(chain.front(), one.surface, tolerance / 10)};
}

}  // namespace

std::vector<OwnFamily> families_of_surfaces() {
  return {{"Europeans on a surface", {"Dupire's forward equation"}, 600, european_on_surface},
          {"Americans and barriers on a surface", {"the grid, 20 times tighter"}, 300, exotic_on_surface},
          {"Chains on a surface", {"the grid for the row alone, 20 times tighter"}, 300, chain_on_surface}};
}

}  // namespace audit
