#include "console.hpp"

#include <cstdio>
#include <iostream>
#include <utility>

#include "descriptors.hpp"
#include "text.hpp"

namespace book {
namespace {

constexpr std::size_t failures_shown = 5;

/// Opens the null device on each standard stream that is closed. A new file takes the lowest free descriptor, so if
/// standard error stayed closed, messages would go into that file. A closed input is opened for writing and a closed
/// output for reading, so that using them still fails.
void occupy_closed_streams() {
  for (const int stream : {0, 1, 2}) {
    const int copy = descriptors::copy(stream);
    if (copy >= 0)
      descriptors::release(copy);
    else
      descriptors::open_null(stream != 1);
  }
}

}  // namespace

Console::Console(std::string_view program) : program_(program), is_terminal_(descriptors::is_terminal(2)) {
  occupy_closed_streams();
}

void Console::say(const std::string& notice) {
  erase_progress();
  std::cerr << program_ << ": " << printable(notice) << '\n';
}

void Console::add_failure(std::size_t line, const std::string& status) {
  if (++failures_ > failures_shown) return;
  say("line " + std::to_string(line) + ": " +
      status.substr(0, status.ends_with(')') ? status.rfind(" (line ") : std::string::npos));
}

void Console::show_progress(const std::string& text) {
  if (!is_terminal_) return;
  erase_progress();
  std::cerr << text;
  shown_width_ = text.size();
}

void Console::erase_progress() {
  if (shown_width_ > 0) std::cerr << '\r' << std::string(std::exchange(shown_width_, 0), ' ') << '\r';
}

int Console::finish() {
  erase_progress();
  if (failures_ == 0) return 0;
  say(std::to_string(failures_) + " of " + std::to_string(rows_) + " rows are not ok; the status column says why");
  return 1;
}

}  // namespace book
