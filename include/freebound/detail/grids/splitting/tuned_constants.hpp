#pragma once

// The constants of the grids in two and three states.
// detail/core/tuned_constants.hpp says how such constants are chosen, and defines the terms.

#include <cstddef>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL::tuned {

/// A one-sided difference on a caller's edge adds an error of first order. Extrapolating for the second order, which
/// usually dominates, leaves as much of that error as the last change shows. This factor adds a margin to it.
inline constexpr double own_edge_change_share = 1.5;
/// An ADI scheme leaves ripples beside an exercise boundary, which show in gamma and theta. So for the Greeks the
/// period that starts today takes at least this many time steps for each of the first axis's usual cells.
inline constexpr double todays_steps_a_cell = 0.6;
/// If that boundary is within the first number of deviations from the spot, nodes crowd within the second.
inline constexpr double close_boundary = 0.5, boundary_focus_width = 0.05;
/// If the dates, the jumps or the Greeks force twice the usual number of time steps, the first axis takes this many
/// times its usual cells.
inline constexpr double cells_for_many_dates = 1.5;
/// A decision on a date makes the value jump by a few parts in 1e10 as a bump carries it past a node. In several
/// dimensions rho's bump is therefore this large on the first mesh. It shrinks as the grid's own error does, so that
/// extrapolation removes its bias too.
inline constexpr double first_rate_bump = 1e-3;

/// On an ADI grid, the boundary is placed between the nodes on each line along the spot. Across the lines, the errors
/// of a slanting boundary average out.
inline constexpr double marker_roughness = 0.03;

/// An axis is given fewer cells if its error is below this share of the first axis's.
inline constexpr double minor_axis_error = 0.5;
/// An axis that cannot spare cells sits out one halving, or `long_delay` levels, if the doubt about its error is below
/// these shares of the first axis's error. An estimate after two halvings is about a twentieth of the latter.
inline constexpr double once_delayed_error = 0.5, long_delayed_error = 0.03;
inline constexpr std::size_t long_delay = 5;
/// That doubt is this share of the error that was measured, plus a guess in case that is small by chance.
inline constexpr double delayed_error_doubt = 0.5;
/// An ADI step fills the SIMD registers, so each of its updates counts for only this share of a unit of work.
inline constexpr double split_work_share = 0.7;

}  // namespace freebound::FREEBOUND_DETAIL::tuned
