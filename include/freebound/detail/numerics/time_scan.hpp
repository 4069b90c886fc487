#pragma once

// Scans a caller's functions of time for kinks, jumps and oscillation, so that a grid can choose its time steps to
// suit.

#include <cmath>
#include <concepts>
#include <cstddef>

#include "freebound/detail/numerics/breaks.hpp"
#include "freebound/detail/numerics/containers.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// What the scans of one or more functions have found between today and an expiry.
struct TimeScan {
  Array<double> breaks;  ///< the times of their kinks and jumps, in no order
  double turns = 0;      ///< the largest number of turning points of any one function

  /// Scans f at 2048 times, or at 32768 if the first scan finds many turning points or breaks. It can therefore miss a
  /// feature shorter than a thousandth of the expiry. The times crowd at both ends, to find a jump that is close to
  /// today or to expiry.
  void add(FunctionOfOne f, double expiry) {
    constexpr std::size_t usual_points = 2048;
    constexpr std::size_t most_points = 32768;
    constexpr double busy = 50;
    for (const std::size_t count : {usual_points, most_points}) {
      const Array<double> times = points_crowding_at_ends({0, expiry}, count);
      rehearse([&] {
        for (const double time : times) f(time);
      });
      double changes = 0;
      double last_value = 0;
      double last_change = 0;
      for (std::size_t i = 0; i < count; ++i) {
        const double value = f(times[i]);
        const double change = i > 0 && std::abs(value - last_value) > 1e-12 * std::abs(value) ? value - last_value : 0;
        if (change != 0 && change * last_change <= 0) ++changes;
        if (change != 0) last_change = change;
        last_value = value;
      }
      if (changes == 0) return;
      const Array<double> found = find_close_breaks(f, times, 0, [&](double time) { return is_real(f, time, expiry); });
      if (count == usual_points && changes + static_cast<double>(found.size()) > busy) continue;
      for (const double time : found) breaks.push_back(time);
      turns = std::fmax(turns, changes - 1);
      return;
    }
  }

 private:
  /// Whether f really jumps or has a kink at this time. A true kink's change of slope is the same when measured from
  /// nearer points, whereas that of a sharp but smooth bend shrinks.
  static bool is_real(FunctionOfOne f, double time, double expiry) {
    const double room = std::fmin(time, expiry - time);
    const double width = kink_width * expiry;
    const double step = std::fmin(1e-6 * expiry, room / 2);
    const Break wide = measure_break(f, time - width, time + width, step);
    const Break narrow = measure_break(f, time - width, time + width, step / 8);
    const double rounding = 1e-14 * std::abs(f(time));
    return std::abs(wide.value) > 1e5 * rounding + 1e-9 * std::abs(f(time + step) - f(time + width)) * expiry / step ||
           (std::abs(narrow.slope) > std::abs(wide.slope) / 2 && std::abs(wide.slope) * step > 8 * rounding);
  }
};

}  // namespace freebound::FREEBOUND_DETAIL
