#include "csv.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "text.hpp"

namespace book {
namespace {

/// Returns whether the text is only a number or a list of numbers. Such text is not a formula, even if it starts with a
/// sign.
bool is_only_numbers(std::string_view text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    const bool may_be_sign = (i == 0 || text[i - 1] == ' ' || text[i - 1] == 'e' || text[i - 1] == 'E') &&
                             i + 1 < text.size() && text[i + 1] != ' ';
    const bool may_be_exponent =
        (c == 'e' || c == 'E') && i > 0 && text[i - 1] >= '.' && text[i - 1] <= '9' && text[i - 1] != '/';
    const bool fits = (c >= '0' && c <= '9') || c == '.' || c == ',' || c == '%' || c == ' ' || may_be_exponent ||
                      ((c == '-' || c == '+') && may_be_sign);
    if (!fits) return false;
  }
  return true;
}

bool looks_like_formula(std::string_view text) {
  if (text.empty() || (text.front() >= '0' && text.front() != '=' && text.front() != '@')) return false;
  const std::string_view start = trim(text);
  if (start.empty()) return false;
  const char first = start.front();
  return text.front() == '\t' || text.front() == '\r' || first == '=' || first == '@' ||
         ((first == '+' || first == '-') && !is_only_numbers(start));
}

}  // namespace

void Table::clear() {
  rows.clear();
  cut_back(0);
}

void Table::cut_back(std::size_t cell) {
  starts_.resize(cell + 1);
  text_.resize(starts_.back());
}

void Table::end_cell() {
  text_ += ' ';
  starts_.push_back(text_.size());
}

/// Adds one line's cells, and returns whether the line ends inside a quoted cell. A quotation mark opens such a cell
/// only at the cell's start.
bool Table::split(std::string_view text, char separator, bool in_quotes) {
  if (!in_quotes && text.find('"') == std::string_view::npos) {
    const std::size_t base = text_.size() + 1;
    for (std::size_t i = 0; i < text.size(); ++i) {
      if (text[i] == separator) starts_.push_back(base + i);
    }
    text_ += text;
    end_cell();
    return false;
  }
  bool at_start = !in_quotes;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (in_quotes && c == '"') {
      in_quotes = i + 1 < text.size() && text[i + 1] == '"';
      if (in_quotes) text_ += text[++i];
    } else if (!in_quotes && c == separator) {
      end_cell();
      at_start = true;
    } else if (at_start && c == '"') {
      text_.resize(starts_.back());
      in_quotes = true;
      at_start = false;
    } else {
      text_ += c;
      at_start &= c == ' ';
    }
  }
  if (!in_quotes) end_cell();
  return in_quotes;
}

/// Reads further lines until the open quoted cell closes. If it does not close, rewinds the reader and returns false.
bool Table::close_quote(char separator, LineReader& more) {
  constexpr std::size_t max_lines = 100;
  more.mark();
  const std::size_t start = text_.size();
  for (std::size_t count = 1; count < max_lines && text_.size() - start < max_row_bytes; ++count) {
    const std::optional<Line> line = more.next();
    if (!line || line->is_cut) break;
    // A true closing quote ends its cell. Any other belongs to a later row, which a stray quote must not swallow.
    std::size_t quote = line->text.find('"');
    while (quote != std::string_view::npos && line->text.substr(quote).starts_with("\"\""))
      quote = line->text.find('"', quote + 2);
    const std::string_view rest = quote == std::string_view::npos ? "" : line->text.substr(quote + 1);
    if (!trim(rest.substr(0, rest.find(separator))).empty()) break;
    text_ += '\n';
    if (split(line->text, separator, true)) continue;
    more.forget_mark();
    return true;
  }
  more.go_back();
  return false;
}

void Table::add_row(const Line& line, char separator, LineReader* more) {
  Row row{starts_.size() - 1, 0, line.number};
  if (line.is_cut) row.fault = "the line is longer than the limit of " + std::to_string(max_row_bytes) + " bytes";
  if (split(line.text, separator, false)) {
    const std::size_t cells = starts_.size();
    const std::size_t bytes = text_.size();
    if (line.is_cut || more == nullptr || !close_quote(separator, *more)) {
      starts_.resize(cells);
      text_.resize(bytes);
      end_cell();
      if (!line.is_cut) row.fault = "a quote opens and does not close";
    }
  }
  row.cell_count = starts_.size() - 1 - row.first_cell;
  bool is_blank = row.fault.empty();
  for (std::size_t column = 0; is_blank && column < row.cell_count; ++column)
    is_blank = trim(cell(row, column)).empty();
  if (is_blank)
    cut_back(row.first_cell);
  else
    rows.push_back(std::move(row));
}

void append_cell(std::string& out, std::string_view text) {
  // Some spreadsheets split at semicolons and tabs. Other control characters could make a file look like an archive.
  const bool quoted = std::any_of(text.begin(), text.end(), [](char c) {
    return c == ',' || c == '"' || c == ';' || static_cast<unsigned char>(c) < ' ';
  });
  if (quoted) out += '"';
  if (looks_like_formula(text)) out += '\'';
  if (!quoted) {
    out += text;
    return;
  }
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  out += '"';
}

void append_number(std::string& out, double number) {
  if (std::isnan(number)) return;
  std::array<char, 32> digits{};
  const char* const end = std::to_chars(digits.data(), digits.data() + digits.size(), number == 0 ? 0.0 : number).ptr;
  out.append(digits.data(), static_cast<std::size_t>(end - digits.data()));
}

}  // namespace book
