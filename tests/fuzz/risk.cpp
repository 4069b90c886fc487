// A libFuzzer target: any bytes must end in positions or scenarios that the report can use, or in a named error.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "../../examples/risk_book/positions.hpp"
#include "../../examples/risk_book/scenarios.hpp"
#include "errors.hpp"
#include "text.hpp"

namespace {

using book::risk::Market;

void require(bool holds) {
  if (!holds) std::abort();
}

/// Half the files meet two named markets, and the others a lone one that takes its name from the rows.
std::vector<Market> markets_for(const std::string& bytes) {
  static const book::DatedSurface today = [] {
    std::istringstream in("freebound_surface 1\ndate 2025-03-04\nspot 100\nrate 0\nyield 0\nslice 1 1 -1 1 1 1\nend\n");
    return book::read_dated_surface(in);
  }();
  if (bytes.size() % 2 == 0) return {{"ACME", today}, {"BOLT", today}};
  return {{"", today}};
}

book::ReadOptions default_options() {
  constexpr std::array<std::string_view, 1> no_files{"--help"};
  return book::risk::read_flags(no_files).reading;
}

void try_positions(const std::string& bytes) {
  static book::Console console("fuzz");
  std::vector<Market> markets = markets_for(bytes);
  std::istringstream in(bytes);
  const book::risk::Positions positions = book::risk::read_positions(in, default_options(), markets, console);
  for (const book::risk::Position& position : positions.rows) {
    require(position.cells.size() == positions.titles.size() && book::is_utf8(position.fault));
    if (position.is_in())
      require(position.market.value_or(markets.size()) < markets.size() && std::isfinite(position.size));
  }
}

bool is_usable(const freebound::Shock& shock) {
  return shock.spot_factor >= 0 && shock.dividend_factor >= 0 && std::isfinite(shock.spot_factor) &&
         std::isfinite(shock.dividend_factor) && std::isfinite(shock.vol_shift) && std::isfinite(shock.rate_shift) &&
         std::isfinite(shock.yield_shift);
}

void try_scenarios(const std::string& bytes) {
  const std::vector<Market> markets = markets_for(bytes);
  std::istringstream in(bytes);
  for (const book::risk::Scenario& scenario : book::risk::read_scenarios(in, markets, default_options())) {
    require(book::is_utf8(scenario.name) && book::is_utf8(scenario.fault));
    if (!scenario.fault.empty()) continue;
    require(scenario.shocks.size() == markets.size() && scenario.elapsed >= 0 && std::isfinite(scenario.elapsed));
    require(std::ranges::any_of(scenario.shocks, [](const auto& shock) { return shock.has_value(); }));
    require(std::ranges::all_of(scenario.shocks, [](const auto& shock) { return !shock || is_usable(*shock); }));
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::cerr.rdbuf(nullptr);  // The reader's notices would fill the log.
  for (const auto attempt : {try_positions, try_scenarios}) {
    try {
      attempt({data, data + size});
    } catch (const book::Unusable& error) {
      require(book::is_utf8(error.what()));
    }
  }
  return 0;
}
