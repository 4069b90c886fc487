#include "time_of_day.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>

#include "text.hpp"

namespace book {
namespace {

struct NamedZone {
  std::string_view ours, theirs;  ///< `theirs` lists names as bare_name gives them
  Zone zone;
};

constexpr std::array<NamedZone, 10> named_zones{{
    {"UTC", "utc z gmt", utc},
    {"ET", "et est edt eastern useastern americanewyork", new_york},
    {"CT", "ct cst cdt central uscentral americachicago", {-360, Zone::Summer::american}},
    {"MT", "mt mst mdt", {-420, Zone::Summer::american}},
    {"PT", "pt pst pdt pacific uspacific americalosangeles", {-480, Zone::Summer::american}},
    {"BST", "bst europelondon", {0, Zone::Summer::european}},
    {"CET", "cet cest met europeberlin europeparis europezurich", {60, Zone::Summer::european}},
    {"IST", "ist asiakolkata", {330}},
    {"HKT", "hkt sgt asiahongkong asiasingapore", {480}},
    {"JST", "jst kst asiatokyo asiaseoul", {540}},
}};

bool take_char(std::string_view& text, char c) {
  const bool is_there = text.starts_with(c);
  text.remove_prefix(is_there ? 1 : 0);
  return is_there;
}

/// Takes a number of one or two digits, and returns -1 if there are fewer than `fewest`.
int take_digits(std::string_view& text, int fewest) {
  int number = 0;
  int count = 0;
  for (; count < 2 && !text.empty() && is_digit(text.front()); ++count, text.remove_prefix(1))
    number = 10 * number + (text.front() - '0');
  return count < fewest ? -1 : number;
}

/// Takes an offset from UTC such as +05:30, -0400 or +1.
std::optional<int> take_offset(std::string_view& text) {
  std::string_view rest = text;
  const int sign = take_char(rest, '+') ? 1 : (take_char(rest, '-') ? -1 : 0);
  const int hours = take_digits(rest, 1);
  const int minutes = take_digits(rest, take_char(rest, ':') ? 2 : 0);
  if (sign == 0 || hours < 0 || hours > 14 || minutes < 0 || minutes > 59) return std::nullopt;
  text = rest;
  return sign * (60 * hours + minutes);
}

/// Takes the spaces and the word that come next, and returns the word's bare_name.
std::string take_word(std::string_view& text) {
  take_while(text, [](char c) { return c == ' ' || c == '('; });
  const std::string_view word =
      take_while(text, [](char c) { return is_letter(c) || c == '/' || c == '_' || c == '.'; });
  take_char(text, ')');
  return bare_name(word);
}

std::optional<Zone> take_zone(std::string_view& text) {
  std::string_view rest = text;
  const std::string word = take_word(rest);
  const auto named = std::find_if(named_zones.begin(), named_zones.end(),
                                  [&](const NamedZone& zone) { return !word.empty() && is_listed(word, zone.theirs); });
  std::optional<Zone> zone = named == named_zones.end() ? std::nullopt : std::optional(named->zone);
  if (word.empty() || zone == utc) {
    if (const std::optional<int> offset = take_offset(rest)) zone = Zone{*offset};
  }
  if (zone) text = rest;
  return zone;
}

}  // namespace

std::optional<TimeOfDay> take_time(std::string_view& text) {
  std::string_view rest = text;
  int hour = take_digits(rest, 1);
  const bool has_minutes = take_char(rest, ':');
  const int minute = has_minutes ? take_digits(rest, 2) : 0;
  const bool has_seconds = has_minutes && take_char(rest, ':');
  const int second = has_seconds ? take_digits(rest, 2) : 0;
  if (has_seconds && take_char(rest, '.')) take_while(rest, is_digit);
  if (hour < 0 || minute < 0 || minute > 59 || second < 0 || second > 60 || (!rest.empty() && is_digit(rest.front())))
    return std::nullopt;
  std::string_view after_half = rest;
  if (const std::string half = take_word(after_half); (half == "am" || half == "pm") && hour <= 12) {
    hour = hour % 12 + (half == "pm" ? 12 : 0);
    rest = after_half;
  } else if (!has_minutes) {
    return std::nullopt;
  }
  const int minutes = 60 * hour + minute + (second >= 30 ? 1 : 0);
  if (minutes > minutes_a_day) return std::nullopt;
  text = rest;
  return TimeOfDay{minutes, take_zone(text)};
}

std::optional<TimeOfDay> parse_time(std::string_view text) {
  text = trim(text);
  const std::optional<TimeOfDay> time = take_time(text);
  return text.empty() ? time : std::nullopt;
}

std::optional<Zone> parse_zone(std::string_view text) {
  const std::optional<Zone> zone = take_zone(text);
  return text.empty() ? zone : std::nullopt;
}

std::string minute_text(int minute) {
  std::array<char, 32> text{};
  (void)std::snprintf(text.data(), text.size(), "%02d:%02d", minute / 60, minute % 60);
  return text.data();
}

std::string zone_text(const Zone& zone) {
  for (const NamedZone& named : named_zones) {
    if (named.zone == zone) return std::string(named.ours);
  }
  return (zone.offset < 0 ? "-" : "+") + minute_text(std::abs(zone.offset));
}

}  // namespace book
