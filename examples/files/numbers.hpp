#pragma once

// Parses numbers as people write them, with a decimal point or comma, thousands separators or a percent sign.

#include <string>
#include <string_view>

namespace book {

/// Records whether a file's unambiguous numbers use a decimal point or a decimal comma.
struct DecimalMarks {
  bool point = false, comma = false;

  void learn_from(std::string_view cell);
};

struct ParsedNumber {
  enum Fault { none, not_a_number, ambiguous };
  double value = 0;
  bool is_percent = false;  ///< the value is already divided by 100
  Fault fault = none;
};

/// Parses forms such as 0.05, 5e-2, 5%, 0,05, 1,234.5 and 1.234,5. A single mark before three digits could be a
/// thousands separator. So 1,234 is ambiguous unless the file uses only decimal commas, and 1.234 is ambiguous if it
/// does.
ParsedNumber parse_number(std::string_view text, const DecimalMarks& marks);

/// Returns the message for a rate or volatility that is so large that its percent sign was probably left out.
std::string percent_doubt(std::string_view word, double value);

}  // namespace book
