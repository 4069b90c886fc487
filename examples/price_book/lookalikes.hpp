#pragma once

// Finds the columns of a book that price_book does not read, but whose titles suggest that it should.

#include <string>
#include <vector>

#include "columns.hpp"

namespace book {

/// The title of an unread column, and the known column that it resembles.
struct Lookalike {
  std::string title;
  Column column;

  /// Returns the --column flag that would read this column, quoted for a shell.
  [[nodiscard]] std::string flag() const;
};

/// Returns the titles that look like a misspelling of, or a common name for, a missing column. These end the run.
std::vector<Lookalike> misspelt_columns(const Header& header, const ReadOptions& options);

/// Returns the titles that are other names for an input, such as `borrow` or `rf`. An existing book may have such
/// columns, so they cause only a notice.
std::vector<Lookalike> suspect_columns(const Header& header, const ReadOptions& options);

/// Returns the notice for such a title.
std::string suspicion_of(const Lookalike& suspect, const Header& header);

}  // namespace book
