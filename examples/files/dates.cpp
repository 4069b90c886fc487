#include "dates.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <span>
#include <utility>

#include "numbers.hpp"
#include "text.hpp"

namespace book {
namespace {

constexpr std::array<std::string_view, 12> month_names{"january",   "february", "march",    "april",
                                                       "may",       "june",     "july",     "august",
                                                       "september", "october",  "november", "december"};
constexpr std::array<std::string_view, 7> weekday_names{"monday", "tuesday",  "wednesday", "thursday",
                                                        "friday", "saturday", "sunday"};

/// Returns the position, counted from 1, of the name that starts with `word`. Returns 0 if there is none, or if the
/// word has fewer than three letters.
int place_among(std::span<const std::string_view> names, const std::string& word) {
  const auto found =
      std::find_if(names.begin(), names.end(), [&](std::string_view name) { return name.starts_with(word); });
  return word.size() < 3 || found == names.end() ? 0 : static_cast<int>(found - names.begin()) + 1;
}

bool is_date_gap(char c) { return std::string_view(" -/.,'").find(c) != std::string_view::npos; }

/// One part of a date: a number, or a month's name, for which `digits` is 0.
struct DateField {
  long long value = 0;
  std::size_t digits = 0;
};

std::optional<DateField> take_field(std::string_view& text) {
  if (const std::string_view digits = take_while(text, is_digit); !digits.empty()) {
    DateField field{0, digits.size()};
    constexpr std::size_t longest = 8;
    if (digits.size() > longest) return std::nullopt;
    std::from_chars(digits.data(), digits.data() + digits.size(), field.value);
    for (const std::string_view ordinal : {"st", "nd", "rd", "th"})
      text.remove_prefix(text.starts_with(ordinal) ? 2 : 0);
    return field;
  }
  const int month = place_among(month_names, normal_name(take_while(text, is_letter)));
  return month > 0 ? std::optional(DateField{month}) : std::nullopt;
}

std::optional<Day> civil_day(const DateField& year, const DateField& month, const DateField& day) {
  if ((year.digits != 2 && year.digits != 4) || month.digits > 2 || day.digits == 0 || day.digits > 2)
    return std::nullopt;
  const long long whole_year = year.digits == 4 ? year.value : year.value + (year.value < 70 ? 2000 : 1900);
  const std::chrono::year_month_day date{std::chrono::year(static_cast<int>(whole_year)),
                                         std::chrono::month(static_cast<unsigned>(month.value)),
                                         std::chrono::day(static_cast<unsigned>(day.value))};
  if (!date.ok() || whole_year < 1900 || whole_year > 2300) return std::nullopt;
  return static_cast<Day>(std::chrono::sys_days(date).time_since_epoch().count());
}

ParsedDate one_reading(const std::optional<Day>& day) { return {day, day}; }

/// Parses a date at the start of the text, and removes it from the text.
ParsedDate take_date(std::string_view& text) {
  if (std::string_view rest = text; place_among(weekday_names, normal_name(take_while(rest, is_letter))) > 0) {
    take_while(rest, is_date_gap);
    text = rest;
  }
  std::array<DateField, 3> fields;
  std::array<std::string_view, 3> gaps;
  for (std::size_t k = 0; k < fields.size(); ++k) {
    if (k > 0) gaps.at(k) = take_while(text, is_date_gap);
    const std::optional<DateField> field = take_field(text);
    if (!field) return {};
    fields.at(k) = *field;
    const long long number = field->value;
    if (k == 0 && field->digits == 8)
      return one_reading(civil_day({number / 10000, 4}, {number / 100 % 100, 2}, {number % 100, 2}));
  }
  const auto& [first, second, third] = fields;
  if (first.digits == 0) return one_reading(civil_day(third, first, second));
  if (second.digits > 0 && (gaps[1] != gaps[2] || gaps[1].find_first_of("-/.") != 0 || gaps[1].size() > 1)) return {};
  if (first.digits == 4) return one_reading(civil_day(first, second, third));
  if (second.digits == 0) return one_reading(civil_day(third, second, first));
  if (third.digits == 2 && gaps[1] == "-") return {};  // the year might come first
  return {civil_day(third, second, first), civil_day(third, first, second)};
}

/// Takes a time that follows a date, with whatever joins the two, as in T16:00, ", 16:00" or " at 4:00 PM".
std::optional<TimeOfDay> take_joined_time(std::string_view& text) {
  const auto is_gap = [](char c) { return std::string_view(" ,@_-").find(c) != std::string_view::npos; };
  std::string_view rest = text;
  take_while(rest, is_gap);
  for (const std::string_view word : {"T", "at "}) rest.remove_prefix(rest.starts_with(word) ? word.size() : 0);
  take_while(rest, is_gap);
  const std::optional<TimeOfDay> time = rest.size() < text.size() ? take_time(rest) : std::nullopt;
  if (time) text = rest;
  return time;
}

/// Returns the date and time so many days after the start of 1970.
ParsedDate days_since_1970(double days, const std::optional<Zone>& zone) {
  const double whole = std::floor(days + 0.5 / minutes_a_day / 60);
  const Moment moment = moment_at(static_cast<Day>(whole),
                                  TimeOfDay{static_cast<int>(std::lround((days - whole) * minutes_a_day)), zone});
  return {moment.day, moment.day, moment.time};
}

/// Parses a date that is one number, other than yyyymmdd. Its count of digits says which kind it is.
ParsedDate numbered_date(std::string_view text) {
  constexpr std::size_t digits_of_seconds = 10, digits_of_nanoseconds = 19;
  const std::string_view digits = take_while(text, is_digit);
  const auto value = [&](std::size_t first, std::size_t count) {
    long long number = 0;
    std::from_chars(digits.data() + first, digits.data() + first + count, number);
    return number;
  };
  if (digits.size() == 6 && text.empty())
    return one_reading(civil_day({value(0, 2), 2}, {value(2, 2), 2}, {value(4, 2), 2}));
  const bool is_fraction = text.empty() || (text.front() == '.' && std::all_of(text.begin() + 1, text.end(), is_digit));
  if (!is_fraction || digits.size() < digits_of_seconds || digits.size() > digits_of_nanoseconds ||
      digits.size() % 3 != 1)
    return {};
  return days_since_1970(static_cast<double>(value(0, digits_of_seconds)) / (60 * minutes_a_day), utc);
}

}  // namespace

Moment moment_at(Day day, const std::optional<TimeOfDay>& time) {
  return {day, time && time->minute % minutes_a_day != 0 ? time : std::nullopt};
}

std::string day_text(Day day) {
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(day))};
  std::array<char, 32> text{};
  (void)std::snprintf(text.data(), text.size(), "%04d-%02u-%02u", static_cast<int>(date.year()),
                      static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  return text.data();
}

