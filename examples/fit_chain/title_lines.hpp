#pragma once

// Reads the spot, the date and the expiry from the title lines that some vendors put above a file's header.

#include <optional>
#include <string>

#include "dates.hpp"
#include "header_line.hpp"
#include "numbers.hpp"

namespace book::chain {

/// The facts found in title lines such as "Last: 450.81" or "Date: September 14, 2023".
struct TitleFacts {
  std::optional<double> spot{};
  std::string date{}, expiry{};     ///< as written
  std::optional<TimeOfDay> time{};  ///< a time that stands apart from any date
};

TitleFacts read_title_lines(const Titles& cells, const DecimalMarks& marks);

}  // namespace book::chain
