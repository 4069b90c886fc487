#pragma once

// What reading a file of quotes has to tell the user.

#include <set>
#include <string>
#include <vector>

#include "dates.hpp"

namespace book::chain {

struct Findings {
  std::vector<std::string> notices{};  ///< where each fact came from, and what was assumed
  std::vector<std::string> missing{};  ///< what the file lacks, each with the flag that supplies it
};

/// Lists the first few items, and says how many more there are.
std::string first_few(const std::set<std::string>& items);
std::string first_few(const std::set<Day>& days);

/// Formats a number for a message, to `digits` significant digits.
std::string rounded(double number, int digits = 6);

}  // namespace book::chain
