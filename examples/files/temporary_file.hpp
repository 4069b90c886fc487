#pragma once

#include <atomic>
#include <cstdio>
#include <filesystem>
#include <string>

namespace book {

/// A new file, open for reading and writing. Unless it has been renamed, it is removed when the object ends, or when a
/// signal ends the program.
class TemporaryFile {
 public:
  /// Its name is `stem` with a random ending. If it cannot be made, `file` is null.
  explicit TemporaryFile(const std::filesystem::path& stem);
  ~TemporaryFile();
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  TemporaryFile(TemporaryFile&&) = delete;
  TemporaryFile& operator=(TemporaryFile&&) = delete;

  [[nodiscard]] std::FILE* file() const { return file_; }
  [[nodiscard]] const std::string& name() const { return name_; }

  /// Closes it and gives it the target's name, once its text is on the disk. Returns whether that worked.
  bool replace(const std::filesystem::path& target);

 private:
  std::string name_;
  std::atomic<const char*>* entry_ = nullptr;  // among the names that a signal removes
  std::FILE* file_ = nullptr;
};

}  // namespace book
