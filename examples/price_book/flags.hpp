#pragma once

#include <span>
#include <string>
#include <string_view>

#include "columns.hpp"

namespace book {

struct Flags {
  std::string input, output, surface;
  fb::AnswerSettings settings;
  ReadOptions reading;
  bool details = false, help = false;
};

/// Throws Unusable.
Flags read_flags(std::span<const std::string_view> arguments);

std::string help_text();

}  // namespace book
