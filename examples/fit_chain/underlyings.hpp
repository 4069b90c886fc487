#pragma once

// Keeps the rows of one underlying. Its options may come in several series, each named by a root: SPX and SPXW are one
// index that settles at two times of day, whereas AMD1 is a series that a merger has adjusted to deliver something
// other than 100 shares of AMD.

#include <set>
#include <string>
#include <vector>

#include "findings.hpp"
#include "sheet.hpp"

namespace book::chain {

/// Returns the row's root, from its own column, the option's name or the underlying's symbol. It may be empty.
std::string_view written_root(const Sheet& sheet, const Record& record);

/// The roots whose options settle at the open, in the form that bare_name gives.
struct MorningRoots {
  std::set<std::string> always{};
  /// Some vendors file an index's weekly options under its main root, so in a file with no other root, only the monthly
  /// expiries are known to settle at the open.
  std::set<std::string> monthly{};
};

/// Removes the rows of other underlyings and of adjusted series.
MorningRoots pick_underlying(const Sheet& sheet, const Flags& flags, fb::Style style, std::vector<Record>& records,
                             Findings& findings);

}  // namespace book::chain
