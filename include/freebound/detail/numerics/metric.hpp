#pragma once

// Intervals, and the measure of distance along a state variable. With a Metric, the same mesh code serves a price and a
// state that may be negative, such as a short rate.

#include <cmath>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

struct Interval {
  double low, high;

  [[nodiscard]] bool holds(double x) const { return x >= low && x <= high; }
  [[nodiscard]] double nearest(double x) const { return x < low ? low : (x > high ? high : x); }
  [[nodiscard]] Interval joined(const Interval& other) const {
    return {low < other.low ? low : other.low, high > other.high ? high : other.high};
  }
};

/// How distances along a state are measured. For a price, `length` is 0 and the distance from a to b is ln(b / a); such
/// a metric is called proportional. For a state of either sign, the distance is (b - a) / length.
struct Metric {
  double length = 0;
  double centre = 0;  ///< the value near which a state of either sign is most likely to be

  [[nodiscard]] bool is_proportional() const { return length == 0; }

  /// Returns the change in the state for each unit of distance, at x.
  [[nodiscard]] double unit(double x) const { return is_proportional() ? x : length; }
  [[nodiscard]] double distance(double from, double to) const {
    return is_proportional() ? std::log(to / from) : (to - from) / length;
  }
  [[nodiscard]] double moved(double x, double by) const {
    return is_proportional() ? x * std::exp(by) : x + length * by;
  }

  /// Returns the size against which to measure rounding errors in states near x. It is positive even where a state of
  /// either sign is zero.
  [[nodiscard]] double magnitude(double x) const { return std::abs(x) + length; }
};

}  // namespace freebound::FREEBOUND_DETAIL
