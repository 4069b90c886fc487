#pragma once

// Extends an equation in one state to two or three, for a contract that depends only on the first state, such as an
// option on the spot under Heston.

#include <concepts>
#include <cstddef>
#include <utility>

#include "freebound/detail/pde/line_conditions.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Relaxes the cell widths that an axis asks of the coarsest mesh. In two dimensions halving the cells costs eight
/// times the work, so it pays to start coarser than in one.
inline pde::Axis coarsened(pde::Axis axis) {
  axis.first_step *= tuned::two_dimensional_step_factor;
  for (pde::Feature& feature : axis.features) feature.step *= tuned::two_dimensional_step_factor;
  return axis;
}

/// Builds everything but the operator of the equation in several states, from the contract's equation `along` the first
/// state. This function fills in the first axis, the times and the live interval of `reading`. Any `more` arguments go
/// to the constructor of the conditions.
template <std::size_t Dims = 2, class Conditions = pde::LineConditions<Dims>, class... More>
pde::EquationNd<Dims> with_other_states(pde::Equation&& along, typename pde::PlaneConditions<Dims>::Reading reading,
                                        const More&... more) {
  pde::EquationNd<Dims> equation;
  reading.axes[0] = coarsened(std::move(along.axis));
  reading.first_period = along.periods.back().from;
  reading.expiry = along.expiry();
  reading.live = along.periods.back().live;
  equation.axes = reading.axes;
  equation.conditions = make_owned<Conditions>(std::move(along.conditions), std::move(reading), more...);
  static_cast<pde::Evolution&>(equation) = std::move(along);
  equation.takes_any_rate_bump = std::same_as<Conditions, pde::LineConditions<Dims>>;
  equation.takes_any_vol_bump = equation.takes_any_rate_bump;
  if (equation.has_moving_pinch) equation.convergence.ratio = 2;
  if (equation.region != pde::Region::nowhere) {
    // The free boundary sweeps past the start as the second state moves, so meshes are compared over a shorter
    // distance. The obstacle also costs one more solve along the first axis.
    equation.convergence.length_scale *= tuned::swept_boundary_length_share;
    equation.extra_cost = equation.conditions->has_cap ? 12 : 1.5;
  }
  return equation;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
