#pragma once

// The audit's reference Greeks, which are finite differences of a reference solver's prices.

#include <array>
#include <functional>

#include "judges.hpp"

namespace audit {

/// Delta, gamma, theta, vega and rho.
using ReferenceGreeks = std::array<Reference, 5>;

/// A bump to the state (such as the spot), today's date, the volatility and the rate.
struct Nudge {
  double state = 0, time = 0, vol = 0, rate = 0;
};

/// Returns the Greeks by central differences with the given steps. A Greek whose step is zero is NaN.
ReferenceGreeks by_differences(const std::function<Reference(const Nudge&)>& solve, const Nudge& steps);

/// Returns the Greeks from the prices that `solve` gives for bumped copies of the row. Theta is NaN where the row's
/// dates cannot all be brought nearer by the same amount, and under a stochastic rate.
ReferenceGreeks by_differences(const Row& row, Reference (*solve)(const Row&));

}  // namespace audit
