#pragma once

#include <chrono>
#include <cstddef>
#include <string>

namespace book {

/// What goes to standard error: the first rows that failed, their count, and on a terminal a line of progress.
class Report {
 public:
  Report();

  void add_row() { ++rows_; }
  void add_failure(std::size_t line, const std::string& status);
  void show_progress();
  void finish();

  [[nodiscard]] bool all_ok() const { return failures_ == 0; }

  /// Call before anything else is written to the terminal.
  void erase_progress();

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::size_t rows_ = 0, failures_ = 0;
  bool is_terminal_, is_showing_ = false;
};

}  // namespace book
