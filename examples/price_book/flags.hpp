#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "methods.hpp"

namespace book {

struct Flags {
  std::string input, output;
  Settings settings;
  Pricer* pricer = by_auto;
  std::vector<std::string> pass_through;
  bool details = false, help = false;
};

/// Throws Unusable.
Flags read_flags(std::span<const std::string_view> arguments);

std::string_view help_text();

}  // namespace book
