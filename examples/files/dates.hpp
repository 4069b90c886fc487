#pragma once

// Parses dates in the formats that spreadsheets and vendors write, and infers whether a file puts the day or the month
// first.

#include <optional>
#include <string>
#include <string_view>

namespace book {

/// A date, as the number of days since 1 January 1970.
using Day = int;

inline double years_between(Day from, Day to) { return (to - from) / 365.0; }

/// Formats a date as in 2025-03-14.
std::string day_text(Day day);

/// The date that a text means if the day comes first, and if the month comes first. The two can differ only if the text
/// is all numbers with the year last. Both are empty if the text is not a date.
struct ParsedDate {
  std::optional<Day> day_first{}, month_first{};

  explicit operator bool() const { return day_first || month_first; }
};

/// Parses forms such as 2025-03-14, 20250314, 14/03/2025, 3/14/25, 14.03.2025, 14-Mar-2025, "Fri Mar 14 2025" and
/// "March 14th, 2025", and seconds since 1970. A time of day may follow, and is ignored.
ParsedDate parse_date(std::string_view text);

/// Returns the first date within a longer text, or an empty view if there is none.
std::string_view find_date(std::string_view text);

/// Records whether a file's unambiguous dates, such as 14/03/2025, put the day first or the month first.
struct DateOrder {
  bool day_first = false, month_first = false;

  void learn_from(std::string_view cell);
  /// Chooses between a date's two readings. Returns nothing if the date is ambiguous and the file's order is not known,
  /// or if the date is impossible in that order.
  [[nodiscard]] std::optional<Day> settle(const ParsedDate& date) const;
};

}  // namespace book
