#pragma once

// Finds when a file's quotes were made, from a flag, a column, a title line or the file's name. Quotes that were saved
// while the market was shut are those of its last close.

#include <optional>
#include <vector>

#include "clock.hpp"
#include "findings.hpp"
#include "sheet.hpp"
#include "title_lines.hpp"

namespace book::chain {

struct QuoteTime {
  Clock clock;
  Day saved_on;  ///< the day that the file gives, from which it counts days to expiry
  bool is_always_open;
};

/// Removes the rows of other days and snapshots. Returns nothing if the date is not known. `name_day` is a date in the
/// file's name, which serves if there is no other.
std::optional<QuoteTime> find_quote_time(const Sheet& sheet, const Flags& flags, const TitleFacts& titles,
                                         const std::optional<Day>& name_day, std::vector<Record>& records,
                                         Findings& findings);

}  // namespace book::chain
