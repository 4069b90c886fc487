#pragma once

// Formats the output of price_book.

#include <string>
#include <vector>

#include "columns.hpp"
#include "csv.hpp"

namespace book {

/// Formats the book's own cells followed by the results, as comma-separated UTF-8.
class ResultWriter {
 public:
  ResultWriter(const Header& header, bool greeks, bool details)
      : header_(header), greeks_(greeks), implied_(header.place(Column::quote).has_value()), details_(details) {}

  void append_header(std::string& out) const;
  void append_row(std::string& out, const Table& table, const Table::Row& row, const fb::Answer& answer) const;

  /// Returns the book's column titles that are also the names of result columns.
  [[nodiscard]] std::vector<std::string> repeated_names() const;

 private:
  [[nodiscard]] std::string result_names() const;

  const Header& header_;
  bool greeks_, implied_, details_;
};

}  // namespace book
