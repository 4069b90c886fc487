#pragma once

// Adapts an axis to a contract: where the mesh must end, where it must have a node (a "pin"), and where its nodes
// should crowd (a "focus").

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include "freebound/detail/contracts/fixings.hpp"
#include "freebound/detail/equations/outline.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// How far the state can move in a given time, ignoring dividends. All the fields are distances in the state's metric,
/// which for a spot are differences of ln S.
struct Dispersion {
  double deviation;       ///< the standard deviation at the end of that time, for the volatility near the start
  double down, up;        ///< Paths go further than these with no more than the far-field probability.
  double drift;           ///< the length of the mean path
  double after_drop = 0;  ///< how far ln S can move from where the dividends leave it, if its volatility differs there
};

/// Returns the shortest time for which the discontinuity at a barrier diffuses before the values are next used, as a
/// share of the expiry.
inline double shortest_watch(const OptionTerms& contract) {
  const std::optional<Window>& window = contract.barrier.window;
  if (!window) return shortest_interval(contract.barrier, contract.expiry());
  return std::min(window->until - window->from, window->from > 0 ? window->from : max_years) / contract.expiry();
}

/// A continuously monitored barrier becomes a Dirichlet end of the axis. A barrier that is monitored on dates or in a
/// window makes the value jump instead, so it gets a node, and cells fine enough for the diffusion between fixings.
FREEBOUND_COLD inline void place_barriers(pde::Axis& axis, const OptionTerms& contract,
                                          const Dispersion& between_fixings) {
  const BarrierTerms& terms = contract.barrier;
  // A corridor between two barriers needs nodes inside it, or every mesh would pay the rebate at once.
  const bool is_corridor = contract.has_window() && terms.lower > axis.range.low && terms.upper;
  const double width = std::min(between_fixings.deviation,
                                is_corridor ? axis.metric.distance(*terms.lower, *terms.upper) / 2 : max_amount);
  for (std::size_t side = 0; side < 2; ++side) {
    const std::optional<double>& given = side == 0 ? terms.lower : terms.upper;
    const bool may_end_there = given == axis.end(side) &&
                               (axis.ends[side] == pde::End::reflecting || axis.has_given_ends) &&
                               contract.is_watched_always();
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
    if (axis.has_given_ends) continue;
    if (side == 0)
      axis.range.low = std::max(axis.range.low, axis.metric.moved(std::min(level, axis.start), -between_fixings.up));
    else
      axis.range.high = std::min(axis.range.high, axis.metric.moved(std::max(level, axis.start), between_fixings.down));
  }
}

/// Centres the mesh between the start and the nearest kink, and asks for cells narrow enough to resolve the drift and
/// the gaps between kinks. `drop` is how far the dividends move the state.
inline void focus(pde::Axis& axis, Span<const double> kinks, double drop, double drift) {
  constexpr double farthest_kink = 4;  // A kink more standard deviations away than this hardly matters.
  constexpr double widest = 2;         // Over a greater distance, the payoff's own curvature dominates.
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
    // Before the dividends the spot is higher, so the same gap between two kinks is a smaller share of it.
    const double apart = axis.metric.distance(kinks[k - 1] + drop * axis.start, kinks[k] + drop * axis.start);
    axis.first_step = std::min(axis.first_step, std::max(2 * apart, deviation / 16));
  }
}

/// Moves the outline's periods and conditions into the equation, and adds its pins, peaks and foci to the axis. The
/// axis must already have its range and its barriers.
inline void take_outline(pde::Equation& equation, Outline& outline) {
  pde::Axis& axis = equation.axis;
  const auto is_inside = [&](double state) { return state > axis.range.low && state < axis.range.high; };
  const Array<double> barriers = std::exchange(axis.pins, {});
  for (const Peak& peak : outline.peaks) {
    if (!is_inside(peak.state)) continue;
    axis.peaks.push_back(peak);
    axis.pins.push_back(peak.state);
  }
  for (const Array<double>* pins : {&barriers, &std::as_const(outline.pins), &std::as_const(outline.kinks)}) {
    for (const double pin : *pins) {
      if (is_inside(pin)) axis.pins.push_back(pin);
    }
  }
  for (const pde::Focus& extra : outline.foci) axis.foci.push_back(extra);
  for (const pde::Feature& feature : outline.features) axis.features.push_back(feature);
  equation.periods = std::move(outline.periods);
  equation.sheets = std::move(outline.sheets);
  equation.region = outline.region;
  equation.has_moving_pinch = outline.has_moving_pinch;
  equation.conditions = std::move(outline.conditions);
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
