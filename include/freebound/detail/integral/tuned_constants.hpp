#pragma once

// The constants of the integral equation's error estimate.
// detail/core/tuned_constants.hpp says how such constants are chosen, and defines the terms.

#include <cstddef>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL::tuned {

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

}  // namespace freebound::FREEBOUND_DETAIL::tuned
