#include "dates.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cstddef>
#include <cstdio>
#include <span>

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

std::string_view take_while(std::string_view& text, bool (*fits)(char)) {
  const std::string_view run =
      text.substr(0, static_cast<std::size_t>(std::find_if_not(text.begin(), text.end(), fits) - text.begin()));
  text.remove_prefix(run.size());
  return run;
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
    constexpr std::size_t longest = 10;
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
    constexpr long long seconds_a_day = 86400;
    if (k == 0 && field->digits == 8)
      return one_reading(civil_day({number / 10000, 4}, {number / 100 % 100, 2}, {number % 100, 2}));
    if (k == 0 && field->digits == 10) return one_reading(static_cast<Day>(number / seconds_a_day));
  }
  const auto& [first, second, third] = fields;
  if (first.digits == 0) return one_reading(civil_day(third, first, second));
  if (second.digits > 0 && (gaps[1] != gaps[2] || gaps[1].find_first_of("-/.") != 0 || gaps[1].size() > 1)) return {};
  if (first.digits == 4) return one_reading(civil_day(first, second, third));
  if (second.digits == 0) return one_reading(civil_day(third, second, first));
  if (third.digits == 2 && gaps[1] == "-") return {};  // the year might come first
  return {civil_day(third, second, first), civil_day(third, first, second)};
}

}  // namespace

std::string day_text(Day day) {
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(day))};
  std::array<char, 32> text{};
  (void)std::snprintf(text.data(), text.size(), "%04d-%02u-%02u", static_cast<int>(date.year()),
                      static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  return text.data();
}

ParsedDate parse_date(std::string_view text) {
  text = trim(text);
  const ParsedDate date = take_date(text);
  const bool has_time = text.find(':') != std::string_view::npos && text.find_first_of("T ,") == 0;
  return text.empty() || has_time ? date : ParsedDate{};
}

std::string_view find_date(std::string_view text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (i > 0 && (is_digit(text[i - 1]) || is_letter(text[i - 1]))) continue;
    constexpr std::size_t longest = 40, timestamp = 10;
    const std::string_view window = text.substr(i, longest);
    std::string_view rest = window;
    if (!take_date(rest)) continue;
    const std::string_view date = window.substr(0, window.size() - rest.size());
    if (date.size() != timestamp || !std::all_of(date.begin(), date.end(), is_digit)) return date;
  }
  return {};
}

void DateOrder::learn_from(std::string_view cell) {
  const ParsedDate date = parse_date(cell);
  day_first |= date.day_first && !date.month_first;
  month_first |= date.month_first && !date.day_first;
}

std::optional<Day> DateOrder::settle(const ParsedDate& date) const {
  if (day_first != month_first) return day_first ? date.day_first : date.month_first;
  if (date.day_first && date.month_first && date.day_first != date.month_first) return std::nullopt;
  return date.day_first ? date.day_first : date.month_first;
}

}  // namespace book
