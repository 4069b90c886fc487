#pragma once

// Reads a book, which is a CSV file with one option in each row, for price_book.

#include <istream>
#include <optional>
#include <utility>

#include "columns.hpp"
#include "numbers.hpp"

namespace book {

/// Reads a book in batches of rows, so that a book of any length fits in bounded memory.
class BookReader {
 public:
  BookReader(std::istream& in, ReadOptions options)
      : options_(std::move(options)), lines_(in), header_(read_header(lines_, options_)) {}

  [[nodiscard]] const ReadOptions& options() const { return options_; }
  [[nodiscard]] const Header& header() const { return header_; }
  [[nodiscard]] const LineReader& lines() const { return lines_; }

  // These three are set when the first batch of rows is read, and hold for the whole book.
  [[nodiscard]] const DecimalMarks& marks() const { return marks_; }
  [[nodiscard]] const DateOrder& date_order() const { return date_order_; }
  [[nodiscard]] const std::optional<Clock>& clock() const { return clock_; }

  /// Replaces the table's rows by the next batch. Returns false at the end of the book.
  bool read(Table& table);

 private:
  /// Infers the decimal mark and the order of day and month from these rows, and sets the clock.
  void learn_spellings(const Table& table);
  void set_clock();

  ReadOptions options_;
  LineReader lines_;
  Header header_;
  DecimalMarks marks_;
  DateOrder date_order_;
  std::optional<Clock> clock_;
  bool is_first_part_ = true;
};

/// Returns whether the column's plain numbers are times. This excludes the times in pairs such as time:amount.
constexpr bool holds_times(Column column) {
  return column == Column::expiry || column == Column::exercise_times || column == Column::inner_expiry ||
         column == Column::next_fixing || column == Column::fixing_times || column == Column::barrier_window;
}

}  // namespace book
