#pragma once

// The messages that price_book and fit_chain write to standard error.

#include <cstddef>
#include <string>
#include <string_view>

namespace book {

/// Prints notices, the first few rows that failed, the number that failed and, on a terminal, a line of progress.
/// Construct the Console before opening any file, so that no file can take the descriptor of a closed standard stream.
class Console {
 public:
  explicit Console(std::string_view program);

  void say(const std::string& notice);
  void add_row() { ++rows_; }
  void add_failure(std::size_t line, const std::string& status);
  void show_progress(const std::string& text);
  /// Erases the line of progress. Call this before writing anything else to the terminal.
  void erase_progress();
  /// Returns the exit status: 0 if every row is ok, and otherwise 1.
  int finish();

  [[nodiscard]] std::size_t rows() const { return rows_; }

 private:
  std::string_view program_;
  std::size_t rows_ = 0, failures_ = 0, shown_width_ = 0;
  bool is_terminal_;
};

}  // namespace book
