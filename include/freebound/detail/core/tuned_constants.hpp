#pragma once

// The constants of the error estimates that no theory fixes, each with its reason. They are the smallest round numbers
// that covered the true error on random rows; bench/accuracy.cpp repeats that check on fresh ones.

#include <cstddef>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL::tuned {

// ---- When a level counts

/// The longest step, as a share of a deviation: coarser meshes are not yet converging regularly.
inline constexpr double first_step_share = 0.3;
/// The longest step at a barrier, as a share of the deviation between two fixings.
inline constexpr double fixing_step_share = 1;
/// The longest step at a break that a caller's event makes, as a share of the deviation since the event before.
inline constexpr double event_step_share = 1;
/// The first level of a caller's model takes a time step for each time that it reverts, up to so many.
inline constexpr double most_reversion_steps = 32;
/// It takes so many between any two dates at which an exercise boundary starts anew.
inline constexpr std::size_t least_boundary_steps = 3;
/// The longest step of a basket's quadrature, as a share of the width of its blurred kink.
inline constexpr double basket_step_share = 2;

/// In two dimensions the first level's steps may be this many times as long.
inline constexpr double two_dimensional_step_factor = 2;
/// Under Heston nodes crowd within this share of a deviation from a barrier, which also takes more time steps.
inline constexpr double heston_barrier_width = 0.25, heston_barrier_steps_factor = 1.5;
/// From this size of rho on, the value's features run across the variance too, which then needs more cells.
inline constexpr double strong_correlation = 0.4;
/// The value is all but straight in a short rate, which needs only this share of the spot's cells.
inline constexpr double rate_share_of_cells = 0.125;
/// They crowd within this many of its deviations.
inline constexpr double rate_focus_width = 1.5;
/// A value per share depends on the spot only through cash dividends, and needs only this share. That axis has at least
/// this deviation.
inline constexpr double spot_share_of_cells = 0.25, least_spot_spread = 0.05;
/// A splitting's error grows as the mixed derivative comes to cancel the others. The correlation to this power is about
/// the best number of further time steps for each cell.
inline constexpr double correlation_steps_power = 6;
/// For the Greeks, an axis of several assets along which nothing diffuses gets a deviation of this over its number of
/// cells. That is about ten cells: fewer leave gamma noisy, and more leave too much for extrapolation to remove.
inline constexpr double still_axis_blur = 60;
/// Under a variance chosen by gamma, nodes crowd within this share of a deviation from a step in the payoff.
inline constexpr double nonlinear_step_width = 5e-4;

/// Where the cash dividends come within so many deviations of the spot, nodes also crowd around this multiple of the
/// largest, within this width in ln S.
inline constexpr double likely_wipe_out = 3, wipe_out_centre = 1.5, wipe_out_width = 0.25;

/// With the boundary between the nodes, they crowd within this share of the usual width.
inline constexpr double sub_cell_focus_share = 0.5;

/// Two levels of a grid can agree by chance, so an estimate takes three.
inline constexpr std::size_t least_levels = 3;
/// Dates, barriers and further kinks leave features that the first level barely sees, and that no layout can foresee:
/// the exercise boundary just after a dividend, say. Three levels then understate the error on one row in 150.
inline constexpr std::size_t least_levels_with_features = 4;
/// So does a drift of more than this many deviations, which carries the kink to where the mesh is coarse.
inline constexpr double mild_drift = 2;

// ---- Roughness: the share of the change between two levels that is erratic, so that extrapolation leaves it

