#pragma once

// Where a contract needs the mesh to end, to have a node, and to be fine.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include "freebound/detail/contracts/fixings.hpp"
#include "freebound/detail/equations/outline.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// How far the state can stray in some time, dividends apart. All are distances in its metric.
struct Dispersion {
  double deviation;  ///< at the end, near the start
  double down, up;   ///< it goes further with no more than the edge chance
  double drift;      ///< the length of its mean path
};

/// The shortest time over which a break at the barrier spreads before it is read again, as a share of the expiry.
inline double shortest_watch(const OptionTerms& contract) {
  const std::optional<Window>& window = contract.barrier.window;
  if (!window) return shortest_interval(contract.barrier, contract.expiry());
  return std::min(window->until - window->from, window->from > 0 ? window->from : max_years) / contract.expiry();
}

/// A barrier watched always ends the axis. One watched on dates or in a window makes jumps, with a width of their own.
FREEBOUND_COLD inline void place_barriers(pde::Axis& axis, const OptionTerms& contract,
                                          const Dispersion& between_fixings) {
  const BarrierTerms& terms = contract.barrier;
  // A corridor needs nodes inside it, or every level would pay its rebate at once.
  const bool is_corridor = contract.has_window() && terms.lower > axis.range.low && terms.upper;
  const double width = std::min(between_fixings.deviation,
                                is_corridor ? axis.metric.distance(*terms.lower, *terms.upper) / 2 : max_amount);
  for (std::size_t side = 0; side < 2; ++side) {
    const std::optional<double>& given = side == 0 ? terms.lower : terms.upper;
    const bool may_end_there =
        given == axis.end(side) && axis.ends[side] == pde::End::reflecting && contract.is_watched_always();
    if (!given || !((*given > axis.range.low && *given < axis.range.high) || may_end_there)) continue;
    const double level = *given;
    if (contract.is_watched_always()) {
      axis.bound(side, level, pde::End::dirichlet);
      axis.crowded[side] &= may_end_there;
      continue;
    }
    if (contract.is_watched_today()) (side == 0 ? axis.trusted.low : axis.trusted.high) = level;
    axis.pins.push_back(level);
    axis.foci.push_back({level, 2 * width});
    axis.features.push_back({level, tuned::fixing_step_share * width});
    if (side == 0)
      axis.range.low = std::max(axis.range.low, axis.metric.moved(std::min(level, axis.start), -between_fixings.up));
    else
      axis.range.high = std::min(axis.range.high, axis.metric.moved(std::max(level, axis.start), between_fixings.down));
  }
}

/// Centres the mesh between the start and the nearest kink, and asks for steps that resolve the drift and the gaps
/// between kinks. `drop` is how far dividends move the state.
inline void focus(pde::Axis& axis, Span<const double> kinks, double drop, double drift) {
  constexpr double farthest_kink = 4;  // deviations; beyond them a kink hardly matters
  constexpr double widest = 2;         // beyond it the payoff's own curvature takes over
  const double deviation = std::min(axis.deviation, widest);
  double gap = farthest_kink * axis.deviation + drift + drop;
  double nearest = 0;
  for (const double kink : kinks) {
    const double distance = axis.metric.distance(axis.start, kink);
    if (std::abs(distance) < gap) gap = std::abs(nearest = distance);
  }
  const double width = deviation + (std::abs(nearest) + std::min(drop, widest)) / 2;
  axis.foci.push_back({axis.metric.moved(axis.start, std::clamp(nearest / 2, -widest, widest)), width});
  std::swap(axis.foci.front(), axis.foci.back());
  axis.first_step =
      std::min({tuned::first_step_share * deviation, tuned::first_step_share, square(axis.deviation) / drift});
  for (std::size_t k = 1; k < kinks.size(); ++k) {
    // Before the dividends, the same amounts are a smaller share of the spot.
    const double apart = axis.metric.distance(kinks[k - 1] + drop * axis.start, kinks[k] + drop * axis.start);
    axis.first_step = std::min(axis.first_step, std::max(2 * apart, deviation / 16));
  }
}

/// Takes over the outline's periods and conditions, and gives the axis its pins, peaks and foci. The axis must have its
/// range and its barriers.
inline void take_outline(pde::Equation& equation, Outline& outline) {
  pde::Axis& axis = equation.axis;
  const auto is_inside = [&](double state) { return state > axis.range.low && state < axis.range.high; };
  const Array<double> barriers = std::exchange(axis.pins, {});
  for (const Peak& peak : outline.peaks) {
    if (!is_inside(peak.state)) continue;
    axis.peaks.push_back(peak);
    axis.pins.push_back(peak.state);
  }
  for (const Array<double>* pins : {&barriers, &std::as_const(outline.kinks)}) {
    for (const double pin : *pins) {
      if (is_inside(pin)) axis.pins.push_back(pin);
    }
  }
  for (const pde::Focus& extra : outline.foci) axis.foci.push_back(extra);
  for (const pde::Feature& feature : outline.features) axis.features.push_back(feature);
  equation.periods = std::move(outline.periods);
  equation.region = outline.region;
  equation.conditions = std::move(outline.conditions);
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
