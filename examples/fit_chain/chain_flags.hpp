#pragma once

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
  std::vector<std::pair<std::string, std::string>> renamed{};  ///< theirs, and ours
  int threads = 0;
  bool help = false;
};

/// Throws Unusable.
Flags read_flags(std::span<const std::string_view> arguments);

std::optional<fb::Style> style_named(std::string_view word);

std::string_view help_text();

}  // namespace book::chain
