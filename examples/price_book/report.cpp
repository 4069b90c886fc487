#include "report.hpp"

#include <algorithm>
#include <cstdio>
#include <iostream>
#include <utility>

#ifdef _WIN32
#include <io.h>
#else
#include <unistd.h>
#endif

namespace book {
namespace {

constexpr std::size_t failures_shown = 5;

bool is_stderr_a_terminal() {
#ifdef _WIN32
  return _isatty(_fileno(stderr)) != 0;
#else
  return isatty(STDERR_FILENO) != 0;
#endif
}

}  // namespace

Report::Report() : is_terminal_(is_stderr_a_terminal()) {}

void Report::add_failure(std::size_t line, const std::string& status) {
  if (++failures_ > failures_shown) return;
  std::string printable = status.substr(0, status.ends_with(')') ? status.rfind(" (line ") : std::string::npos);
  std::replace_if(
      printable.begin(), printable.end(), [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  erase_progress();
  std::cerr << "price_book: line " << line << ": " << printable << '\n';
}

void Report::show_progress() {
  if (!is_terminal_) return;
  const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(std::chrono::steady_clock::now() - start_);
  std::cerr << '\r' << rows_ << " rows priced in " << seconds.count() << " s";
  is_showing_ = true;
}

void Report::erase_progress() {
  if (std::exchange(is_showing_, false)) std::cerr << '\r' << std::string(50, ' ') << '\r';
}

void Report::finish() {
  erase_progress();
  if (failures_ > 0)
    std::cerr << "price_book: " << failures_ << " of " << rows_ << " rows are not ok; the status column says why\n";
}

}  // namespace book
