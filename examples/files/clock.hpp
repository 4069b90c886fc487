#pragma once

// Counts the time from now until a date, in years of 365 days.

#include <optional>
#include <string>

#include "dates.hpp"

namespace book {

inline constexpr int usual_open = 9 * 60 + 30, usual_close = 16 * 60;

/// Returns the same instant on the clocks of another zone. A moment with no zone is taken to be in that one already.
Moment in_zone(const Moment& moment, const std::optional<Zone>& zone);

/// Returns the last day before this one that is not a Saturday or a Sunday.
Day weekday_before(Day day);

/// Now, on the clocks of one market. If now has a time of day, time counts to the minute, and a date that has none is
/// at the close. Otherwise only whole days count.
class Clock {
 public:
  /// The market's zone is that of its close, or else that of now.
  Clock(const Moment& now, const TimeOfDay& close);

  [[nodiscard]] Day today() const { return today_; }
  /// Now's minute of the day, if it has one.
  [[nodiscard]] const std::optional<int>& minute() const { return minute_; }
  [[nodiscard]] const TimeOfDay& close() const { return close_; }

  /// Returns the moment on the market's clocks.
  [[nodiscard]] Moment local(const Moment& moment) const { return in_zone(moment, close_.zone); }
  [[nodiscard]] double years_until(const Moment& moment) const;

  /// Returns the clock at the last close if the market is shut now, and otherwise this one. It knows no holidays.
  [[nodiscard]] Clock at_last_trade(int open) const;

  /// Formats now as in 2025-03-14, or 2025-03-14 10:00 ET.
  [[nodiscard]] std::string text() const;

 private:
  Day today_;
  std::optional<int> minute_;
  TimeOfDay close_;
};

}  // namespace book
