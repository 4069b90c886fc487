#pragma once

// A contract chosen at run time.

#include <variant>

#include "freebound/contracts/asian.hpp"
#include "freebound/contracts/barrier.hpp"
#include "freebound/contracts/compound.hpp"
#include "freebound/contracts/forward_start.hpp"
#include "freebound/contracts/lookback.hpp"
#include "freebound/contracts/multi_asset.hpp"

namespace freebound {

/// Any contract that a row of a book can describe. It holds no functions, so it leaves out Structured and callable
/// payoffs.
using AnyContract = std::variant<AnyOption, Barrier<AnyOption>, Compound, Asian, FloatingAsian, Lookback,
                                 FloatingLookback, ForwardStart, Option<Rainbow<2>, AnyExercise>, Option<Rainbow<3>, AnyExercise>>;

}  // namespace freebound
