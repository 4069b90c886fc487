#pragma once

// A temporary file that is cleaned up even if a signal ends the program.

#include <atomic>
#include <cstdio>
#include <filesystem>
#include <string>

namespace book {

/// A new file, open for reading and writing. Unless it has been renamed, the file is removed when this object is
/// destroyed or when a signal ends the program.
class TemporaryFile {
 public:
  /// Creates a file whose name is `stem` with a random suffix. If that fails, file() returns null.
  explicit TemporaryFile(const std::filesystem::path& stem);
  ~TemporaryFile();
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  TemporaryFile(TemporaryFile&&) = delete;
  TemporaryFile& operator=(TemporaryFile&&) = delete;

  [[nodiscard]] std::FILE* file() const { return file_; }
  [[nodiscard]] const std::string& name() const { return name_; }

  /// Flushes the file to the disk, closes it and renames it to `target`. Returns whether all of that succeeded.
  bool replace(const std::filesystem::path& target);

 private:
  std::string name_;
  std::atomic<const char*>* entry_ = nullptr;  // this file's slot in the signal handler's list of names
  std::FILE* file_ = nullptr;
};

}  // namespace book