ParsedDate parse_date(std::string_view text) {
  text = trim(text);
  if (const ParsedDate numbered = numbered_date(text)) return numbered;
  ParsedDate date = take_date(text);
  // A remark in brackets may follow, as in "03/07/25 (w)".
  if (text.ends_with(')') && text.find(" (") != std::string_view::npos) text = text.substr(0, text.rfind(" ("));
  if (!date || text.empty()) return date;
  const bool is_like_time = text.find(':') != std::string_view::npos && text.find_first_of("T ,") == 0;
  date.time = moment_at(0, take_joined_time(text)).time;
  if (text.empty()) return date;
  return is_like_time ? ParsedDate{date.day_first, date.month_first, std::nullopt, true} : ParsedDate{};
}

ParsedDate parse_date_or_serial(std::string_view text) {
  constexpr double serial_of_1970 = 25569;
  if (const ParsedDate date = parse_date(text)) return date;
  const ParsedNumber number = parse_number(trim(text), {.comma = text.find(',') != std::string_view::npos});
  const bool is_serial = number.fault == ParsedNumber::none && is_serial_date(number.value);
  return is_serial ? days_since_1970(number.value - serial_of_1970, std::nullopt) : ParsedDate{};
}

std::string_view find_date(std::string_view text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (i > 0 && (is_digit(text[i - 1]) || is_letter(text[i - 1]))) continue;
    constexpr std::size_t longest = 80;
    const std::string_view window = text.substr(i, longest);
    std::string_view rest = window;
    if (!take_date(rest)) continue;
    take_joined_time(rest);
    return window.substr(0, window.size() - rest.size());
  }
  return {};
}

std::vector<std::string> timed_words(std::string_view text) {
  std::vector<std::string> parts = split_words(text);
  std::vector<std::string> words;
  words.reserve(parts.size());
  for (std::string& word : parts) {
    // What follows the word's last colon may be the value that goes with the time, as in 2025-03-14 09:30:1.5.
    const auto continues = [&](std::string_view part) {
      const ParsedDate date = parse_date(words.back() + " " + std::string(part));
      return date && !date.has_odd_time;
    };
    const bool may_continue =
        !words.empty() && (word.find(':') <= 2 || is_letter(word.front())) && parse_date(words.back());
    if (may_continue && (continues(word) || continues(std::string_view(word).substr(0, word.rfind(':')))))
      words.back() += " " + word;
    else
      words.push_back(std::move(word));
  }
  return words;
}

void DateOrder::learn_from(const ParsedDate& date) {
  day_first |= date.day_first && !date.month_first;
  month_first |= date.month_first && !date.day_first;
}

std::optional<Day> DateOrder::settle(const ParsedDate& date) const {
  if (day_first != month_first) return day_first ? date.day_first : date.month_first;
  if (date.day_first && date.month_first && date.day_first != date.month_first) return std::nullopt;
  return date.day_first ? date.day_first : date.month_first;
}

std::optional<Moment> DateOrder::moment(const ParsedDate& date) const {
  const std::optional<Day> day = settle(date);
  return day ? std::optional(Moment{*day, date.time}) : std::nullopt;
}

}  // namespace book
