#pragma once

// Finds the header of a CSV file, which may lie below some title lines, and reads the rows under it in batches.

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "csv.hpp"

namespace book {

/// The cells of one line, such as the column names in a header.
using Titles = std::vector<std::string>;

struct HeaderLine {
  char separator = ',';
  Titles titles{};              ///< as written
  std::size_t line = 0;         ///< 0 if no line had a known column name
  bool is_found = false;        ///< if false, this is only the line most like a header
  Titles above{};               ///< the cells of the lines before it, with a cell "\n" after each line
  bool has_text_above = false;  ///< true even if that text was too long to keep in `above`

  [[nodiscard]] std::string where() const { return "line " + std::to_string(line) + ": "; }
};

inline constexpr std::size_t max_title_lines = 100;

/// Returns the first line whose `score` reaches `enough` when it is split at commas, semicolons, tabs or vertical bars.
/// If none of the first max_title_lines does, returns the line with the best score, with `is_found` false.
HeaderLine find_header(LineReader& lines, const std::function<std::size_t(const Titles&)>& score, std::size_t enough);

/// So many rows keep several threads busy, and still fit in the cache.
inline constexpr std::size_t rows_read_at_once = 4096;

/// Replaces the table's rows by the next few thousand. Returns false at the end of the file.
bool read_rows(LineReader& lines, const HeaderLine& header, Table& table);

/// Returns a row's cell in the last column. Any cells beyond that are joined to it, so that nothing is lost when the
/// row is written out with results after it.
std::string last_cell(const HeaderLine& header, const Table& table, const Table::Row& row);

/// Describes the header for a message, as in "line 3, with 'a' and 'b',".
std::string described(const HeaderLine& header);

}  // namespace book
