#pragma once

// The empirical constants of the sensitivities: the sizes of their bumps, and how far they must settle.

#include <array>
#include <limits>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL::tuned {

/// A sensitivity has converged when it changes by at most this share of itself between levels, which leaves it within
/// 0.3%. Each step of a curve is rougher than their sum, and with the Greeks' share one would often ask for another
/// level.
inline constexpr double sensitivity_share = 1.5e-3;

/// Vanna and volga have converged when they change by at most this share of themselves between levels. They are
/// differences of differences, and to hold them to the Greeks' share would take several times the work.
inline constexpr double curvature_share = 5e-3;

/// On a grid, vanna and volga come from shifting the volatility by this share of itself at the first level, and by
/// `vol_shift_fall` times as much at each later one. A shift must move an exercise boundary over some cells, or the
/// second difference would show only how the boundary crosses one.
inline constexpr double first_vol_shift = 0.06, vol_shift_fall = 0.75;
/// The same share for a tree or a front method, whose neighbours last through all the levels.
inline constexpr double mesh_vol_shift = 0.02;

/// A number is bumped by this share of the distance over which the value curves. A bump may change a mesh a little, and
/// must then be large beside the mesh's error. A formula or quadrature has no such need.
inline constexpr double mesh_bump_share = 4e-3, smooth_bump_share = 5e-4;

/// The integral equation is solved a second time, with the volatility higher by this share of itself. A smaller shift
/// would show the rounding of vega, and a larger one would more often change how the boundary is cut into pieces.
inline constexpr double integral_vol_shift = 1e-5;

/// A vega bucket has settled when its error is at most this share of the sum of all the buckets' sizes, and a sticky
/// delta when it is this share of itself. The estimates are cautious, and the true errors are a tenth of that or less.
/// Gamma and theta are rougher, since a fitted local volatility has ripples.
inline constexpr double smile_share = 1e-2, smile_curvature_share = 3e-2;
/// Each may also err by the tolerance over a large day's move: in the volatility, in the spot as a share of itself, or
/// in time. The spot's is no more than a deviation over the contract's life.
inline constexpr double smile_vol_move = 0.05, smile_spot_move = 0.03, smile_time_move = 3.0 / 365;
/// This share of the change between two levels is taken to be erratic, as it is where a jump lies on a bucket's strike.
inline constexpr double smile_roughness = 0.5;
/// At the first, second and later levels that agree with the price, the risk is returned if its errors are within so
/// many times those that would settle it. Each level costs four times the last, and beside a decision that is hours
/// away gamma would take many.
inline constexpr std::array smile_unrest_allowed{1.0, 10.0, 10.0, std::numeric_limits<double>::max()};
/// For the sticky Greeks the spot is moved by this share of a deviation at the first level. On a fitted surface
/// a larger move meets the ripples of the local volatility, and a smaller one the mesh's noise.
inline constexpr double first_smile_move = 0.03;

}  // namespace freebound::FREEBOUND_DETAIL::tuned
