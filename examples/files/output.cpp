#include "output.hpp"

#include <system_error>

#include "descriptors.hpp"
#include "errors.hpp"
#include "paths.hpp"

namespace book {

Output::Output(const std::string& path) : name_(path) {
  if (path.empty() || path == "-") {
    name_ = "the output";
    file_ = stdout;
    return;
  }
  const Destination destination = destination_of(path, 1);
  target_ = destination.path;
  if (destination.own_descriptor)
    file_ = descriptors::as_file(descriptors::copy(*destination.own_descriptor), "wb");
  else if (destination.is_replaced)
    open_temporary();
  else
    file_ = std::fopen(target_.string().c_str(), "ab");
  if (file_ == nullptr) fail();
}

void Output::open_temporary() {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::file_status status = fs::status(target_, ignored);
  // Renaming needs only permission to write to the folder, so the file's own permission is checked here.
  constexpr fs::perms writing = fs::perms::owner_write | fs::perms::group_write | fs::perms::others_write;
  if (fs::exists(status) && ((status.permissions() & writing) == fs::perms::none || !descriptors::is_writable(target_)))
    fail();
  file_ = temporary_.emplace(target_).file();
  if (file_ != nullptr && fs::exists(status)) fs::permissions(temporary_->name(), status.permissions(), ignored);
}

Output::~Output() {
  if (!temporary_ && file_ != stdout) (void)std::fclose(file_);
}

void Output::fail() const { throw Unusable("cannot write " + name_); }

void Output::write(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), file_) != text.size()) fail();
}

void Output::commit() {
  if (temporary_ ? !temporary_->replace(target_) : std::fflush(file_) != 0) fail();
}

}  // namespace book
