#include "book_reader.hpp"

#include <utility>

#include "text.hpp"

namespace book {

bool BookReader::read(Table& table) {
  constexpr std::size_t max_rows = 4096;  // enough to keep several threads busy, and still in cache
  constexpr std::size_t max_bytes = 8 << 20;
  table.clear();
  while (table.rows.size() < max_rows && table.bytes() < max_bytes) {
    const std::optional<Line> line = lines_.next();
    if (!line) break;
    table.add_row(*line, header_.separator, &lines_);
  }
  for (Table::Row& row : table.rows) {
    while (row.cell_count > header_.titles.size() && trim(table.cell(row, row.cell_count - 1)).empty())
      --row.cell_count;
    if (row.cell_count > header_.titles.size() && row.fault.empty()) {
      row.fault = "the row has " + std::to_string(row.cell_count) + " cells, but the header has " +
                  std::to_string(header_.titles.size()) + "; a cell with a separator in it needs quotes";
    }
  }
  if (std::exchange(is_first_part_, false)) {
    for (const Column column :
         {Column::spot, Column::strike, Column::expiry, Column::rate, Column::yield, Column::vol, Column::quote}) {
      const std::optional<std::size_t>& place = header_.place(column);
      for (std::size_t k = 0; place && k < table.rows.size(); ++k)
        marks_.learn_from(trim(table.cell(table.rows[k], *place)));
    }
  }
  return !table.rows.empty();
}

}  // namespace book
