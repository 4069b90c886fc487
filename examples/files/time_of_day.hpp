#pragma once

// Parses a time of day and its zone, as in 16:00, 4:31 PM EDT or 20:00:00Z.

#include <optional>
#include <string>
#include <string_view>

namespace book {

inline constexpr int minutes_a_day = 24 * 60;

struct Zone {
  enum class Summer { none, american, european };
  int offset = 0;                ///< minutes ahead of UTC, in winter
  Summer summer = Summer::none;  ///< the rule by which its clocks go forward an hour

  bool operator==(const Zone&) const = default;
};

inline constexpr Zone utc{};
inline constexpr Zone new_york{-300, Zone::Summer::american};

/// Returns whether these are the clocks of some part of the United States, at some time of the year.
constexpr bool is_american(const Zone& zone) { return zone.offset >= -480 && zone.offset <= -240; }

struct TimeOfDay {
  int minute = 0;  ///< counted from midnight, and rounded to the nearest
  std::optional<Zone> zone{};
};

/// Parses a time at the start of the text, and removes it from the text. Vendors write EST all year, so EST, EDT and ET
/// all mean the clocks of New York, and likewise for other zones.
std::optional<TimeOfDay> take_time(std::string_view& text);

/// Parse a text that is only a time, or only a zone.
std::optional<TimeOfDay> parse_time(std::string_view text);
std::optional<Zone> parse_zone(std::string_view text);

/// Format a time as in 09:30, and a zone as in ET or +05:30.
std::string minute_text(int minute);
std::string zone_text(const Zone& zone);

}  // namespace book
