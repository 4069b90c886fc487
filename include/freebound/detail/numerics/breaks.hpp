#pragma once

// Finds and measures the breaks (kinks and jumps) of a function that is known only by its values, such as a caller's
// payoff. The grids need them to place nodes and to keep their order of convergence.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/numerics/containers.hpp"
#include "freebound/detail/numerics/function_ref.hpp"
#include "freebound/detail/numerics/host.hpp"
#include "freebound/detail/numerics/metric.hpp"
#include "freebound/detail/numerics/sorting.hpp"

namespace freebound::FREEBOUND_DETAIL {

using FunctionOfOne = FunctionRef<double(double)>;

/// The relative accuracy to which a break's position is known.
inline constexpr double kink_width = 1e-12;

/// How a function changes across a point: right limit minus left limit, of the value and of the slope.
struct Break {
  double value, slope;
};

/// Measures a break that lies between `left` and `right`, which differ by little more than rounding. The one-sided
/// slopes come from points `step` further out.
inline Break measure_break(FunctionOfOne f, double left, double right, double step) {
  const double below = f(left);
  const double above = f(right);
  return {above - below, ((f(right + step) - above) - (below - f(left - step))) / step};
}

/// Narrows an interval onto the point where f bends most, by keeping the half with the largest second difference.
class BreakSearch {
 public:
  Interval around;

  BreakSearch(FunctionOfOne f, const Interval& start)
      : around(start), f_(f), values_{f(start.low), 0, f((start.low + start.high) / 2), 0, f(start.high)} {}

  BreakSearch& halve(int times) {
    for (int halving = 0; halving < times; ++halving) {
      const double quarter = (around.high - around.low) / 4;
      values_[1] = f_(around.low + quarter);
      values_[3] = f_(around.high - quarter);
      const auto bend = [&](std::size_t k) { return std::abs(values_[k] - 2 * values_[k + 1] + values_[k + 2]); };
      const std::size_t outer = bend(0) > bend(2) ? 0 : 2;
      const std::size_t kept = bend(1) >= bend(outer) ? 1 : outer;
      around.low += quarter * static_cast<double>(kept);
      around.high = around.low + 2 * quarter;
      values_ = {values_[kept], 0, values_[kept + 1], 0, values_[kept + 2]};
    }
    return *this;
  }

  [[nodiscard]] double middle() const { return (around.low + around.high) / 2; }

  /// Returns the second difference over the width. That doubles with each halving around a jump, stays within a factor
  /// of two around a kink, and halves where f is smooth.
  [[nodiscard]] double sharpness() const {
    return std::abs(values_[0] - 2 * values_[2] + values_[4]) / (around.high - around.low);
  }

