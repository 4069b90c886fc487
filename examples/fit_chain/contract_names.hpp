#pragma once

// Reads an option's terms from its name, in the ways that exchanges and brokers write them.

#include <optional>
#include <string_view>

#include "chain_flags.hpp"
#include "numbers.hpp"

namespace book::chain {

std::optional<fb::Right> right_named(std::string_view word);

/// Parses a number that may have a currency sign before it.
ParsedNumber parse_amount(std::string_view text, const DecimalMarks& marks);

/// A strike as written, without the letter that may stand before or after it, as in 40.00C or P40.
struct LetteredStrike {
  std::string_view strike;
  std::optional<fb::Right> right{};
};
LetteredStrike split_strike(std::string_view text);

/// The terms in an option's name. The root is the name of its series, such as SPY, SPXW or AMD1.
struct ContractName {
  std::string_view root;
  ParsedDate expiry;
  fb::Right right;
  double strike;
  bool is_dashed = false;  ///< It has the form of BTC-26MAR21-8000-P, which exchanges of coins use.
};

/// Parses names such as SPY230915C00450000, .SPY230915C450, BTC-26MAR21-8000-P, "AAPL Jun 20 2025 200 Call" and
/// "23 Sep 450.00 (SPY2315I450)". The result refers to the text.
std::optional<ContractName> parse_contract(std::string_view text);

}  // namespace book::chain
