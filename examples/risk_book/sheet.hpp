#pragma once

// A table of the report, which is written both as CSV and as aligned text.

#include <string>
#include <variant>
#include <vector>

namespace book::risk {

struct Sheet {
  /// A number that is NaN is left blank.
  using Cell = std::variant<std::string, double>;
  using Row = std::vector<Cell>;

  std::string heading;
  std::vector<Row> rows;      ///< The first has the titles.
  bool has_one_unit = false;  ///< All its numbers are shown with the same decimals.

  [[nodiscard]] std::string csv() const;
  /// Shows no more than so many rows below the titles, and says how many more there are.
  [[nodiscard]] std::string text(std::size_t most_rows) const;
};

/// Formats 0.025 as 2.5%, or with its sign, as +2.5%.
std::string percent(double share, bool has_sign = false);

}  // namespace book::risk
