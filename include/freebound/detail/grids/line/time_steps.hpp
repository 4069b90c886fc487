#pragma once

// Shares a grid's time steps among its periods, which are the intervals between dividends, fixings and other dates.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "freebound/detail/grids/line/own_mesh.hpp"
#include "freebound/detail/pde/period.hpp"
#include "freebound/methods/tolerance.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

inline constexpr double max_node_steps = 1e11;

/// A step exactly at the limit of stability is allowed, whatever the rounding.
inline constexpr double at_the_limit = 1 - 1e-9;

inline void check_node_steps(double nodes, double steps) {
  if (nodes * steps > max_node_steps) refuse("space_steps x time_steps", nodes * steps, "1e11 or less");
}

inline double total_steps(Span<const pde::Period> periods) {
  double sum = 0;
  for (const pde::Period& period : periods) sum += static_cast<double>(period.steps);
  return sum;
}

/// Shares out about `total` steps in proportion to each period's length raised to `power`. Every period gets at least
/// one.
inline void share_steps(Span<pde::Period> periods, std::size_t total, double power) {
  const auto weight = [&](const pde::Period& period) {
    return periods.size() == 1 ? 1 : std::pow(period.from - period.to, power);
  };
  double sum = 0;
  for (const pde::Period& period : periods) sum += weight(period);
  for (pde::Period& period : periods) {
    period.steps = std::max<std::size_t>(
        1, static_cast<std::size_t>(std::round(static_cast<double>(total) * weight(period) / sum)));
  }
}

/// Shares out exactly `total` steps, as evenly as the dates allow, unless there are more periods than that.
FREEBOUND_COLD inline void share_even_steps(Span<pde::Period> periods, std::size_t total) {
  const double expiry = periods.front().from;
  std::size_t taken = 0;
  for (std::size_t k = 0; k < periods.size(); ++k) {
    const auto due = static_cast<std::size_t>(std::round(static_cast<double>(total) * (1 - periods[k].to / expiry)));
    const std::size_t most = total - std::min(total, periods.size() - 1 - k);
    periods[k].graded = false;
    periods[k].steps = std::max(std::min(due, most), taken + 1) - taken;
    taken += periods[k].steps;
  }
}

/// Gives each period the caller's times that lie inside it.
FREEBOUND_COLD inline void share_own_times(Span<pde::Period> periods, Span<const double> times) {
  const double expiry = periods.front().from;
  const double slop = same_date * expiry;
  if (times.back() > expiry + slop)
    refuse(entry_name("times", times.size() - 1), times.back(), joined({"the expiry, ", text(expiry), ", or less"}));
  for (pde::Period& period : periods) {
    const double* const first = std::upper_bound(times.begin(), times.end(), period.to + slop);
    const double* const end = std::lower_bound(first, times.end(), period.from - slop);
    period.own_times = {first, static_cast<std::size_t>(end - first)};
    period.steps = period.own_times.size() + 1;
    period.graded = false;
  }
}

inline double longest_own_step(Span<const pde::Period> periods) {
  double longest = 0;
  for (const pde::Period& period : periods) {
    for (std::size_t k = 0; k < period.steps; ++k) longest = std::max(longest, period.own_step(k));
  }
  return longest;
}

/// Refuses the caller's own times if a step between them is too long for a conditionally stable scheme.
FREEBOUND_COLD inline void check_stable_times(Span<const pde::Period> periods, double steps_a_year) {
  const double longest = longest_own_step(periods);
  if (longest * steps_a_year * at_the_limit > 1)
    refuse("a step between times", longest, text(1 / steps_a_year) + " or less for this scheme to be stable");
}

/// Gives the periods equal steps, at least `steps_a_year` of them a year, as a conditionally stable scheme needs. It
/// throws if the caller has requested fewer.
FREEBOUND_COLD inline void share_stable_steps(Span<pde::Period> periods, double steps_a_year, const Steps& requested) {
  constexpr double margin = 1.25;  // on a stretched mesh, halving the cells does not exactly quadruple the stiffness
  const double expiry = periods.front().from;
  const double needed = steps_a_year * expiry * at_the_limit;
  const double steps = requested ? static_cast<double>(*requested) : std::clamp(margin * needed, 8.0, max_node_steps);
  if (requested && steps < needed)
    refuse("time_steps", steps, text(std::ceil(needed)) + " or more for this scheme to be stable");
  for (pde::Period& period : periods) {
    period.graded = false;
    period.steps = static_cast<std::size_t>(std::ceil(steps * ((period.from - period.to) / expiry)));
  }
}

}  // namespace freebound::FREEBOUND_DETAIL::grid
