#pragma once

// The constants of the error estimate, and of the tests that a sensitivity has settled.
// detail/core/tuned_constants.hpp says how such constants are chosen, and defines the terms.

#include <cstddef>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL::tuned {

/// A continuous mean is extrapolated from so many dates, and twice and four times as many. The last correction, times
/// the factor, is taken as its error; the factor allows for a fall that is slower than the fourth power.
inline constexpr double coarsest_mean_cells = 8, romberg_factor = 3;

// ---- Comparing the levels of a grid or tree

/// From level to level, extrapolated changes are trusted to fall by at most this many times the ratio expected of the
/// raw changes. A faster fall is taken to be luck.
inline constexpr double fastest_fall = 2;
/// If extrapolated changes fall by `brisk_fall` at each level and keep their sign, those still to come add up to a
/// fifth of the last. The estimate takes a third, for safety.
inline constexpr double brisk_fall = 6, brisk_share = 1.0 / 3;
/// Raw changes should fall by the ratio that the method's order implies. If they fall by less than this fraction of
/// that ratio, the sequence counts as erratic, since it may be further from its limit than it seems.
inline constexpr double least_fall = 0.5;
/// At the third level only one fall has been observed, so it must lie between these multiples of the expected ratio.
inline constexpr double least_first_fall = 0.75, most_first_fall = 1.5;
/// The error of an erratic sequence is taken to be this many times its last extrapolated change.
inline constexpr double erratic_factor = 2;
/// Two levels cannot show how fast the error falls, and may agree by chance. Their error is taken to be this many times
/// their raw change.
inline constexpr double two_level_factor = 4;
/// A single solve of a fixed size has no error estimate. It is rejected only if it violates its bounds by more than
/// this fraction of the scale.
inline constexpr double gross_error = 0.1;
/// Within the default work limit, no grid reaches an error below about this fraction of the scale.
inline constexpr double best_grid_error = 1e-9;
/// With half levels, the error is at least this multiple of the change from the half level before. Where an exercise
/// boundary slows the convergence most, the changes still to come add up to 1.6 times that change.
inline constexpr double half_level_factor = 2;
/// That leaves the change over a whole level only to expose an agreement by chance, for which this share of it will do.
inline constexpr double whole_level_share = 1.0 / 3;
/// On the first meshes an exercise boundary's error may stand still for three half levels. So the first estimate counts
/// the whole level's change in full, and at least this fraction of the raw change.
inline constexpr double first_half_level_roughness = 0.08;

// ---- Comparing the levels of the integral equation or the Fourier integral

/// Two levels are also compared this many deviations to each side of the spot. These results are smooth in the spot, so
/// the distance can exceed `algebraic_probe`.
inline constexpr double spectral_probe = 0.5;
/// No level is more than forty times as accurate as the one before, so the estimate also includes this fraction of the
/// previous change.
inline constexpr double spectral_memory = 1.0 / 40;

// ---- When a sensitivity has converged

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
/// The search for an implied volatility may start from a method's first level alone, if that is known to be close. Its
/// vega then has this relative error, and its price is usually within this fraction of the scale.
inline constexpr double scouted_vega_share = 0.01, scouted_price_error = 3e-7;

}  // namespace freebound::FREEBOUND_DETAIL::tuned
