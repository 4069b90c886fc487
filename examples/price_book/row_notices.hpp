#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cells.hpp"

namespace book {

/// Whether a row takes its market from the surface's file.
inline bool is_on_surface(const fb::Request& request) {
  return request.model.get_if<fb::VolSurface>() != nullptr || request.model.get_if<fb::StochasticLocalVol>() != nullptr;
}

/// The underlying of a ticker, or of an option's symbol such as SPY250620C00550000 or "SPY Jun25 550 C".
std::string underlying_of(std::string_view symbol);

/// What was doubtful in rows that were priced. Each doubt is told once, with the first line that raised it.
class RowNotices {
 public:
  /// Reads a row, and takes its doubts. It throws freebound::InvalidInput for a row that cannot be read.
  fb::Request read(const BookReader& reader, const Table& table, const Table::Row& row);
  /// For a row whose cells have been read into the request.
  void take(Cells& cells, const fb::Request& request, std::size_t line);
  /// For a row that is priced against the surface, which can be that of only one underlying.
  void take_symbols(const BookReader& reader, const Table& table, const Table::Row& row);

  [[nodiscard]] std::vector<std::string> all() const;

 private:
  enum class Doubt { unread, days, loose_time, utc_close, expired, no_rate, beyond_surface, underlyings };

  struct Symbols {
    std::size_t place;    ///< of a column that names the underlying
    std::string first{};  ///< the first that it named
  };

  [[nodiscard]] bool is_new(Doubt doubt, Column column) const { return !notices_.contains({doubt, column}); }
  void add(Doubt doubt, Column column, std::size_t line, const std::string& text);

  std::map<std::pair<Doubt, Column>, std::string> notices_;
  std::optional<std::vector<Symbols>> symbols_;
};

}  // namespace book
