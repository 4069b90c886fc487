#pragma once

#include <array>
#include <cstddef>

#include "freebound/detail/numerics/elementary.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

/// The sizes of one level.
struct Resolution {
  double deviations;            ///< beyond which paths and Gaussians are cut off
  double density;               ///< carried nodes for each deviation
  double more_carried;          ///< at least so many more than at the first level, so that no two share a rule
  std::size_t nodes;            ///< of a piece of the boundary
  std::size_t points;           ///< of the integral over a piece, in its own equation
  std::size_t finished_points;  ///< of that integral, once the piece is solved
  double tolerance;             ///< for a piece's misfit, as a share of the strike
  Digits digits = Digits::all;  ///< of the Gaussians in a sum, whose errors average out
};

/// Each level has about a tenth of the last one's error in every respect, or comparing them would miss one. The first
/// is good to 2e-7 of the strike on nearly all listed options, so that two levels prove a tolerance of 1e-6.
inline constexpr std::array<Resolution, 6> resolutions{{{4.6, 1.2, 0, 4, 5, 8, 1e-6, Digits::half},
                                                        {5.2, 1.5, 4, 6, 7, 12, 2e-7, Digits::half},
                                                        {5.9, 1.85, 8, 8, 11, 16, 2e-8},
                                                        {6.6, 2.3, 12, 12, 16, 24, 2e-9},
                                                        {7.2, 2.9, 16, 16, 22, 36, 2e-10},
                                                        {7.8, 3.6, 20, 20, 28, 48, 2e-11}}};

}  // namespace freebound::FREEBOUND_DETAIL::dated
