#pragma once

// Writes a program's output so that a failed run leaves an existing file intact.

#include <cstdio>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "temporary_file.hpp"

namespace book {

/// Writes to standard output, or to the file that a path names. A regular file is replaced only by commit(), and until
/// then the text goes to a temporary file beside it. A device, a pipe or an open descriptor such as /dev/stdout is
/// written to directly.
class Output {
 public:
  explicit Output(const std::string& path);
  ~Output();
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  Output(Output&&) = delete;
  Output& operator=(Output&&) = delete;

  void write(std::string_view text);
  void commit();

 private:
  void open_temporary();
  [[noreturn]] void fail() const;

  std::string name_;
  std::filesystem::path target_;
  std::optional<TemporaryFile> temporary_;
  std::FILE* file_ = nullptr;
};

}  // namespace book
