#pragma once

// The words of the library's own text files: numbers, dates and times of day. Each has one spelling, which no locale
// changes. A word that is malformed throws InvalidInput.

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cstddef>
#include <istream>
#include <locale>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "freebound/detail/core/checks.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Reads a stream to its end, or until it has given at least `enough` bytes.
inline std::string leading_text(std::istream& in, std::size_t enough) {
  std::string whole;
  std::array<char, 4096> block{};
  // A stream of our own on the same buffer throws nothing, whatever exceptions the caller has asked of theirs.
  std::istream quiet(in.rdbuf());
  while (quiet && whole.size() < enough)
    whole.append(block.data(), static_cast<std::size_t>(quiet.read(block.data(), block.size()).gcount()));
  if (!in || quiet.bad()) throw InvalidInput("the stream cannot be read; does its file exist?");
  return whole;
}

/// Removes the first line from the text, and returns its words. A line ends in LF, CR LF or CR.
inline std::vector<std::string_view> take_line(std::string_view& rest) {
  std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
  rest.remove_prefix(line.size());
  rest.remove_prefix(std::min<std::size_t>(rest.starts_with("\r\n") ? 2 : 1, rest.size()));
  std::vector<std::string_view> words;
  while (!line.empty()) {
    const std::string_view word = line.substr(0, line.find_first_of(" \t"));
    if (!word.empty()) words.push_back(word);
    line.remove_prefix(std::min(word.size() + 1, line.size()));
  }
  return words;
}

/// Quotes the start of a word for a message, with a question mark for each byte that is not printable ASCII.
inline std::string quoted_word(std::string_view word) {
  constexpr std::size_t longest = 40;
  std::string shown(word.substr(0, longest));
  for (char& c : shown) c = c < ' ' || c > '~' ? '?' : c;
  return joined({"'", shown, word.size() > longest ? "...'" : "'"});
}

/// Returns the shortest digits that read back exactly.
inline std::string exact_text(double number) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), number).ptr};
}

/// This uses a stream because libc++ has no std::from_chars for a double before version 20.
inline double number_in(std::string_view word) {
  std::istringstream in{std::string(word)};
  in.imbue(std::locale::classic());
  double number = 0;
  if (!(in >> number) || !in.eof() || !is_finite(number))
    throw InvalidInput(joined({quoted_word(word), " is no finite number"}));
  return number;
}

/// Returns the runs of digits in a word of this form, in which 0 stands for any digit. It returns none for another
/// form.
inline std::vector<int> fields_in(std::string_view word, std::string_view form) {
  std::vector<int> fields{0};
  if (word.size() != form.size()) return {};
  for (std::size_t k = 0; k < form.size(); ++k) {
    if (form[k] == '0' ? word[k] < '0' || word[k] > '9' : word[k] != form[k]) return {};
    if (form[k] == '0')
      fields.back() = 10 * fields.back() + (word[k] - '0');
    else
      fields.push_back(0);
  }
  return fields;
}

inline std::string two_digits(long long number) { return (number < 10 ? "0" : "") + std::to_string(number); }

inline bool is_in_calendar(std::chrono::sys_days date) {
  return date >= std::chrono::sys_days(std::chrono::year(1900) / 1 / 1) &&
         date <= std::chrono::sys_days(std::chrono::year(2300) / 12 / 31);
}

inline std::string date_text(std::string_view field, std::chrono::sys_days date) {
  if (!is_in_calendar(date)) throw InvalidInput(joined({field, " must be from the year 1900 to 2300"}));
  const std::chrono::year_month_day parts(date);
  return joined({std::to_string(static_cast<int>(parts.year())), "-", two_digits(static_cast<unsigned>(parts.month())),
                 "-", two_digits(static_cast<unsigned>(parts.day()))});
}

inline std::chrono::sys_days date_in(std::string_view field, std::string_view word) {
  if (const std::vector<int> parts = fields_in(word, "0000-00-00"); !parts.empty()) {
    const std::chrono::year_month_day date = std::chrono::year(parts[0]) / parts[1] / parts[2];
    if (date.ok() && is_in_calendar(date)) return date;
  }
  throw InvalidInput(joined({field, " must be one such as 2025-03-14"}));
}

inline std::string clock_text(std::string_view field, std::chrono::minutes time) {
  check_range(joined({field, " in minutes"}), static_cast<double>(time.count()), 0, 24 * 60);
  return joined({two_digits(time.count() / 60), ":", two_digits(time.count() % 60)});
}

inline std::chrono::minutes clock_in(std::string_view field, std::string_view word) {
  const std::vector<int> parts = fields_in(word, "00:00");
  if (parts.empty() || parts[1] > 59 || 60 * parts[0] + parts[1] > 24 * 60)
    throw InvalidInput(joined({field, " must be one such as 09:30"}));
  return std::chrono::minutes(60 * parts[0] + parts[1]);
}

}  // namespace freebound::FREEBOUND_DETAIL