/// Even on a smooth problem, two extrapolated values can agree by chance.
inline constexpr double smooth_roughness = 0.02;
/// Exercise on dates makes kinks whose place moves with the level.
inline constexpr double bermudan_roughness = 0.05;
/// An exercise boundary can lie only on a node, and of several kinks some may lie between nodes.
inline constexpr double free_boundary_roughness = 0.1, several_kinks_roughness = 0.1;
/// One that lies between the nodes leaves an erratic term of third order only.
inline constexpr double sub_cell_roughness = 0.015;
/// Where two boundaries meet, the last of their region is lost between the nodes.
inline constexpr double two_boundaries_roughness = 0.1;
/// A marker on each line does that along the spot, and across the lines the errors of an oblique front average out.
inline constexpr double marker_roughness = 0.03;
/// A caller's events may make such kinks; a caller's model has a mesh that was laid out for no model in particular.
inline constexpr double structured_roughness = 0.1, own_model_roughness = 0.05;
/// The error from a corridor or butterfly narrower than a cell falls only with the first power of the step.
inline constexpr double narrow_piece_roughness = 0.5;
/// Within this share of the expiry a kink spreads by less than the fourth level's step. A date that comes so soon reads
/// it between the nodes, with an error that depends on where.
inline constexpr double brief_period_share = 0.002, brief_period_roughness = 0.25;
/// Jumps shorter than a cell leave an error whose order is near two, but not two.
inline constexpr double jump_roughness = 0.1;
/// Without diffusion the value may meet the payoff at an angle; this many times the roughness it would otherwise have.
inline constexpr double pure_jump_factor = 3;
/// Gamma then has ripples that the value has not, so levels are compared over only this share of the usual length.
inline constexpr double pure_jump_length_share = 0.2;
/// Without diffusion the value steps at a barrier.
inline constexpr double pure_jump_barrier_roughness = 0.3;
/// A ridge of the payoff that misses the nodes falls anywhere between them.
inline constexpr double ridge_roughness = 0.5;
/// An obstacle's peak that moves by at least this share of a deviation can be made to pass a cell of the first level,
/// and eight or more of the last.
inline constexpr double least_peak_travel = 0.01, sweeping_peak_roughness = 0.1;
/// Front fixing keeps a node on the boundary, but starts from a square root in time.
inline constexpr double front_fixing_roughness = 0.05;
/// Front tracking's error depends on where in its cell the marker ends.
inline constexpr double front_tracking_roughness = 0.4;
/// A mesh that moves reads each date's kinks between its nodes.
inline constexpr double moving_mesh_roughness = 0.3;
/// A tree's error swings with its steps: wholly unless it is smoothed, and otherwise by its exercise boundary.
inline constexpr double plain_tree_roughness = 2, european_tree_roughness = 0.1, american_tree_roughness = 0.3;

/// Going back from a dividend, a put's boundary rises fast, behind a layer that is thinner than the early levels'
/// cells.
inline constexpr double rising_boundary_roughness = 0.2;
/// Where a date leaves a jump beside the floor, the scheme's ripples are cut off, which adds a small first-order error.
/// Beside a peak of the payoff, an exercise region may also open that is narrower than a cell.
inline constexpr double jump_at_floor_roughness = 0.3;

// ---- Comparing the levels of a grid or tree

