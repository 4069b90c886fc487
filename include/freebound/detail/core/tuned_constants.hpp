#pragma once

// The constants of the meshes and error estimates that no theory fixes, each with its reason. They are the smallest
// round numbers that covered the true error on random contracts; bench/accuracy.cpp repeats that check on fresh ones.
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

/// A one-sided difference on a caller's edge adds an error of first order. Extrapolating for the second order, which
/// usually dominates, leaves as much of that error as the last change shows. This factor adds a margin to it.
inline constexpr double own_edge_change_share = 1.5;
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
/// In two dimensions the first level's mesh steps may be this many times as long as in one.
inline constexpr double two_dimensional_step_factor = 2;
/// Under Heston, nodes crowd within the first number of deviations from a barrier, and the second multiplies the number
/// of time steps.
inline constexpr double heston_barrier_width = 0.25, heston_barrier_steps_factor = 1.5;
/// Under Heston, nodes crowd within the first number of deviations from a strike that is within the second number of
/// them from the spot.
inline constexpr double heston_focus_width = 0.18, farthest_heston_focus = 2;
/// With early exercise they crowd this share of the way from there to a spot that is in the money.
inline constexpr double heston_focus_shift = 0.6;
/// If the variance's standard deviation is above this share of its mean, the exercise boundary crosses many cells from
/// one likely variance to another.
inline constexpr double slanting_variance_spread = 0.8;
/// Under Heston, three levels from a mesh of fewer cells too often agree by chance. A plain option's error in time is
/// small beside that in space, so the second number of time steps for each cell is enough.
inline constexpr std::size_t fewest_heston_cells = 20;
inline constexpr double heston_steps_a_cell = 0.2;
/// Early exercise adds an error in time that falls more slowly than the rest, and grows with the expiry. So an American
/// takes at least this many steps for each cell, and more by the root of any longer expiry than this.
inline constexpr double exercise_steps_a_cell = 0.3, usual_heston_expiry = 2;
/// Those steps can follow a reversion whose rate, times the expiry and the volatility's relative move, is the first
/// number. Beyond that they are multiplied, by at most the second.
inline constexpr double reversion_in_usual_steps = 3, most_heston_steps_factor = 5;
/// That move counts as at least this, since early exercise makes steps that are far longer than the reversion unstable.
inline constexpr double least_vol_move = 0.3;
/// A chain of Americans is refined until its worst strike is met, which lies beside the boundary. There the error in
/// space outweighs that in time still more, so the chain takes only this share of those steps. So does an
/// American in three states, whose first mesh is coarser in space.
inline constexpr double fewer_steps_factor = 0.75;
/// The variance's nodes crowd within this share of the typical volatility from today's.
inline constexpr double variance_focus_width = 0.25;
/// From this size of Heston's correlation on, the value also varies sharply with the variance, whose axis then needs
/// more cells.
inline constexpr double strong_correlation = 0.4;
/// The value is nearly linear in a short rate, so the rate's axis needs only this fraction of the spot's cells.
inline constexpr double rate_share_of_cells = 0.125;
/// Where the rate is low, an exercise boundary runs along the spot's axis. A bump of the rate moves it across the
/// rate's nodes, so for rho that axis needs this larger fraction.
inline constexpr double rate_share_for_rho = 0.75;
/// The nodes of the rate's axis crowd within this many of the rate's own deviations, and closer for a price alone.
inline constexpr double rate_focus_width = 1.5, price_rate_focus_width = 1;
/// An Asian's or lookback's value divided by the spot depends on the spot only through cash dividends, so the spot's
/// axis needs only this fraction of the first axis's cells. It is laid out for a deviation of at least the second
/// number.
inline constexpr double spot_share_of_cells = 0.25, least_spot_spread = 0.05;
/// An ADI scheme's error grows as the mixed derivative comes to cancel the other second derivatives. The correlation
/// raised to this power is about the best number of extra time steps for each cell.
inline constexpr double correlation_steps_power = 6;
/// With perfectly correlated assets, nothing diffuses along some axis. For the Greeks, that axis is given an artificial
/// deviation of this number divided by its number of cells. That spans about ten cells: fewer leave gamma noisy, and
/// more leave too large a bias for extrapolation to remove.
inline constexpr double still_axis_blur = 60;
/// When the sign of gamma chooses the variance, nodes crowd within this many deviations of a jump in the payoff.
inline constexpr double nonlinear_step_width = 5e-4;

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
/// On an ADI grid, the boundary is placed between the nodes on each line along the spot. Across the lines, the errors
/// of a slanting boundary average out.
inline constexpr double marker_roughness = 0.03;
/// A caller's events may make kinks that fall between the nodes. A caller's model gets a general-purpose mesh.
inline constexpr double structured_roughness = 0.1, own_model_roughness = 0.05;
/// On a sparse grid, this share of the sizes of the last level's surpluses counts as error. They fall at least
/// threefold.
inline constexpr double surplus_share = 0.5;
/// A sparse grid's levels count in the error estimate only after so many for each unit of its index's bend.
inline constexpr double levels_a_bend = 1;
/// With no more than this bend, and each asset's agreement with the first variable at least this, the last two levels
/// show the error. With an agreement of 0.4, one random basket in 2000 missed its tolerance.
inline constexpr double mild_bend = 0.5, mild_agreement = 0.6;
/// Turning the first variable until each asset agrees with it by so much cuts the hardest baskets' errors tenfold or
/// more. Where that cannot be done, the range of the levels understates the error by up to 2.5.
inline constexpr double wanted_agreement = 0.15, turning_range_factor = 3;
inline constexpr std::size_t last_quadrature_level = 20, last_sparse_level = 7;
/// The first state of a sparse grid starts with so many cells and time steps. A cell must be narrower than the
/// diffusion of the first short step, or an American's error varies erratically from one grid to the next.
inline constexpr int first_sparse_cells = 224;
inline constexpr double first_sparse_steps = 12;
/// Under stochastic local volatility the variance has this share of the spot's cells, before trials adjust it.
inline constexpr double levered_share_of_cells = 0.35;
/// A path variable has about this many cells where the first state has 32, and they grow as that power of the state's.
/// It needs fewer if its events make no kinks. Over 600 random Asians, fewer cells took more levels and more time.
inline constexpr double path_cells = 28, smooth_path_cells = 18, path_cell_power = 0.45;
/// With a path variable the dates cost more than the steps, so the first mesh takes only this share of the usual steps.
inline constexpr double sheet_steps_share = 0.5;
/// Each corner of a path variable costs several sheets. Beyond so many, those furthest from the likely paths are left
/// to the refinement.
inline constexpr std::size_t most_path_corners = 32;
/// With fewer dates than this, a path variable that follows the state is smooth enough to need far fewer nodes than it.
inline constexpr std::size_t least_dates_sharing_nodes = 3;
/// A continuous mean is extrapolated from so many dates, and twice and four times as many. The last correction, times
/// the factor, is taken as its error; the factor allows for a fall that is slower than the fourth power.
inline constexpr double coarsest_mean_cells = 8, romberg_factor = 3;
/// The error from a corridor or butterfly narrower than a cell falls only with the first power of the step.
inline constexpr double narrow_piece_roughness = 0.5;
/// In this fraction of the time to expiry, a kink diffuses by less than the fourth level's mesh step. An event that
/// comes so soon after the kink interpolates across it, with an error that depends on its position between the nodes.
inline constexpr double brief_period_share = 0.002, brief_period_roughness = 0.25;
/// Jumps shorter than a cell leave an error whose order is near two, but not two.
inline constexpr double jump_roughness = 0.1;
/// Without diffusion the value may meet the payoff without smooth pasting, which multiplies the roughness by this
/// factor.
inline constexpr double pure_jump_factor = 3;
/// Without diffusion gamma also has ripples that the value has not, so levels are compared over only this fraction of
/// the usual distance from the spot.
inline constexpr double pure_jump_length_share = 0.2;
/// Without diffusion the value is discontinuous at a barrier.
inline constexpr double pure_jump_barrier_roughness = 0.3;
/// A ridge is a concave kink of the exercise value. One that does not follow the nodes may fall anywhere between them.
inline constexpr double ridge_roughness = 0.5;
/// Even on the nodes, the tip of the exercise region along a ridge leaves an error of order 3/2. Extrapolation at
/// second order misses a fifth of each change in that.
inline constexpr double pinned_ridge_roughness = 0.25;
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
/// From level to level, extrapolated changes are trusted to fall by at most this many times the ratio expected of the
/// raw changes. A faster fall is taken to be luck.
inline constexpr double fastest_fall = 2;
/// If extrapolated changes fall by `brisk_fall` at each level and keep their sign, those still to come add up to a
/// fifth of the last. The estimate takes a third, for safety.
inline constexpr double brisk_fall = 6, brisk_share = 1.0 / 3;
/// The slack is the error in nearby values from rounding an exercise boundary to a node. Placing the boundary between
/// the nodes leaves this fraction of it.
inline constexpr double sub_cell_slack_share = 0.15;
/// Raw changes should fall by the ratio that the method's order implies. If they fall by less than this fraction of
/// that ratio, the sequence counts as erratic, since it may be further from its limit than it seems.
inline constexpr double least_fall = 0.5;
/// At the third level only one fall has been observed, so it must lie between these multiples of the expected ratio.
inline constexpr double least_first_fall = 0.75, most_first_fall = 1.5;
/// The error of an erratic sequence is taken to be this many times its last extrapolated change.
inline constexpr double erratic_factor = 2;
/// If the work limit allows only three levels where the estimate needs four, the roughness is multiplied by
/// `three_level_factor`, and raised to at least `three_level_roughness`.
inline constexpr double three_level_roughness = 0.25, three_level_factor = 4;
/// Two levels cannot show how fast the error falls, and may agree by chance. Their error is taken to be this many times
/// their raw change.
inline constexpr double two_level_factor = 4;
/// If a value violates its no-arbitrage bounds by more than its estimated error, the estimate is wrong. The error is
/// then taken to be this many times the violation.
inline constexpr double refuted_factor = 10;
/// A single solve of a fixed size has no error estimate. It is rejected only if it violates its bounds by more than
/// this fraction of the scale.
inline constexpr double gross_error = 0.1;
/// Within the default work limit, no grid reaches an error below about this fraction of the scale.
inline constexpr double best_grid_error = 1e-9;
/// The error from an exercise boundary that stands still does not average out over time, and extrapolation adds a
/// further 5/3 of the slack to it.
inline constexpr double still_boundary_factor = 8.0 / 3;
/// An ADI scheme imposes exercise along the first axis, so a boundary that crosses the second axis lags. At a point
/// that the grid treats as exercised, the error is up to this many times the slack.
inline constexpr double lagging_boundary_factor = 5;

