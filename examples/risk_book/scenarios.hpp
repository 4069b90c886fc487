#pragma once

// Reads a file of scenarios, each of which moves some or all of the markets.

#include <cstddef>
#include <istream>
#include <optional>
#include <string>
#include <vector>

#include "markets.hpp"

namespace book::risk {

struct Scenario {
  std::string name;
  std::size_t line;                              ///< of its first row
  std::vector<std::optional<fb::Shock>> shocks;  ///< for each market, if a row moves it
  double elapsed = 0;                            ///< The time passes for all of them.
  std::string fault{};                           ///< why it is left out, if it is
};

/// A scenario with a bad row gets a fault. Throws Unusable if the whole file cannot be read.
std::vector<Scenario> read_scenarios(std::istream& in, const std::vector<Market>& markets, const ReadOptions& options);

}  // namespace book::risk