/// In one dimension a level costs only four times the last, so the estimate can afford to cover all but a few rows in a
/// million. It doubts at least this share of the raw change.
inline constexpr double line_roughness = 0.06;
/// With dates, barriers or further kinks, it also counts the last extrapolated change so many times, and compares the
/// levels over so many times the usual distance from the spot; with an exercise boundary, only in its first estimate.
inline constexpr double line_change_share = 1.5, line_probe_factor = 2;
/// Two levels are also compared this share of a deviation to each side of the spot, where they seldom agree by the same
/// chance.
inline constexpr double algebraic_probe = 0.15;
/// Under a fitted surface, the deviation counts as no more than so many widths of its first slice.
inline constexpr double first_slice_widths = 4;
/// Under Heston the exercise boundary sweeps past the spot as the variance moves, which leaves gamma far rougher than
/// the value; levels are compared over only this share of the usual length.
inline constexpr double swept_boundary_length_share = 0.3;
/// Extrapolated changes fall by at most this many times the raw ones' ratio. A faster fall is luck.
inline constexpr double fastest_fall = 2;
/// Extrapolated changes that fall this many times and keep their sign add up to a fifth of the last; a third is taken.
inline constexpr double brisk_fall = 6, brisk_share = 1.0 / 3;
/// An exercise boundary between the nodes is left with this share of the slack of one on a node.
inline constexpr double sub_cell_slack_share = 0.15;
/// Raw changes should fall by the method's ratio. Below this share of it they may have further to go than it seems.
inline constexpr double least_fall = 0.5;
/// The third level has only that one ratio to go by, so it must be closer.
inline constexpr double least_first_fall = 0.75, most_first_fall = 1.5;
/// How many times its last change the error of such an erratic sequence can be.
inline constexpr double erratic_factor = 2;
/// Where the work allows only three levels and the estimate should have four, at least this share of the last change is
/// doubted, and this many times the usual share.
inline constexpr double three_level_roughness = 0.25, three_level_factor = 4;
/// Two levels cannot show how fast the error falls, and may agree by chance. Their change counts this many times.
inline constexpr double two_level_factor = 4;
/// A value outside its bounds by more than its estimate has refuted it, and may be this many times further off.
inline constexpr double refuted_factor = 10;
/// One solve of a fixed size has no estimate, and is refuted only this share of the contract's scale outside them.
inline constexpr double gross_error = 0.1;
/// No grid gets closer than about this share of the scale within the default work.
inline constexpr double best_grid_error = 1e-9;
/// An exercise boundary that stands still gets no help from averaging, and extrapolation adds 5/3 of its slack to it.
inline constexpr double still_boundary_factor = 8.0 / 3;
/// A splitting imposes exercise along the first axis, so a boundary across the second lags. At a point that it has
/// stopped, the error is up to this many times the slack.
inline constexpr double lagging_boundary_factor = 5;

// ---- Comparing the sizes of the integral equation or Fourier integral

/// As algebraic_probe; these results are smooth in the spot, so it can be wider.
inline constexpr double spectral_probe = 0.5;
/// A change measures the size before, so it overstates this one's error, unless the two agree by chance.
inline constexpr double spectral_factor = 2;
/// No size has more than forty times the accuracy of the one before.
inline constexpr double spectral_memory = 1.0 / 40;
/// Errors in the boundary alternate in sign and cancel in the premium. This over the cube of the nodes is left.
inline constexpr double uncancelled_boundary_error = 100;
/// Between dates, the value's misfit on the boundary alternates in sign too, and this share of it reaches the price.
inline constexpr double uncancelled_misfit = 0.3;
/// So does this share of what Newton's method has left of it.
inline constexpr double unsettled_share = 1;
/// The share of the time value at an island's birth that its boundary fails to make up for.
inline constexpr double island_residue = 0.01;
/// The paths that pass beyond the values carried on a date would have been worth about this share of today's value.
inline constexpr double cut_tail_share = 0.3;

// ---- The limit at a tiny volatility

/// A path ever strays so far twice as often as it ends there; another factor of two is margin.
inline constexpr double straying_factor = 4;
/// The paths stray in proportion, which is lognormal only up to about this deviation.
inline constexpr double widest_limit = 0.02;
/// A path that travels fewer deviations than this is left to a mesh, which resolves it at little cost.
inline constexpr double least_limit_travel = 50;

// ---- When a sensitivity has settled

/// A Greek changes by at most this share of itself between levels, which is half of what a user may expect.
inline constexpr double greek_share = 5e-4;
/// Or by the tolerance over this move: in the spot as a share, in years, in volatility or in rate.
inline constexpr double greek_move = 0.1;
/// A boundary that still moves by more than this share of itself is not reported. A mesh places it less well.
inline constexpr double boundary_share = 1e-3, mesh_boundary_share = 2.5e-3;
/// A bump moves an exercise boundary across the nodes, so vega and rho are erratic and only first order there. Their
/// change counts for no less than this share of the one before.
inline constexpr double rough_greek_memory = 0.25;
/// A vega that only steers a search for a volatility may be rougher.
inline constexpr double vega_share = 5e-3;
/// A close first level, taken alone, has its vega to this share, and mostly its price to this share of the scale.
inline constexpr double scouted_vega_share = 0.01, scouted_price_error = 3e-7;

}  // namespace freebound::FREEBOUND_DETAIL::tuned
