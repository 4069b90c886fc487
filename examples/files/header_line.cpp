#include "header_line.hpp"

#include <algorithm>
#include <utility>

#include "errors.hpp"
#include "text.hpp"

namespace book {
namespace {

Titles cells_of(const Line& line, char separator) {
  Table table;
  table.add_row(line, separator, nullptr);
  Titles cells;
  for (std::size_t place = 0; !table.rows.empty() && place < table.rows[0].cell_count; ++place)
    cells.emplace_back(table.cell(table.rows[0], place));
  return cells;
}

}  // namespace

HeaderLine find_header(LineReader& lines, const std::function<std::size_t(const Titles&)>& score, std::size_t enough) {
  constexpr std::size_t max_columns = 1000, longest_title_line = 1000;
  HeaderLine best;
  std::size_t best_score = 0;
  std::vector<std::string> above;
  bool has_text_above = false;
  for (std::optional<Line> line = lines.next(); line && line->number <= max_title_lines; line = lines.next()) {
    if (line->is_cut) {
      throw Unusable("line " + std::to_string(line->number) + ": it is longer than the limit of " +
                     std::to_string(max_row_bytes) + " bytes");
    }
    for (const char separator : {',', ';', '\t', '|'}) {
      Titles titles = cells_of(*line, separator);
      const std::size_t points = score(titles);
      if (points > std::exchange(best_score, std::max(points, best_score)))
        best = {separator, std::move(titles), line->number};
    }
    if (best_score < enough) {
      has_text_above |= line->text.find_first_not_of(",;\t| \"") != std::string_view::npos;
      if (line->text.size() <= longest_title_line) above.emplace_back(line->text);
      continue;
    }
    if (best.titles.size() > max_columns)
      throw Unusable(best.where() + "the header has more than the limit of " + std::to_string(max_columns) +
                     " columns");
    for (const std::string& text : above) {
      for (std::string& cell : cells_of({text, 0}, best.separator)) best.above.push_back(std::move(cell));
      best.above.emplace_back("\n");
    }
    best.has_text_above = has_text_above;
    best.is_found = true;
    break;
  }
  return best;
}

bool read_rows(LineReader& lines, const HeaderLine& header, Table& table) {
  constexpr std::size_t max_bytes = 8 << 20;
  table.clear();
  while (table.rows.size() < rows_read_at_once && table.bytes() < max_bytes) {
    const std::optional<Line> line = lines.next();
    if (!line) break;
    table.add_row(*line, header.separator, &lines);
  }
  for (Table::Row& row : table.rows) {
    while (row.cell_count > header.titles.size() && trim(table.cell(row, row.cell_count - 1)).empty()) --row.cell_count;
    if (row.cell_count > header.titles.size() && row.fault.empty()) {
      row.fault = "the row has " + std::to_string(row.cell_count) + " cells, but the header has " +
                  std::to_string(header.titles.size()) + "; a cell with a separator in it needs quotes";
    }
  }
  return !table.rows.empty();
}

std::string last_cell(const HeaderLine& header, const Table& table, const Table::Row& row) {
  std::string rest(table.cell(row, header.titles.size() - 1));
  for (std::size_t column = header.titles.size(); column < row.cell_count; ++column)
    (rest += header.separator) += table.cell(row, column);
  return rest;
}

std::string described(const HeaderLine& header) {
  constexpr std::size_t most_shown = 12;
  std::vector<std::string> titles;
  for (const std::string& title : header.titles) {
    if (titles.size() < most_shown && !trim(title).empty()) titles.push_back(shown(title));
  }
  if (titles.size() == most_shown && header.titles.size() > most_shown) titles.emplace_back("more");
  return "line " + std::to_string(header.line) + ", with " + listed(titles) + ",";
}

}  // namespace book
