#pragma once

// Gathers what fit_chain needs besides the quotes, such as the date, spot, rate and exercise style. Each comes from a
// flag, a column or a title line above the header, in that order of preference.

#include <optional>
#include <string>
#include <vector>

#include "expiries.hpp"

namespace book::chain {

struct MarketFacts {
  std::vector<Record> records;  ///< the rows of the chosen moment and underlying
  Findings findings;
  Expiries expiries;
  std::optional<Clock> clock{};
  fb::Style style = fb::Style::american;
  std::optional<double> spot{};  ///< European quotes may leave it to be implied
  std::optional<fb::Curve> rate{};
  fb::Curve borrow = 0.0;
  std::vector<fb::Dividend> dividends{};
  std::string lack_of_rate{};  ///< the message for American quotes without a rate, should they turn out to need one
};

/// Returns the curve's integral from today to this time.
double accrued(const fb::Curve& curve, double time);

/// Gathers the facts. If any are missing, throws Unusable with one message that lists them all.
MarketFacts gather_facts(const Sheet& sheet, const Flags& flags);

}  // namespace book::chain
