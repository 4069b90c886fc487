#pragma once

// Where an obstacle jumps or bends down, the value can rest on it without smooth pasting. A mesh that has no node there
// loses an order.

#include <cmath>

#include "freebound/detail/numerics/breaks.hpp"
#include "freebound/detail/numerics/containers.hpp"

namespace freebound::FREEBOUND_DETAIL {

struct Peak {
  double state;
  double loss;  ///< the most that the value loses for each unit of distance by which the nearest node misses it
  bool is_jump = false;
};

inline Break break_at(FunctionOfOne f, double kink, const Metric& metric) {
  constexpr double probe = 1e-7;
  const double size = metric.magnitude(kink);
  return measure_break(f, kink - kink_width * size, kink + kink_width * size, probe * size);
}

inline bool is_jump(const Break& change, double kink, const Metric& metric) {
  return std::abs(change.value) > 1e3 * kink_width * metric.magnitude(kink) * (1 + std::abs(change.slope));
}

/// The kinks of a floor that are peaks, each on its higher side. The value changes over about a `deviation`.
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
