#pragma once

// The command-line flags of fit_chain. help_text() says what each one means.

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "clock.hpp"
#include "freebound/calls/fitting.hpp"

namespace book::chain {

namespace fb = freebound;

struct Flags {
  std::string input{}, output{}, surface{}, plot{};
  std::optional<double> leverage{};  ///< The share of Heston's xi that stochastic local volatility is to have.
  std::string date{}, expiry{}, dividends{}, rate{}, borrow{}, symbol{};
  std::optional<DateOrder> date_order{};
  std::optional<double> spot{};
  int open = usual_open;
  std::optional<TimeOfDay> close{};
  std::optional<fb::Style> style{};
  std::vector<std::pair<std::string, std::string>> renamed{};   ///< from --column: the file's title, and our name
  std::vector<std::pair<std::string, std::string>> defaults{};  ///< from --set
  std::vector<std::pair<std::string, double>> scales{};         ///< from --scale
  int threads = 0;
  bool is_always_open = false, is_spot_exact = false, help = false;
};

/// Parses the command line. Throws Unusable if a flag is unknown or invalid, or if no input is named.
Flags read_flags(std::span<const std::string_view> arguments);

std::optional<fb::Style> style_named(std::string_view word);

std::string_view help_text();

}  // namespace book::chain
