#pragma once

// A discrete dividend, as the models of one asset list them. On its ex-date the spot S becomes
// max(S (1 - share) - cash, 0).

#include "freebound/detail/numerics/non_finite.hpp"

namespace freebound {

/// A discrete dividend. On its ex-date the spot drops by a proportion of itself and then by an amount of cash, but
/// never below zero. A dividend at time 0 or earlier is taken as already paid, and one at expiry is paid before the
/// payoff.
struct Dividend {
  double time = detail::unset;  ///< The ex-date, in years from today. Required.
  double cash = 0;              ///< The amount, in the spot's currency. The default is 0.
  double share = 0;             ///< The proportion of the spot, from 0 to 1. The default is 0.
};

}  // namespace freebound
