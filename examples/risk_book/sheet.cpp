#include "sheet.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <sstream>

#include "csv.hpp"
#include "text.hpp"

namespace book::risk {
namespace {

/// Returns the decimals that show about four digits of the largest number in some columns, or none if all are whole.
int decimals_for(const std::vector<Sheet::Row>& rows, std::size_t first, std::size_t end) {
  double largest = 0;
  bool is_whole = true;
  for (const Sheet::Row& row : rows) {
    for (std::size_t column = first; column < end; ++column) {
      const double* const number = std::get_if<double>(&row.at(column));
      if (number == nullptr || std::isnan(*number)) continue;
      largest = std::max(largest, std::abs(*number));
      is_whole &= *number == std::round(*number);
    }
  }
  return is_whole ? 0 : std::clamp(3 - static_cast<int>(std::floor(std::log10(largest))), 0, 3);
}

std::string cell_text(const Sheet::Cell& cell, int decimals) {
  const double* const number = std::get_if<double>(&cell);
  if (number == nullptr) return printable(std::get<std::string>(cell));
  if (std::isnan(*number)) return "";
  const double unit = std::pow(10.0, decimals);
  std::ostringstream out;
  out << std::fixed << std::setprecision(decimals) << std::round(*number * unit) / unit + 0.0;  // The sum has no -0.
  return out.str();
}

std::size_t width_of(const std::string& text) {
  const auto starts_character = [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; };
  return static_cast<std::size_t>(std::count_if(text.begin(), text.end(), starts_character));
}

}  // namespace

std::string Sheet::csv() const {
  std::string out;
  for (const Row& row : rows) {
    for (const Cell& cell : row) {
      if (const double* const number = std::get_if<double>(&cell))
        append_number(out, *number + 0.0);
      else
        append_cell(out, std::get<std::string>(cell));
      out += &cell == &row.back() ? '\n' : ',';
    }
  }
  return out;
}

std::string Sheet::text(std::size_t most_rows) const {
  std::vector<std::string> lines(std::min(rows.size(), most_rows + 1));
  const std::size_t columns = rows.front().size();
  for (std::size_t column = 0; column < columns; ++column) {
    const int decimals = has_one_unit ? decimals_for(rows, 0, columns) : decimals_for(rows, column, column + 1);
    const bool is_text = std::holds_alternative<std::string>(rows.back()[column]);
    std::vector<std::string> texts;
    std::size_t width = 0;
    for (std::size_t k = 0; k < lines.size(); ++k)
      width = std::max(width, width_of(texts.emplace_back(cell_text(rows[k][column], decimals))));
    for (std::size_t k = 0; k < lines.size(); ++k) {
      const std::string room(width - width_of(texts[k]), ' ');
      lines[k] += "  " + (is_text ? texts[k] + room : room + texts[k]);
    }
  }
  std::string out = printable(heading) + '\n';
  for (const std::string& line : lines) out += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  if (rows.size() > lines.size())
    out += "  and " + std::to_string(rows.size() - lines.size()) + " more, which -o writes\n";
  return out + '\n';
}

std::string percent(double share, bool has_sign) {
  std::ostringstream out;
  out << (has_sign && share > 0 ? "+" : "") << 100 * share + 0.0 << '%';
  return out.str();
}

}  // namespace book::risk
