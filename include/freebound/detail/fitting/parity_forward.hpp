#pragma once

// Reads one expiry's forward from its calls and puts, by put-call parity:
//
//   (call - its premium) - (put - its premium) = discount (forward - strike).
//
// A premium is what early exercise adds to the European price. It is zero for European options.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "freebound/detail/fitting/telling_quotes.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// The forward that the call and the put of one strike give.
struct Pair {
  double forward, half_spread;
  double premium;  ///< the sum of the two early-exercise premiums
  /// Roughly how much of a move in the forward the two prices follow. An option that is exercised at once follows none,
  /// and its premium is then large beside the time value.
  double response;
};

/// `growth` is one over the discount factor.
inline Pair pair_of(const Listed& call, const Listed& put, double growth) {
  const double call_value = std::max(call.european_mid(), min_amount);
  const double put_value = std::max(put.european_mid(), min_amount);
  const double time_value = std::min(call_value, put_value);
  // An option's share of the two European prices stands in for its delta.
  const auto response = [&](const Listed& option, double value) {
    return value / (call_value + put_value) * time_value / (time_value + option.premium);
  };
  constexpr double least_response = 1e-3;
  return {call.strike + growth * (call.european_mid() - put.european_mid()),
          growth * std::hypot(call.half_spread, put.half_spread), growth * (call.premium + put.premium),
          std::max(response(call, call_value) + response(put, put_value), least_response)};
}

/// Returns the pairs near the money, without those that say far less of the forward than the best one does. All the
/// amounts are undiscounted.
inline Array<Pair> nearest_pairs(const ListedExpiry& expiry) {
  const double growth = 1 / expiry.discount();
  Array<Pair> pairs;
  double best = 0;
  const Listed* call = nullptr;
  for (const Listed& option : expiry.options) {
    if (!option.is_paired) continue;
    if (option.right == Right::put) best = std::max(best, pairs.push_back(pair_of(*call, option, growth)).response);
    call = &option;
  }
  pairs.erase_if([&](const Pair& pair) { return pair.response < best / 2; });
  return pairs;
}

/// An expiry's forward, as its own quotes give it.
struct ParityForward {
  double expiry;
  double forward = unset;
  double noise = unset;    ///< the standard error, from the spreads and from disagreement between the strikes
  double premium = unset;  ///< the weighted mean of the pairs' premiums
  std::size_t pairs = 0;   ///< 0 if the quotes give no forward
  bool is_pinned = false;  ///< smoothing may not move it
};

/// Returns how far a pair's forward may be from the truth without being stale.
inline double width_of(const Pair& pair) {
  constexpr double premium_error = 0.02;  // A premium is known to about this share of itself.
  return std::hypot(pair.half_spread, premium_error * pair.premium) / pair.response;
}

/// Returns the forward of the pair that the others contradict least. A tight pair thus outranks any number of wide ones
/// that allow it, but not several that rule it out.
inline double consensus_of(Span<const Pair> pairs) {
  double least_cost = max_amount;
  double best = pairs.front().forward;
  for (const Pair& candidate : pairs) {
    double cost = 0;
    for (const Pair& pair : pairs) cost += std::log1p(square((pair.forward - candidate.forward) / width_of(pair)));
    if (cost < least_cost) best = candidate.forward;
    least_cost = std::min(least_cost, cost);
  }
  return best;
}

/// Returns the weighted mean of the pairs' forwards, without those that are far from their consensus.
inline ParityForward parity_forward(const ListedExpiry& expiry) {
  constexpr double outlier = 4;  // in widths, or in median misses if those are larger
  const Array<Pair> pairs = nearest_pairs(expiry);
  if (pairs.empty()) return {expiry.time};
  const double centre = consensus_of(pairs);
  Array<double> misses;
  for (const Pair& pair : pairs) misses.push_back(std::abs(pair.forward - centre) / width_of(pair));
  const double scatter = median_of(misses);
  // A price that is uniform over its spread has a standard deviation of 0.58 half-spreads. Enough pairs may show that
  // the mids are better than that: a normal variable has a standard deviation of 1.48 median misses.
  constexpr std::size_t enough_pairs = 6;
  const double least_noise = pairs.size() < enough_pairs ? 0.58 : 0.2;
  ParityForward sums{expiry.time, 0, 0, 0, pairs.size()};
  double weights = 0;
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const Pair& pair = pairs[k];
    const double weight =
        square(std::max(1 - square(misses[k] / (outlier * std::max(scatter, 1.0))), 0.0) / width_of(pair));
    sums.noise +=
        square(weight * std::max(least_noise * pair.half_spread / pair.response, 1.48 * scatter * width_of(pair)));
    sums.forward += weight * pair.forward;
    sums.premium += weight * pair.premium;
    weights += weight;
  }
  if (!(sums.forward > 0)) return {expiry.time};
  // If most pairs contradict each other beyond their spreads, they are stale. Their errors then have a common sign and
  // do not average out, and the truth may lie at the edge of their range.
  const double contradiction = std::clamp(scatter - 1, 0.0, 1.0);
  const double spread_out = std::lerp(1.0, 2 * std::sqrt(static_cast<double>(pairs.size())), contradiction);
  return {expiry.time, sums.forward / weights, spread_out * std::sqrt(sums.noise) / weights, sums.premium / weights,
          pairs.size()};
}

}  // namespace freebound::FREEBOUND_DETAIL::fitting
