#pragma once

// The constants of the sparse grids on four or more assets. index_axes.hpp defines an index's "bend", and
// an asset's "agreement" with the first variable, which is "turned" to raise it.
// detail/core/tuned_constants.hpp says how such constants are chosen, and defines the terms.

#include <cstddef>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL::tuned {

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
/// Beyond these levels the work is out of reach, and the outermost nodes carry no weight.
inline constexpr std::size_t last_quadrature_level = 20, last_sparse_level = 7;
/// The first state of a sparse grid starts with so many cells and time steps. A cell must be narrower than the
/// diffusion of the first short step, or an American's error varies erratically from one grid to the next.
inline constexpr int first_sparse_cells = 224;
inline constexpr double first_sparse_steps = 12;

}  // namespace freebound::FREEBOUND_DETAIL::tuned
