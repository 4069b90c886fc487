#pragma once

// Numerical differentiation of a function that may have kinks and jumps, such as the price at zero volatility.

#include <cmath>
#include <concepts>
#include <limits>

#include "freebound/detail/numerics/function_ref.hpp"
#include "freebound/detail/numerics/interpolation.hpp"
#include "freebound/detail/numerics/non_finite.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Returns the value and first two derivatives of f at x. The differences are one-sided, on the side that has no kink
/// or jump within three steps. `rounding` is the absolute error in f's values. At a kink the slope is NaN and the
/// curvature infinite; at a jump the slope is infinite and the curvature NaN. f is not evaluated below `lowest`.
FREEBOUND_COLD inline Taylor differentiate(FunctionRef<double(double)> f, double x, double step, double rounding,
                                           double lowest = -std::numeric_limits<double>::max()) {
  struct Side {
    Taylor taylor;
    double bends;  // the sum of the sizes of this side's two second differences
    double twist;  // their difference, which is negligible unless a kink or jump is near
  };
  const double here = f(x);
  const auto side = [&](double h) {
    const double first = f(x + h) - here;
    const double second = f(x + 2 * h) - here;
    const double bend = second - 2 * first;
    const double next_bend = f(x + 3 * h) - here - 2 * second + first;
    return Side{{here, (first - bend / 2) / h, std::abs(bend) > rounding ? bend / (h * h) : 0},
                std::abs(bend) + std::abs(next_bend),
                std::abs(next_bend - bend)};
  };
  const Side above = side(step);
  const bool is_at_the_end = x - 3 * step < lowest;
  const Side below = is_at_the_end ? above : side(-step);

  constexpr double sliver = 1e-8;  // a fraction of a step that amounts to a few rounding errors in x
  const double gap = above.taylor.slope - below.taylor.slope;
  const double leap = f(x + sliver * step) - (is_at_the_end ? here : f(x - sliver * step));
  if (std::abs(leap) > rounding + std::abs(gap) * step / 100 + 8 * sliver * step * std::abs(above.taylor.slope))
    return {here, std::copysign(infinite, leap), unset};
  const double blur = 8 * (above.bends + below.bends + rounding);
  if (std::abs(gap) * step > blur && above.twist + below.twist < 8 * rounding + sliver * std::abs(gap) * step)
    return {here, unset, std::copysign(infinite, gap)};
  return above.bends <= below.bends ? above.taylor : below.taylor;
}

}  // namespace freebound::FREEBOUND_DETAIL
