#pragma once

// Parses dates in the formats that spreadsheets and vendors write, and infers whether a file puts the day or the month
// first.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "time_of_day.hpp"

namespace book {

/// A date, as the number of days since 1 January 1970.
using Day = int;

/// A date, and perhaps a time on it.
struct Moment {
  Day day = 0;
  std::optional<TimeOfDay> time{};
};

/// Programs write midnight, or 23:59:59, for a date that has no time, so this leaves such a time out.
Moment moment_at(Day day, const std::optional<TimeOfDay>& time);

/// Formats a date as in 2025-03-14.
std::string day_text(Day day);

/// The date that a text means if the day comes first, and if the month comes first. The two can differ only if the text
/// is all numbers with the year last. Both are empty if the text is not a date.
struct ParsedDate {
  std::optional<Day> day_first{}, month_first{};
  std::optional<TimeOfDay> time{};
  bool has_odd_time = false;  ///< Something like a time follows the date, but cannot be read.

  explicit operator bool() const { return day_first || month_first; }
};

/// Parses forms such as 2025-03-14, 20250314, 250314, 14/03/2025, 3/14/25, 14.03.2025, 14-Mar-2025, "Fri Mar 14 2025"
/// and "March 14th, 2025", which a time of day may follow. It also parses seconds since 1970, or their thousandths,
/// millionths or billionths, which are in UTC.
ParsedDate parse_date(std::string_view text);

/// Returns whether a number could be a spreadsheet's count of days for a date from 1982 to 2173.
constexpr bool is_serial_date(double number) { return number > 30'000 && number < 100'000; }

/// Parses what parse_date does, and also a spreadsheet's number, whose fraction is the time of day.
ParsedDate parse_date_or_serial(std::string_view text);

/// Returns the first date within a longer text, with any time that follows it, or an empty view if there is none.
std::string_view find_date(std::string_view text);

/// Splits a list at white space, but keeps a time of day with the date before it.
std::vector<std::string> timed_words(std::string_view text);

/// Records whether a file's unambiguous dates, such as 14/03/2025, put the day first or the month first.
struct DateOrder {
  bool day_first = false, month_first = false;

  void learn_from(const ParsedDate& date);
  /// Chooses between a date's two readings. Returns nothing if the date is ambiguous and the file's order is not known,
  /// or if the date is impossible in that order.
  [[nodiscard]] std::optional<Day> settle(const ParsedDate& date) const;
  /// Returns the settled date with its time.
  [[nodiscard]] std::optional<Moment> moment(const ParsedDate& date) const;
};

}  // namespace book
