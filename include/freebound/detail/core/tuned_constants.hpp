#pragma once

// The constants of the meshes and error estimates that no theory fixes, each with its reason. They are the smallest
// round numbers that covered the true error on random contracts; bench/accuracy.cpp repeats that check on fresh ones.
// Some folders keep those that only they use in a file of this same name.
//
// A method solves at a sequence of levels, each finer than the one before, and detail/engine/error_estimate.hpp
// estimates the error from the changes between them. The raw change is that between two levels' own results, and the
// extrapolated change is that between two Richardson extrapolations. A deviation is the standard deviation of the
// state, or of ln S, at expiry. The scale is a typical size of the contract's value.

#include <cstddef>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL::tuned {

// ---- How meshes are laid out, and how fine a level must be to count in the error estimate

/// The longest mesh step, in deviations. Coarser meshes are not yet converging regularly.
inline constexpr double first_step_share = 0.3;
/// The longest mesh step at a discretely monitored barrier, in standard deviations of the move between two fixings.
inline constexpr double fixing_step_share = 1;
/// The longest mesh step at a kink or jump that a caller's event makes, in standard deviations of the move since the
/// event before.
inline constexpr double event_step_share = 1;
/// Under a caller's model, the first level takes one time step for each mean-reversion time, up to this many.
inline constexpr double most_reversion_steps = 32;
/// The error from an inexact early-exercise solver, as a multiple of its summed residuals. Extrapolation can double it.
inline constexpr double residual_factor = 2;
/// The erratic share of the error on a caller's own nodes or times, which follow neither the kinks nor the boundary.
inline constexpr double own_mesh_roughness = 0.25;

/// The first level takes at least this many time steps between two dates, if an exercise boundary starts anew there.
inline constexpr std::size_t least_boundary_steps = 3;
/// A fitted surface's variance is taken as linear in time over up to this many steps. That adds a few percent at most
/// to the error, and leaves little of the cost of evaluating the surface.
inline constexpr std::size_t gentle_span_steps = 8;
/// The longest step of a basket's quadrature, as a multiple of the width to which the payoff's kink is smoothed.
inline constexpr double basket_step_share = 2;
/// Where two roots of a basket meet, the quadrature's error falls only sixfold a level, and its sign is erratic, so two
/// levels may agree by chance. This share of the change before theirs is then added to the error.
inline constexpr double turning_basket_memory = 1.0 / 8;

/// On the first mesh that a chain shares, an option with no date before its expiry takes this many time steps.
inline constexpr double chain_steps = 4;
/// Its cells are this share of their distance from the spot.
inline constexpr double chain_step_share = 0.4;
/// A chain's mesh does not crowd at any one exercise boundary. In a cell wider than this share of the spot there, two
/// levels may agree on a boundary that is far off, so none is reported.
inline constexpr double widest_boundary_cell = 0.015;
/// Beyond this deviation a local volatility may differ so much from strike to strike that each needs its own mesh.
inline constexpr double widest_chain_deviation = 1;
/// In two dimensions the first level's mesh steps may be this many times as long as in one.
inline constexpr double two_dimensional_step_factor = 2;
/// An Asian's or lookback's value divided by the spot depends on the spot only through cash dividends, so the spot's
/// axis needs only this fraction of the first axis's cells. It is laid out for a deviation of at least the second
/// number.
inline constexpr double spot_share_of_cells = 0.25, least_spot_spread = 0.05;
/// An ADI scheme's error grows as the mixed derivative comes to cancel the other second derivatives. The correlation
/// raised to this power is about the best number of extra time steps for each cell.
inline constexpr double correlation_steps_power = 6;

/// If the spot could fall to the sum of the cash dividends within `likely_wipe_out` deviations, nodes also crowd around
/// `wipe_out_centre` times the largest dividend, within `wipe_out_width` in ln S.
inline constexpr double likely_wipe_out = 3, wipe_out_centre = 1.5, wipe_out_width = 0.25;

/// When the exercise boundary is placed between the nodes, the nodes crowd within this fraction of the usual width.
inline constexpr double sub_cell_focus_share = 0.5;

/// Two levels of a grid can agree by chance, so an estimate takes three.
inline constexpr std::size_t least_levels = 3;
/// Dates, barriers and further kinks leave features that the first level barely resolves, and that cannot be foreseen
/// when the mesh is laid out, such as the exercise boundary just after a dividend. Three levels then understate the
/// error for one contract in 150.
inline constexpr std::size_t least_levels_with_features = 4;
/// A drift of more than this many deviations also calls for four levels, since it moves the payoff's kink to where the
/// mesh is coarse.
inline constexpr double mild_drift = 2;

// ---- Roughness: the fraction of the raw change that is erratic, and that extrapolation therefore cannot remove

