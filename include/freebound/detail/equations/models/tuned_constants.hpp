#pragma once

// The constants of each model's meshes and time steps.
// detail/core/tuned_constants.hpp says how such constants are chosen, and defines the terms.

#include <cstddef>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL::tuned {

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
/// With perfectly correlated assets, nothing diffuses along some axis. For the Greeks, that axis is given an artificial
/// deviation of this number divided by its number of cells. That spans about ten cells: fewer leave gamma noisy, and
/// more leave too large a bias for extrapolation to remove.
inline constexpr double still_axis_blur = 60;
/// When the sign of gamma chooses the variance, nodes crowd within this many deviations of a jump in the payoff.
inline constexpr double nonlinear_step_width = 5e-4;

/// Under stochastic local volatility the variance has this share of the spot's cells, before trials adjust it.
inline constexpr double levered_share_of_cells = 0.35;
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
/// Even on the nodes, the tip of the exercise region along a ridge leaves an error of order 3/2. Extrapolation at
/// second order misses a fifth of each change in that.
inline constexpr double pinned_ridge_roughness = 0.25;

/// The likely error of the coarsest mesh of a short rate, as a multiple of the variance of the rate's integral.
inline constexpr double coarsest_rate_error = 0.1;

}  // namespace freebound::FREEBOUND_DETAIL::tuned
