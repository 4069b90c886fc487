#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>

#include "freebound/detail/numerics/breaks.hpp"
#include "freebound/detail/numerics/containers.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// What functions of time do between today and an expiry.
struct TimeScan {
  Array<double> breaks;  ///< the times of their kinks and jumps, in no order
  double turns = 0;      ///< the most times that any one turns round

  /// It looks at 2048 times, or 32768 if those show a busy function, so it can miss a spell shorter than a thousandth
  /// of the expiry. They crowd at both ends, to find a step that is close to either.
  void add(FunctionOfOne f, double expiry) {
    constexpr std::size_t usual_points = 2048;
    constexpr std::size_t most_points = 32768;
    constexpr double busy = 50;
    for (const std::size_t count : {usual_points, most_points}) {
      const Array<double> times = points_crowding_at_ends({0, expiry}, count);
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
  /// A true kink measures the same from nearer points, where a sharp bend fades.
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
