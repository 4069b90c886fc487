#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "csv.hpp"

namespace book {

using Titles = std::vector<std::string>;

struct HeaderLine {
  char separator = ',';
  Titles titles{};              ///< as written
  std::size_t line = 0;         ///< 0 if no line had a title that is known
  bool is_found = false;        ///< otherwise this is the nearest thing to a header
  Titles above{};               ///< the cells of the lines before it, with a cell "\n" after each line
  bool has_text_above = false;  ///< even in a line too long for those

  [[nodiscard]] std::string where() const { return "line " + std::to_string(line) + ": "; }
};

inline constexpr std::size_t max_title_lines = 100;

/// The first line that, with one of the separators, scores `enough`.
HeaderLine find_header(LineReader& lines, const std::function<std::size_t(const Titles&)>& score, std::size_t enough);

/// Replaces the table's rows by the next few thousand. False at the end of the file.
bool read_rows(LineReader& lines, const HeaderLine& header, Table& table);

/// As "line 3, with 'a' and 'b',".
std::string described(const HeaderLine& header);

}  // namespace book