/// With half levels, the error is at least this multiple of the change from the half level before. Where an exercise
/// boundary slows the convergence most, the changes still to come add up to 1.6 times that change.
inline constexpr double half_level_factor = 2;
/// That leaves the change over a whole level only to expose an agreement by chance, for which this share of it will do.
inline constexpr double whole_level_share = 1.0 / 3;
/// On the first meshes an exercise boundary's error may stand still for three half levels. So the first estimate counts
/// the whole level's change in full, and at least this fraction of the raw change.
inline constexpr double first_half_level_roughness = 0.08;
/// An axis is given fewer cells if its error is below this share of the first axis's.
inline constexpr double minor_axis_error = 0.5;
/// An axis that cannot spare cells sits out one halving, or `long_delay` levels, if the doubt about its error is below
/// these shares of the first axis's error. An estimate after two halvings is about a twentieth of the latter.
inline constexpr double once_delayed_error = 0.5, long_delayed_error = 0.03;
inline constexpr std::size_t long_delay = 5;
/// That doubt is this share of the error that was measured, plus a guess in case that is small by chance.
inline constexpr double delayed_error_doubt = 0.5;
/// The guess for a short rate's axis, as a multiple of the variance of the rate's integral.
inline constexpr double coarsest_rate_error = 0.1;
/// An ADI step fills the SIMD registers, so each of its updates counts for only this share of a unit of work.
inline constexpr double split_work_share = 0.7;

