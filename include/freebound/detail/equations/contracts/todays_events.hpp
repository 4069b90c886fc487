#pragma once

// An event today has no time in which its kinks could be smoothed. So it is applied to the interpolated solution, and
// the Greeks are finite differences of its result.

#include <algorithm>
#include <cmath>

#include "freebound/detail/known_path/asset_derivatives.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Returns the result before today's events, given the result `solved` after them. value(states, time, offset) is the
/// value before them, if the value held has aged by `time` and is raised by `offset`. Several states are assets.
FREEBOUND_COLD inline Sample before_todays_events(Sample solved, Span<const double> states,
                                                  FunctionRef<double(Span<const double>, double, double)> value,
                                                  double scale, const Metric& metric, Wanted wanted) {
  const double size = scale + std::abs(solved.value);
  const auto along_first = [&](double x) {
    Array<double> moved;
    moved.append(states);
    moved[0] = x;
    return value(moved, 0, 0);
  };
  const Taylor first = state_derivatives(along_first, states[0], size, metric);
  bool is_smooth = is_finite(first.slope + first.curvature);
  if (states.size() > 1 && wanted == Wanted::greeks)
    is_smooth &= set_asset_derivatives(
        solved, states, [&](Span<const double> at) { return value(at, 0, 0); }, size, 0);
  if (!is_smooth && wanted == Wanted::greeks)
    unsupported("an event at time 0 has a kink or jump at today's state, so there is a price but no Greeks");
  constexpr double nudge = 1e-6;
  const double gearing = std::abs(value(states, 0, nudge * scale) - first.value) / (nudge * scale);
  solved.value = first.value;
  solved.delta = is_finite(first.slope) ? first.slope : 0;
  solved.gamma = is_finite(first.curvature) ? first.curvature : 0;
  solved.theta = (value(states, nudge, 0) - first.value) / nudge;
  solved.unseen_error *= std::max(gearing, 1.0);
  return solved;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
