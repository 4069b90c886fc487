#pragma once

// Shares a grid's time steps among its periods, which are the intervals between dividends, fixings and other dates.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "freebound/detail/pde/period.hpp"
#include "freebound/methods/tolerance.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

inline constexpr double max_time_steps = 1e8;
inline constexpr double max_node_steps = 1e11;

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

/// Gives the periods equal steps, at least `steps_a_year` of them a year, as a conditionally stable scheme needs. It
/// throws if the caller has requested fewer.
FREEBOUND_COLD inline void share_stable_steps(Span<pde::Period> periods, double steps_a_year, const Steps& requested) {
  constexpr double margin = 1.25;  // on a stretched mesh, halving the cells does not exactly quadruple the stiffness
  const double expiry = periods.front().from;
  const double needed = steps_a_year * expiry * (1 - 1e-9);  // the limit itself is allowed, whatever the rounding
  const double steps = requested ? static_cast<double>(*requested) : std::clamp(margin * needed, 8.0, max_node_steps);
  if (requested && steps < needed)
    refuse("time_steps", steps, text(std::ceil(needed)) + " or more for this scheme to be stable");
  for (pde::Period& period : periods) {
    period.graded = false;
    period.steps = static_cast<std::size_t>(std::ceil(steps * ((period.from - period.to) / expiry)));
  }
}

}  // namespace freebound::FREEBOUND_DETAIL::grid