 private:
  FunctionOfOne f_;
  std::array<double, 5> values_;  // at the ends and the quarters
};

/// Calls visit(interval) around each place where the values y, on the smoothly spaced points x, bend sharply enough to
/// suggest a break. It goes by their third differences. Values far below `size` count as zero.
inline void for_each_sharp_bend(Span<const double> x, Span<const double> y, double size,
                                FunctionRef<void(const Interval&)> visit) {
  constexpr double standout = 8;      // a break's third difference exceeds its smooth neighbours' by this factor
  constexpr double rounding = 1e-12;  // differences below this fraction of the values are rounding error
  // Each pass takes divided differences of the pass before. At the end, twist[i] is the size of the third difference
  // over the points i to i + 3.
  Array<double> twist;
  twist.append(y);
  for (std::size_t order = 1; order <= 3; ++order) {
    for (std::size_t i = 0; i + order < x.size(); ++i) {
      twist[i] = (twist[i + 1] - twist[i]) / (x[i + order] - x[i]);
      if (order == 3)
        twist[i] = std::abs(6 * twist[i] * (x[i + 1] - x[i]) * (x[i + 2] - x[i + 1]) * (x[i + 3] - x[i + 2]));
    }
  }
  for (std::size_t i = 3; i + 6 < x.size(); ++i) {
    const double floor = rounding * (size + std::abs(y[i + 1]) + std::abs(y[i + 2]));
    const bool peak = twist[i] >= twist[i - 1] && twist[i] >= twist[i + 1];
    if (peak && twist[i] > standout * std::fmin(twist[i - 3], twist[i + 3]) + floor) {
      visit({x[i], x[i + 3]});
      i += 2;
    }
  }
}

/// Returns the breaks of f in ascending order, from its values at the points x. It merges breaks that are within four
/// points of each other, and can miss a spike that is narrower than the spacing.
inline Array<double> find_breaks(FunctionOfOne f, Span<const double> x, double size = 0) {
  Array<double> y(x.size());
  run_rehearsed([&] {
    for (std::size_t i = 0; i < x.size(); ++i) y[i] = f(x[i]);
  });
  Array<double> breaks;
  constexpr int halvings = 44;  // These reach kink_width.
  for_each_sharp_bend(
      x, y, size, [&](const Interval& around) { breaks.push_back(BreakSearch(f, around).halve(halvings).middle()); });
  return breaks;
}

/// Returns `count` points from one end of the range to the other. For a price they are in geometric progression. For a
/// state of either sign they are evenly spaced near its centre, and geometric far from it.
inline Array<double> scan_points(const Metric& metric, const Interval& range, std::size_t count) {
  const auto place = [&](double x) {
    return metric.is_proportional() ? std::log(x) : std::asinh((x - metric.centre) / metric.length);
  };
  const double ratio = std::exp((place(range.high) - place(range.low)) / static_cast<double>(count - 1));
  double growth = std::exp(place(range.low));
  Array<double> points(count);
  for (double& point : points) {
    point =
        range.nearest(metric.is_proportional() ? growth : metric.centre + metric.length * (growth - 1 / growth) / 2);
    growth *= ratio;
  }
  return points;
}

/// Returns `count` points strictly within a range, which crowd at both its ends.
inline Array<double> points_crowding_at_ends(const Interval& range, std::size_t count) {
  Array<double> points(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double share = (static_cast<double>(i) + 0.5) / static_cast<double>(count);
    points[i] = range.low + (range.high - range.low) * share * share * (3 - 2 * share);
  }
  return points;
}

/// Works as find_breaks does, but then scans closely on each side of every break for another that was merged with it.
/// It keeps only the breaks x for which is_real(x) is true.
inline Array<double> find_close_breaks(FunctionOfOne f, Span<const double> x, double size,
                                       FunctionRef<bool(double)> is_real) {
  constexpr std::size_t merged_points = 6, closer_points = 96, most_breaks = 40000;
  constexpr double narrowest = 1e-6;  // relative to the position; closer breaks count as one
  Array<double> breaks;
  const auto scan = [&](Span<const double> points) {
    for (const double at : find_breaks(f, points, size)) {
      if (is_real(at)) breaks.push_back(at);
    }
  };
  scan(x);
  for (std::size_t k = 0; k < breaks.size() && k < most_breaks; ++k) {
    const double at = breaks[k];
    const auto cell = static_cast<std::size_t>(std::lower_bound(x.begin(), x.end(), at) - x.begin());
    Interval around{x[std::max(cell, merged_points) - merged_points], x[std::min(cell + merged_points, x.size() - 1)]};
    for (const double other : breaks) {
      if (other < at) around.low = std::max(around.low, other);
      if (other > at) around.high = std::min(around.high, other);
    }
    for (const Interval& side : {Interval{around.low, at}, Interval{at, around.high}}) {
      if (side.high - side.low > narrowest * std::abs(at)) scan(points_crowding_at_ends(side, closer_points));
    }
  }
  sort_ascending(breaks);
  return breaks;
}

/// Locates a point among ascending breaks. `passed` counts the breaks at or below the point. `x` is the point moved
/// just clear of its neighbouring breaks, so that a function which jumps there is evaluated on the side that `passed`
/// says.
struct Between {
  double x;
  std::size_t passed = 0;

  Between(Span<const double> breaks, double point, const Metric& metric) : x(point) {
    while (passed < breaks.size() && breaks[passed] <= x) ++passed;
    if (passed > 0) x = std::max(x, breaks[passed - 1] + kink_width * metric.magnitude(breaks[passed - 1]));
    if (passed < breaks.size()) x = std::min(x, breaks[passed] - kink_width * metric.magnitude(breaks[passed]));
  }
};

}  // namespace freebound::FREEBOUND_DETAIL
