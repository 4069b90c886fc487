// Tells a Sheet's rows of quotes from its headings, repeated headers and footnotes.

#include <algorithm>
#include <utility>

#include "errors.hpp"
#include "sheet.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

/// Joins the cells that are not empty.
std::string line_of(const Titles& cells) {
  std::string line;
  for (const std::string& cell : cells) {
    if (!trim(cell).empty()) (line += line.empty() ? "" : ", ") += trim(cell);
  }
  return line;
}

}  // namespace

/// Returns whether the row has no number for a strike or a price, as in a repeated header, a total or a footnote.
bool Sheet::is_small_print(const Record& record) const {
  const std::initializer_list<Role> roles{Role::strike, Role::bid,      Role::ask,
                                          Role::price,  Role::call_bid, Role::put_bid};
  return record.row->fault.empty() && !record.contract && std::none_of(roles.begin(), roles.end(), [&](Role role) {
           return is_amount(split_strike(own_cell(record, role)).strike);
         });
}

/// Throws Unusable if the row is a section's header, and has some column that is read in another place.
void Sheet::check_repeated_header(const Record& record) const {
  const auto name_at = [&](std::size_t column) { return vendor_name(record.table->cell(*record.row, column)); };
  for (const std::optional<std::size_t>& column : places_) {
    const std::string name = column ? vendor_name(header_.titles[*column]) : "";
    if (name.empty() || !is_known_title(name_at(*column)) || name_at(*column) == name) continue;
    for (std::size_t other = 0; other < record.row->cell_count; ++other) {
      if (name_at(other) == name)
        throw Unusable("line " + std::to_string(record.row->line) + ": this header has " +
                       shown(header_.titles[*column]) +
                       " in another column than the first header has; give every section the same columns");
    }
  }
}

/// Gives each row what the headings above it say, and removes the rows that hold no quotes.
void Sheet::read_sections() {
  title_cells_ = header_.above;
  const bool wants_expiry = !has(Role::expiry) && !has(Role::days) && !has(Role::contract);
  // The first section's heading is the last line above the header that has a digit in it, and any lines after that.
  const auto has_digit = [](const std::string& cell) { return std::any_of(cell.begin(), cell.end(), is_digit); };
  const auto last_line =
      std::find(std::find_if(title_cells_.rbegin(), title_cells_.rend(), has_digit), title_cells_.rend(), "\n").base();
  Heading heading;
  for (auto start = last_line; start != title_cells_.end();) {
    const auto end = std::find(start, title_cells_.end(), "\n");
    heading.read(line_of({start, end}));
    start = end == title_cells_.end() ? end : end + 1;
  }
  has_expiry_headings_ = wants_expiry && heading.days;
  bool has_read_expiry = false;
  std::vector<std::size_t> passed;
  std::vector<Record> kept;
  for (Record& record : records_) {
    // A comma in a heading's date leaves the year in a cell of its own, where it looks like a price.
    constexpr std::size_t most_cells = 3;
    Titles cells;
    for (std::size_t k = 0; k < record.row->cell_count && cells.size() <= most_cells; ++k) {
      if (const std::string_view text = trim(record.table->cell(*record.row, k)); !text.empty())
        cells.emplace_back(text);
    }
    const bool is_short = cells.size() <= most_cells;
    const bool is_dated = wants_expiry && is_short && !find_date(line_of(cells)).empty() &&
                          cells.size() < header_.titles.size() && !is_amount(cells[0]);
    if (!is_dated && !is_small_print(record)) {
      has_expiry_headings_ |= wants_expiry && has_read_expiry;
      record.heading = heading;
      kept.push_back(record);
    } else if (Heading alone; is_short && alone.read(line_of(cells))) {
      heading.read(line_of(cells));
      has_read_expiry |= alone.has_expiry();
    } else {
      check_repeated_header(record);
      passed.push_back(record.row->line);
    }
  }
  records_ = std::move(kept);
  if (has_expiry_headings_) title_cells_.erase(last_line, title_cells_.end());
  for (Record& record : records_) {
    if (!has_expiry_headings_) record.heading = {.right = record.heading.right};
  }
  if (!passed.empty())
    notices_.push_back("passed over " + std::to_string(passed.size()) +
                       " lines without a strike or a price, from line " + std::to_string(passed.front()));
}

}  // namespace book::chain
