#pragma once

// Reads the flags that may hold dates, and so cannot be read until the day of the quotes is known.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "quote_time.hpp"

namespace book::chain {

/// Reads --rate or --borrow: a number, or TIME:VALUE pairs in which each value holds until its time.
fb::Curve curve_of_flag(std::string_view flag, const std::string& text, const std::optional<QuoteTime>& now,
                        const DateOrder& order, Findings& findings);

std::vector<fb::Dividend> dividends_of_flag(const std::string& text, const std::optional<QuoteTime>& now,
                                            const DateOrder& order, Findings& findings);

}  // namespace book::chain
