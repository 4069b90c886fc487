#pragma once

// The constants that give a path variable its nodes.
// detail/core/tuned_constants.hpp says how such constants are chosen, and defines the terms.

#include <cstddef>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL::tuned {

/// A path variable has about this many cells where the first state has 32, and they grow as that power of the state's.
/// It needs fewer if its events make no kinks. Over 600 random Asians, fewer cells took more levels and more time.
inline constexpr double path_cells = 28, smooth_path_cells = 18, path_cell_power = 0.45;
/// Each corner of a path variable costs several sheets. Beyond so many, those furthest from the likely paths are left
/// to the refinement.
inline constexpr std::size_t most_path_corners = 32;
/// With fewer dates than this, a path variable that follows the state is smooth enough to need far fewer nodes than it.
inline constexpr std::size_t least_dates_sharing_nodes = 3;

}  // namespace freebound::FREEBOUND_DETAIL::tuned
