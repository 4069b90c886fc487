#pragma once

// Splits the lines of a CSV file into cells, and formats cells for output.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "line_reader.hpp"

namespace book {

/// Rows of cells, stored in one string.
class Table {
 public:
  struct Row {
    std::size_t first_cell, cell_count, line;
    std::string fault{};  ///< why the row could not be read, if so
  };

  std::vector<Row> rows;

  /// Returns a cell's text, which is empty if the column lies beyond the row's last cell.
  [[nodiscard]] std::string_view cell(const Row& row, std::size_t column) const {
    if (column >= row.cell_count) return {};
    const std::size_t index = row.first_cell + column;
    return {text_.data() + starts_[index], starts_[index + 1] - starts_[index] - 1};
  }

  [[nodiscard]] std::size_t bytes() const { return text_.size() + starts_.size() * sizeof(std::size_t); }
  void clear();

  /// Adds the row that starts with `line`, and reads further lines from `more` while a quoted cell is open. A row whose
  /// cells are all blank is dropped.
  void add_row(const Line& line, char separator, LineReader* more);

 private:
  void end_cell();
  bool split(std::string_view text, char separator, bool in_quotes);
  bool close_quote(char separator, LineReader& more);
  void cut_back(std::size_t cell);

  std::string text_;  // each cell is followed by one spare byte
  std::vector<std::size_t> starts_{0};
};

/// Appends a cell for a comma-separated file, quoted if need be. An apostrophe goes before text that a spreadsheet
/// would take for a formula.
void append_cell(std::string& out, std::string_view text);

/// Appends the shortest digits that read back exactly, or nothing for NaN.
void append_number(std::string& out, double number);

}  // namespace book
