#pragma once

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

/// How distances along a state are measured. A price is positive and moves in proportion, so its distances are
/// logarithms of ratios. A state of either sign has a fixed `length`, and its distances are differences over that.
struct Metric {
  double length = 0;
  double centre = 0;  ///< around which a state of either sign is most likely

  [[nodiscard]] bool is_proportional() const { return length == 0; }

  /// How far the state moves for each unit of distance, at x.
  [[nodiscard]] double unit(double x) const { return is_proportional() ? x : length; }
  [[nodiscard]] double distance(double from, double to) const {
    return is_proportional() ? std::log(to / from) : (to - from) / length;
  }
  [[nodiscard]] double moved(double x, double by) const {
    return is_proportional() ? x * std::exp(by) : x + length * by;
  }

  /// A size of which the rounding of states near x is a share.
  [[nodiscard]] double magnitude(double x) const { return std::abs(x) + length; }
};

}  // namespace freebound::FREEBOUND_DETAIL
