#pragma once

// Finds the peaks of an exercise value (the floor): the points at which it jumps or has a concave kink, such as a
// butterfly's middle strike. The option's value can touch the floor at a peak without smooth pasting, so a mesh with no
// node there loses an order of convergence.

#include <cmath>

#include "freebound/detail/numerics/breaks.hpp"
#include "freebound/detail/numerics/containers.hpp"

namespace freebound::FREEBOUND_DETAIL {

struct Peak {
  double state;
  double loss;  ///< a bound on the value lost for each unit of distance from the peak to the nearest node
  bool is_jump = false;
};

/// Measures the change in f's value and slope across a known kink or jump.
inline Break break_at(FunctionOfOne f, double kink, const Metric& metric) {
  constexpr double probe = 1e-7;
  const double size = metric.magnitude(kink);
  return measure_break(f, kink - kink_width * size, kink + kink_width * size, probe * size);
}

/// Whether a measured change is a true jump, rather than a kink whose position is slightly off.
inline bool is_jump(const Break& change, double kink, const Metric& metric) {
  return std::abs(change.value) > 1e3 * kink_width * metric.magnitude(kink) * (1 + std::abs(change.slope));
}

/// Whether f has a jump or a kink at x. A tiny change of slope, beside f's typical `size`, is only curvature.
inline bool is_real_break(FunctionOfOne f, double x, const Metric& metric, double size) {
  constexpr double least_kink = 1e-5;
  const Break change = break_at(f, x, metric);
  return is_jump(change, x, metric) || std::abs(change.slope) * metric.unit(x) > least_kink * size;
}

/// Returns those of a floor's kinks and jumps that are peaks; a jump is placed on its higher side. `deviation` is the
/// distance over which the option's value changes, usually the state's standard deviation at expiry.
inline Array<Peak> peaks_among(FunctionOfOne floor, Span<const double> kinks, const Metric& metric, double deviation) {
  Array<Peak> peaks;
  for (const double kink : kinks) {
    const Break change = break_at(floor, kink, metric);
    const bool jumps = is_jump(change, kink, metric);
    if (!jumps && change.slope >= 0) continue;
    const double higher_side = kink + std::copysign(kink_width * metric.magnitude(kink), change.value);
    const bool is_lower = jumps && floor(higher_side) - floor(kink) > std::abs(change.value) / 2;
    peaks.push_back({is_lower ? higher_side : kink,
                     std::abs(change.value) / deviation + std::abs(change.slope) * metric.unit(kink), jumps});
  }
  return peaks;
}

}  // namespace freebound::FREEBOUND_DETAIL
