#pragma once

#include <cmath>
#include <concepts>
#include <limits>

#include "freebound/detail/numerics/function_ref.hpp"
#include "freebound/detail/numerics/interpolation.hpp"
#include "freebound/detail/numerics/non_finite.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The derivatives at x of a function that is smooth but for a few kinks and jumps, from the side that has none within
/// three steps. Its values are good to `rounding`. At a kink the slope is NaN and the curvature infinite; at a jump the
/// slope is infinite and the curvature NaN. f is not read below `lowest`.
FREEBOUND_COLD inline Taylor differentiate(FunctionRef<double(double)> f, double x, double step, double rounding,
                                           double lowest = -std::numeric_limits<double>::max()) {
  struct Side {
    Taylor taylor;
    double bends;  // the sizes of its two second differences
    double twist;  // their difference, which is rounding unless a break is near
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

  constexpr double sliver = 1e-8;  // of a step: a few roundings of x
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
