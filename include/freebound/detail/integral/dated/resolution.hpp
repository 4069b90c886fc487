#pragma once

// The accuracy settings of the integral equation with dates (see sweep.hpp). The option is solved at each level of this
// table in turn, and the change between levels estimates the error.

#include <array>
#include <cstddef>

#include "freebound/detail/numerics/elementary.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

/// The settings of one level. A deviation is a standard deviation of ln(moneyness), and a piece is a span of time over
/// which the exercise boundary is one polynomial.
struct Resolution {
  double deviations;            ///< how far out paths and normal densities are cut off
  double density;               ///< nodes per deviation, for the values that are tabulated on a date
  double more_carried;          ///< the fewest such nodes beyond the first level's, so that no two levels share a rule
  std::size_t nodes;            ///< collocation nodes in a piece
  std::size_t points;           ///< quadrature points over a piece, in that piece's own equation
  std::size_t finished_points;  ///< quadrature points over a piece once it is solved
  double tolerance;             ///< for |value - payoff| on a piece's boundary, as a fraction of the strike
  Digits digits = Digits::all;  ///< the precision of the normal densities in a sum, whose errors average out
};

/// Each level has about a tenth of the previous level's error from every source, since a comparison of levels would
/// miss a source that did not shrink. The first level is good to 2e-7 of the strike on nearly all listed options, so
/// two levels are enough to confirm a tolerance of 1e-6.
inline constexpr std::array<Resolution, 6> resolutions{{{4.6, 1.2, 0, 4, 5, 8, 1e-6, Digits::half},
                                                        {5.2, 1.5, 4, 6, 7, 12, 2e-7, Digits::half},
                                                        {5.9, 1.85, 8, 8, 11, 16, 2e-8},
                                                        {6.6, 2.3, 12, 12, 16, 24, 2e-9},
                                                        {7.2, 2.9, 16, 16, 22, 36, 2e-10},
                                                        {7.8, 3.6, 20, 20, 28, 48, 2e-11}}};

}  // namespace freebound::FREEBOUND_DETAIL::dated
