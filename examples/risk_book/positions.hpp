#pragma once

// Reads a file of positions: a book whose rows also have an underlying and a quantity.

#include <cstddef>
#include <freebound/risk.hpp>
#include <istream>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "markets.hpp"

namespace book::risk {

/// One share of the underlying itself.
struct Stock {};

/// The contracts of a book that can be priced under a surface.
using Contract = std::variant<Stock, fb::AnyOption, fb::Barrier<fb::AnyOption>, fb::Compound>;

struct Position {
  std::size_t line;
  std::vector<std::string> cells;  ///< as written, one for each column of the header
  std::optional<std::size_t> market{};
  Contract contract{};
  double size = 0;  ///< the quantity times the multiplier
  /// Why the position is left out of the report. It is empty if the position is in.
  std::string fault{};

  [[nodiscard]] bool is_in() const { return fault.empty(); }
};

struct Positions {
  Titles titles;
  std::vector<Position> rows;
};

/// A row that cannot be read gets a fault. Throws Unusable if the whole file cannot be. A lone market with no name
/// takes the first that the rows give.
Positions read_positions(std::istream& in, ReadOptions options, std::vector<Market>& markets, Console& console);

}  // namespace book::risk
