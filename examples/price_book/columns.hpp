#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "freebound/runtime/description.hpp"
#include "header_line.hpp"
#include "surface_file.hpp"

namespace book {

namespace fb = freebound;
using fb::Column, fb::column_names;

/// The columns of the first format. A book of that format may have its own use for a later one's name, so those are
/// never misspelt, repeated or out of place: they pass through.
inline constexpr std::size_t first_columns = 27;

constexpr bool is_of_first_format(Column column) { return static_cast<std::size_t>(column) < first_columns; }

std::optional<Column> column_named(std::string_view title);

/// What the flags say about a book.
struct ReadOptions {
  std::vector<std::string> pass_through{};
  std::vector<std::pair<std::string, Column>> renamed{};
  std::array<std::string, column_names.size()> defaults{};  ///< for a cell that is empty
  std::string date{};
  std::optional<DateOrder> date_order{};
  std::optional<SavedSurface> surface{};

  /// Whether a flag says what to do with the column of this title.
  [[nodiscard]] bool mentions(std::string_view title) const;
};

struct Header : HeaderLine {
  std::array<std::optional<std::size_t>, column_names.size()> places{};

  [[nodiscard]] const std::optional<std::size_t>& place(Column column) const {
    return places.at(static_cast<std::size_t>(column));
  }
};

/// Finds the header below any title lines, and with it the separator. Columns that look like misspellings of missing
/// ones are refused, unless the options mention them.
Header read_header(LineReader& lines, const ReadOptions& options);

}  // namespace book
