#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "freebound/formulas/european.hpp"
#include "freebound/numerics/breaks.hpp"

namespace freebound::detail {

/// A kink is known to within this share of its spot.
inline constexpr double kink_width = 1e-12;

template <class Form>
Break break_at(const Form& payoff, double kink) {
  constexpr double probe = 1e-7;
  return measure_break(payoff, kink * (1 - kink_width), kink * (1 + kink_width), probe * kink);
}

inline bool is_jump(const Break& change, double kink) {
  return std::abs(change.value) > 1e3 * kink_width * kink * (1 + std::abs(change.slope));
}

/// The kinks at which a payoff jumps or bends down, each on its higher side. An American holder stops exactly there.
template <class Form>
std::vector<double> peaks_among(const Form& payoff, std::span<const double> kinks) {
  std::vector<double> peaks;
  for (const double kink : kinks) {
    const Break change = break_at(payoff, kink);
    const bool jumps = is_jump(change, kink);
    if (!jumps && change.slope >= 0) continue;
    const double higher_side = kink * (1 + std::copysign(kink_width, change.value));
    peaks.push_back(jumps && payoff(higher_side) - payoff(kink) > std::abs(change.value) / 2 ? higher_side : kink);
  }
  return peaks;
}

/// The most that an American holder loses where the nearest node misses a peak by `step`, in ln S.
template <class Form>
double loss_from_missing(const Form& payoff, double peak, double step, double deviation) {
  const Break change = break_at(payoff, peak);
  return step * (std::abs(change.value) / deviation + std::abs(change.slope) * peak);
}

}  // namespace freebound::detail
