#pragma once

#include <span>
#include <string>
#include <string_view>

#include "arguments.hpp"
#include "columns.hpp"

namespace book {

struct Flags {
  std::string input, output, surface;
  fb::AnswerSettings settings;
  ReadOptions reading;
  bool details = false, help = false;
};

/// Applies one of the flags that say how to read a book, such as --date. Throws Unusable for any other.
void apply_reading_flag(ReadOptions& reading, const Flag& flag);

/// Throws Unusable.
Flags read_flags(std::span<const std::string_view> arguments);

std::string help_text();

}  // namespace book
