#pragma once

#include <istream>
#include <span>
#include <string>

#include "columns.hpp"
#include "csv.hpp"
#include "numbers.hpp"

namespace book {

/// Hands out a book in parts, so that any length fits in bounded memory.
class BookReader {
 public:
  BookReader(std::istream& in, std::span<const std::string> pass_through)
      : lines_(in), header_(read_header(lines_, pass_through)) {}

  [[nodiscard]] const Header& header() const { return header_; }

  /// As the first part shows them.
  [[nodiscard]] const DecimalMarks& marks() const { return marks_; }

  [[nodiscard]] const LineReader& lines() const { return lines_; }

  /// Replaces the table's rows by the next ones. False at the end of the book.
  bool read(Table& table);

 private:
  LineReader lines_;
  Header header_;
  DecimalMarks marks_;
  bool is_first_part_ = true;
};

}  // namespace book
