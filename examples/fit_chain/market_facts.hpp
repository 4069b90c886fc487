#pragma once

// Gathers what fit_chain needs besides the quotes, such as the date, spot, rate and exercise style. Each comes from a
// flag, a column or a title line above the header, in that order of preference.

#include <optional>
#include <string>
#include <vector>

#include "chain_columns.hpp"

namespace book::chain {

struct MarketFacts {
  std::vector<Record> records{};  ///< the rows of the chosen date and underlying
  std::optional<Day> date{};
  std::optional<Day> expiry{};  ///< set if one expiry is given for the whole file
  /// Whether numeric expiries count days rather than years, and whether they are a spreadsheet's serial dates.
  bool expiries_are_days = false, expiries_are_serial = false;
  std::optional<double> spot{}, rate{};  ///< European quotes may leave them to be implied
  fb::Style style = fb::Style::american;
  std::vector<fb::Dividend> dividends{};
  std::vector<std::string> notices{};  ///< messages that say where each fact came from
};

/// Gathers the facts. If any are missing, throws Unusable with one message that lists them all.
MarketFacts gather_facts(const Sheet& sheet, const Flags& flags);

/// Formats a number for a message, to `digits` significant digits.
std::string rounded(double number, int digits = 6);

}  // namespace book::chain
