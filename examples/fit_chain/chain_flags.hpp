#pragma once

// The command-line flags of fit_chain. help_text() says what each one means.

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "dates.hpp"
#include "freebound/calls/fitting.hpp"

namespace book::chain {

namespace fb = freebound;

struct Flags {
  std::string input{}, output{}, surface{}, plot{};
  std::string date{}, expiry{}, dividends{}, symbol{};
  std::optional<DateOrder> date_order{};
  std::optional<double> spot{}, rate{};
  double borrow = 0;
  std::optional<fb::Style> style{};
  std::vector<std::pair<std::string, std::string>> renamed{};  ///< from --column: the file's title, and our name
  int threads = 0;
  bool help = false;
};

/// Parses the command line. Throws Unusable if a flag is unknown or invalid, or if no input is named.
Flags read_flags(std::span<const std::string_view> arguments);

std::optional<fb::Style> style_named(std::string_view word);

std::string_view help_text();

}  // namespace book::chain
