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

/// An option on N assets whose exercise is chosen at run time.
template <std::size_t N>
using AnyRainbow = Option<Rainbow<N>, AnyExercise>;

/// Any contract that a row of a book can describe. It holds no functions, so it leaves out Structured and callable
/// payoffs.
using AnyContract =
    std::variant<AnyOption, Barrier<AnyOption>, Compound, Asian, FloatingAsian, Lookback, FloatingLookback,
                 ForwardStart, AnyRainbow<2>, AnyRainbow<3>, AnyRainbow<4>, AnyRainbow<5>, AnyRainbow<6>, AnyRainbow<7>,
                 AnyRainbow<8>, AnyRainbow<9>, AnyRainbow<10>>;

}  // namespace freebound