// ---- Comparing the levels of the integral equation or the Fourier integral

/// Two levels are also compared this many deviations to each side of the spot. These results are smooth in the spot, so
/// the distance can exceed `algebraic_probe`.
inline constexpr double spectral_probe = 0.5;
/// The change between two levels measures the coarser one's error, so it overstates the finer one's, unless the two
/// agree by chance. The estimate includes this multiple of it.
inline constexpr double spectral_factor = 2;
/// No level is more than forty times as accurate as the one before, so the estimate also includes this fraction of the
/// previous change.
inline constexpr double spectral_memory = 1.0 / 40;
/// Errors in the boundary alternate in sign, and mostly cancel in the early-exercise premium. The fraction that is left
/// is this number divided by the cube of the number of nodes.
inline constexpr double uncancelled_boundary_error = 100;
/// Between dates, the residual of value matching on the boundary alternates in sign too, and this fraction of it
/// reaches the price.
inline constexpr double uncancelled_misfit = 0.3;
/// This fraction of the residual that Newton's method has not removed also reaches the price.
inline constexpr double unsettled_share = 1;
/// Under a negative yield, a put's exercise region may open as an island: an interval of spots that does not reach
/// zero. This fraction of the time value at the moment that it opens is not made up for by its boundary, and counts as
/// error.
inline constexpr double island_residue = 0.01;
/// On each date the value is kept only over a range of spots. The paths that leave that range would have been worth
/// about this fraction of today's value, times their probability.
inline constexpr double cut_tail_share = 0.3;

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
/// An exercise boundary that still moves between levels by more than this fraction of itself is not reported. A mesh
/// locates it less well, and has the second limit.
inline constexpr double boundary_share = 1e-3, mesh_boundary_share = 2.5e-3;
/// Bumping a parameter moves an exercise boundary across the nodes, so vega and rho converge erratically and only at
/// first order there. Their change is taken to be at least this fraction of the change before.
inline constexpr double rough_greek_memory = 0.25;
/// The error that is reported for a sensitivity includes this share of its change before the last, which covers a last
/// change that is small by chance.
inline constexpr double output_memory = 0.125;
/// A vega that only steers the search for an implied volatility needs only this relative accuracy.
inline constexpr double vega_share = 5e-3;
/// Two solves that differ by a tiny bump also differ by their rounding errors. In units of the value's last place,
/// these reach the first number for each time step, and the second in a solve with few steps.
inline constexpr double roundings_a_step = 8, least_roundings = 500;
/// The search for an implied volatility may start from a method's first level alone, if that is known to be close. Its
/// vega then has this relative error, and its price is usually within this fraction of the scale.
inline constexpr double scouted_vega_share = 0.01, scouted_price_error = 3e-7;

}  // namespace freebound::FREEBOUND_DETAIL::tuned
