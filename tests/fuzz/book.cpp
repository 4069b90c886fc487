// A libFuzzer target: any bytes must end in rows or in a named error, and the rows written must read back as many.

#include <cstdint>
#include <cstdlib>
#include <sstream>
#include <string>

#include "cells.hpp"
#include "errors.hpp"
#include "result_writer.hpp"

namespace {

/// Returns the number of rows, and appends what price_book would write for them, without prices.
std::size_t copy_book(const std::string& bytes, std::string& written) {
  std::istringstream in(bytes);
  book::BookReader reader(in, {});
  const book::ResultWriter writer(reader.header(), false, false);
  writer.append_header(written);
  std::size_t rows = 0;
  for (book::Table table; reader.read(table); rows += table.rows.size()) {
    for (const book::Table::Row& row : table.rows) {
      freebound::Answer answer;
      try {
        book::Cells cells(reader, table, row);
        (void)freebound::read_request(cells);
      } catch (const freebound::InvalidInput& error) {
        answer.status = error.status();
        answer.reason = error.what();
      }
      writer.append_row(written, table, row, answer);
    }
  }
  return rows;
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::string written;
  std::size_t rows = 0;
  try {
    rows = copy_book({data, data + size}, written);
  } catch (const book::Unusable&) {
    return 0;
  }
  if (!book::is_utf8(written)) std::abort();
  std::istringstream in(written);
  book::LineReader lines(in);
  book::Table table;
  for (auto line = lines.next(); line; line = lines.next()) table.add_row(*line, ',', &lines);
  if (table.rows.size() != rows + 1) std::abort();
  return 0;
}
