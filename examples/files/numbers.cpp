#include "numbers.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "text.hpp"

namespace book {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

/// Returns whether the text is digits in groups of three, such as -1,234,567.
bool is_grouped(std::string_view text, char mark) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  if (text.size() < 5 || text.size() % 4 == 0 || text.front() == '0') return false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if ((text.size() - i) % 4 == 0 ? text[i] != mark : !is_digit(text[i])) return false;
  }
  return true;
}

/// Parses the whole text as a double. This uses fast_float because libc++ has no std::from_chars for a double before
/// version 20.
std::optional<double> plain_number(std::string_view text) {
  double value = 0;
  const auto [end, error] = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  // Older versions of fast_float silently round a number that is out of range to zero or infinity.
  const bool is_rounded_away =
      (value == 0 || std::isinf(value)) && text.find_first_of("123456789") < text.find_first_of("eE");
  return is_rounded_away ? std::nullopt : std::optional(value);
}

/// Removes thousands separators and turns a decimal comma into a point, as from_chars requires. Returns false if a mark
/// is ambiguous.
bool normalise_marks(std::string& text, const DecimalMarks& marks) {
  const std::size_t last = text.find_last_of(".,");
  if (last == nowhere) return true;
  const char mark = text[last];
  const char other = mark == '.' ? ',' : '.';
  if (is_grouped(text, mark) && text.find(mark) != last) {
    std::erase(text, mark);
    return true;
  }
  if (is_grouped(std::string_view(text).substr(0, last), other)) {
    std::erase(text, other);
  } else if (text.find(other) != nowhere) {
    return true;  // it will not parse
  } else if (is_grouped(text, mark) ? (mark == '.' ? marks.comma && !marks.point : !marks.comma || marks.point)
                                    : mark == ',' && marks.point && !marks.comma) {
    return false;
  }
  std::replace(text.begin(), text.end(), ',', '.');
  return true;
}

}  // namespace

void DecimalMarks::learn_from(std::string_view cell) {
  const std::size_t last = cell.find_last_of(".,");
  if (last == nowhere || is_grouped(cell, cell[last]) || last + 1 == cell.size() || !is_digit(cell[last + 1])) return;
  (cell[last] == '.' ? point : comma) = true;
}

ParsedNumber parse_number(std::string_view text, const DecimalMarks& marks) {
  if (const std::optional<double> value = plain_number(text); value && !marks.comma) return {*value};

  ParsedNumber result{.is_percent = text.ends_with('%')};
  if (result.is_percent) text = trim(text.substr(0, text.size() - 1));
  constexpr std::string_view unicode_minus = "\xE2\x88\x92";
  const bool is_negative = text.starts_with(unicode_minus);
  const bool has_plus = text.starts_with('+') && !text.starts_with("+-");
  std::string digits(is_negative ? 1 : 0, '-');
  digits += text.substr(is_negative ? unicode_minus.size() : (has_plus ? 1 : 0));
  if (!normalise_marks(digits, marks)) return {.fault = ParsedNumber::ambiguous};
  // Moving the exponent, rather than dividing, makes 6.7% the very same number as 0.067.
  const bool has_exponent = digits.find_first_of("eE") != nowhere;
  const std::optional<double> value = plain_number(result.is_percent && !has_exponent ? digits + "e-2" : digits);
  if (!value) return {.fault = ParsedNumber::not_a_number};
  result.value = result.is_percent && has_exponent ? *value / 100 : *value;
  return result;
}

std::string percent_doubt(std::string_view word, double value) {
  std::array<char, 32> digits{};
  const char* const end =
      std::to_chars(digits.data(), digits.data() + digits.size(), 100 * value, std::chars_format::general, 12).ptr;
  return "without a % sign that means " + std::string(std::as_const(digits).data(), end) + "%; write " +
         std::string(word) + "% or " + std::string(std::as_const(digits).data(), end) + "%, whichever you mean";
}

}  // namespace book
