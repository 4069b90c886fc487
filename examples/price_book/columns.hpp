#pragma once

// Finds the header of a book, which is a CSV file with one option in each row, and matches its titles to the columns
// that price_book reads.

#include <array>
#include <cstddef>
#include <map>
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

/// The number of columns in the first version of the book format. A book in that format may have its own use for the
/// name of a later column. So a later column is never refused for being misspelt, repeated or inapplicable to a row,
/// and is instead copied to the output unread.
inline constexpr std::size_t first_columns = 27;

constexpr bool is_of_first_format(Column column) { return static_cast<std::size_t>(column) < first_columns; }

std::optional<Column> column_named(std::string_view title);

/// What --column and --set say of a column that a program reads besides the book's.
struct FurtherColumn {
  std::string title{}, default_text{};
};

/// What the flags say about a book.
struct ReadOptions {
  std::vector<std::string> pass_through{};
  std::vector<std::pair<std::string, Column>> renamed{};
  std::array<std::string, column_names.size()> defaults{};  ///< from --set, for empty or missing cells
  std::string date{};
  std::optional<TimeOfDay> close{};
  std::optional<DateOrder> date_order{};
  std::optional<DatedSurface> surface{};
  std::map<std::string, FurtherColumn> further{};  ///< by name

  /// Returns whether --column or --pass-through names the column with this title.
  [[nodiscard]] bool mentions(std::string_view title) const;
};

/// A header line, with the position of each known column in it.
struct Header : HeaderLine {
  std::array<std::optional<std::size_t>, column_names.size()> places{};

  [[nodiscard]] const std::optional<std::size_t>& place(Column column) const {
    return places.at(static_cast<std::size_t>(column));
  }
};

/// Finds the header below any title lines, and with it the separator. Throws Unusable for a title that looks like a
/// misspelling of a missing column, unless a flag names that title.
Header read_header(LineReader& lines, const ReadOptions& options);

}  // namespace book
