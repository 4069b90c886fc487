#pragma once

// A dividend on a known date.

#include "freebound/detail/numerics/non_finite.hpp"

namespace freebound {

/// A drop in the spot, by a share of itself and then by an amount of cash, but never below zero. A dividend at time 0
/// or earlier is already in the spot, and one at expiry counts.
struct Dividend {
  double time = detail::unset;  ///< The ex-date, in years from today.
  double cash = 0;              ///< The amount, in the spot's currency.
  double share = 0;             ///< The proportion of the spot, from 0 to 1.
};

}  // namespace freebound
