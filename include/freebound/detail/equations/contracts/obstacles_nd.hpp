#pragma once

// What a caller's floor and cap ask of a solve in several states. A "ridge" is a line or a surface along which one of
// them has a kink or a jump, so that the value can rest on it without smooth pasting.

#include <cstddef>

#include "freebound/detail/equations/contracts/structured_outline.hpp"
#include "freebound/detail/equations/surveys/line_scans.hpp"
#include "freebound/detail/pde/equation_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Gives the interval from the floor to the cap, at some states and a time.
using AllowedAt = FunctionRef<Interval(const pde::States&, double time)>;

FREEBOUND_COLD inline bool has_ridge(AllowedAt allowed, Span<const LikelyState> states, double time, double scale) {
  constexpr std::size_t scanned_points = 512;
  for (std::size_t k = 0; k < states.size(); ++k) {
    const Array<double> points = scan_points(states[k].metric, states[k].range, scanned_points);
    for (pde::States point : scanned_lines(states)) {
      const auto along = [&](double x) {
        point.at(k) = x;
        return allowed(point, time);
      };
      if (!peaks_of(along, points, states[k].metric, states[k].deviation(), scale).empty()) return true;
    }
  }
  return false;
}

/// The equation must already have its periods and scale. A ridge leaves an error of first order.
template <std::size_t Dims>
void allow_for_obstacles(pde::EquationNd<Dims>& equation, AllowedAt allowed, bool has_cap,
                         Span<const LikelyState> likely) {
  constexpr double cost_of_floor = 4, cost_of_both = 14;  // for each node and step
  equation.region = pde::Region::anywhere;
  equation.extra_cost = has_cap ? cost_of_both : cost_of_floor;
  Convergence& convergence = equation.convergence;
  convergence.length_scale *= tuned::swept_boundary_length_share;
  for (pde::Period& period : equation.periods) {
    period.graded = period.has_obstacle = true;
    if (convergence.ratio == 2 || !has_ridge(allowed, likely, period.middle(), equation.scale)) continue;
    convergence.ratio = 2;
    convergence.roughness = tuned::ridge_roughness;
  }
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