/// Even on a smooth problem, two extrapolated values can agree by chance.
inline constexpr double smooth_roughness = 0.02;
/// Bermudan exercise makes kinks whose position within a cell changes from level to level.
inline constexpr double bermudan_roughness = 0.05;
/// An exercise boundary is usually rounded to a node. And if a payoff has several kinks, some may lie between nodes.
inline constexpr double free_boundary_roughness = 0.1, several_kinks_roughness = 0.1;
/// An exercise boundary that is placed between the nodes leaves an erratic error of only third order.
inline constexpr double sub_cell_roughness = 0.015;
/// Where two exercise boundaries meet, the tip of the region between them is too narrow for the nodes to resolve.
inline constexpr double two_boundaries_roughness = 0.1;
/// A caller's events may make kinks that fall between the nodes. A caller's model gets a general-purpose mesh.
inline constexpr double structured_roughness = 0.1, own_model_roughness = 0.05;
/// With a path variable the dates cost more than the steps, so the first mesh takes only this share of the usual steps.
inline constexpr double sheet_steps_share = 0.5;
/// The error from a corridor or butterfly narrower than a cell falls only with the first power of the step.
inline constexpr double narrow_piece_roughness = 0.5;
/// In this fraction of the time to expiry, a kink diffuses by less than the fourth level's mesh step. An event that
/// comes so soon after the kink interpolates across it, with an error that depends on its position between the nodes.
inline constexpr double brief_period_share = 0.002, brief_period_roughness = 0.25;
/// A ridge is a concave kink of the exercise value. One that does not follow the nodes may fall anywhere between them.
inline constexpr double ridge_roughness = 0.5;
/// A peak (a concave kink or a jump) of the exercise value may move with time. If it travels at least this many
/// deviations, the mesh can be made so fine that it crosses one cell of the first level and eight or more of the last.
/// Its error then partly averages out, and leaves the roughness given here.
inline constexpr double least_peak_travel = 0.01, sweeping_peak_roughness = 0.1;
/// Front fixing keeps a node on the boundary, but the boundary leaves expiry like the square root of time.
inline constexpr double front_fixing_roughness = 0.05;
/// Front tracking's error depends on where in its cell the boundary ends.
inline constexpr double front_tracking_roughness = 0.4;
/// A mesh that moves with the boundary must interpolate across the kinks that each date makes.
inline constexpr double moving_mesh_roughness = 0.3;
/// A tree's error oscillates with its number of steps. All of it does unless the tree is smoothed; in a smoothed tree,
/// the exercise boundary causes most of what remains.
inline constexpr double plain_tree_roughness = 2, european_tree_roughness = 0.1, american_tree_roughness = 0.3;

/// Going back in time from a dividend, a put's exercise boundary rises fast, with a boundary layer that is thinner than
/// the early levels' cells.
inline constexpr double rising_boundary_roughness = 0.2;
/// Where a date leaves a jump in the value next to the exercise value, the constraint cuts off the time scheme's
/// oscillations, which adds a small first-order error. Beside a peak of the payoff, an exercise region that is narrower
/// than a cell may also open.
inline constexpr double jump_at_floor_roughness = 0.3;

// ---- Comparing the levels of a grid or tree

/// In one dimension a level costs only four times the last, so the estimate can afford to cover all but a few contracts
/// in a million. It includes at least this fraction of the raw change.
inline constexpr double line_roughness = 0.06;
/// With dates, barriers or further kinks, the one-dimensional estimate multiplies the last extrapolated change by the
/// first number. The second multiplies the distance from the spot over which levels are compared; if there is an
/// exercise boundary, it does so only in the first estimate.
inline constexpr double line_change_share = 1.5, line_probe_factor = 2;
/// Two levels are compared not only at the spot but also, through delta and gamma, this many deviations to each side of
/// it. They seldom agree by chance at all three points.
inline constexpr double algebraic_probe = 0.15;
/// Under a fitted volatility surface, the deviation in that comparison is at most this many times the width of the
/// surface's first expiry slice.
inline constexpr double first_slice_widths = 4;
/// Under Heston the exercise boundary sweeps past the spot as the variance moves, which leaves gamma far rougher than
/// the value. So levels are compared over only this fraction of the usual distance from the spot.
inline constexpr double swept_boundary_length_share = 0.3;
/// The slack is the error in nearby values from rounding an exercise boundary to a node. Placing the boundary between
/// the nodes leaves this fraction of it.
inline constexpr double sub_cell_slack_share = 0.15;
/// If the work limit allows only three levels where the estimate needs four, the roughness is multiplied by
/// `three_level_factor`, and raised to at least `three_level_roughness`.
inline constexpr double three_level_roughness = 0.25, three_level_factor = 4;
/// If a value violates its no-arbitrage bounds by more than its estimated error, the estimate is wrong. The error is
/// then taken to be this many times the violation.
inline constexpr double refuted_factor = 10;
/// The error from an exercise boundary that stands still does not average out over time, and extrapolation adds a
/// further 5/3 of the slack to it.
inline constexpr double still_boundary_factor = 8.0 / 3;
/// An ADI scheme imposes exercise along the first axis, so a boundary that crosses the second axis lags. At a point
/// that the grid treats as exercised, the error is up to this many times the slack.
inline constexpr double lagging_boundary_factor = 5;

// ---- Comparing the levels of the integral equation or the Fourier integral

/// The change between two levels measures the coarser one's error, so it overstates the finer one's, unless the two
/// agree by chance. The estimate includes this multiple of it.
inline constexpr double spectral_factor = 2;

// ---- Pricing on the deterministic path when the volatility is tiny

/// By the reflection principle, a path reaches a given distance twice as often as it ends beyond it. The other factor
/// of two is a safety margin.
inline constexpr double straying_factor = 4;
/// The error is estimated from paths scaled by 1 + z deviation, for a standard normal z. That is close to lognormal
/// only up to about this deviation.
inline constexpr double widest_limit = 0.02;
/// If the deterministic path moves by fewer deviations than this, a mesh is used instead, since it then costs little.
inline constexpr double least_limit_travel = 50;

// ---- When a sensitivity has converged

/// A Greek has converged when it changes by at most this fraction of itself between levels. That is half the error that
/// a user is told to expect.
inline constexpr double greek_share = 5e-4;
/// A Greek may also change by the price's tolerance divided by this move, which is a fraction of the spot for delta and
/// gamma, a number of years for theta, and an absolute change for vega and rho.
inline constexpr double greek_move = 0.1;
/// Two solves that differ by a tiny bump also differ by their rounding errors. In units of the value's last place,
/// these reach the first number for each time step, and the second in a solve with few steps.
inline constexpr double roundings_a_step = 8, least_roundings = 500;

}  // namespace freebound::FREEBOUND_DETAIL::tuned
