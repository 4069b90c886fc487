#include "paths.hpp"

#include <charconv>
#include <cstddef>
#include <system_error>

#include "errors.hpp"
#include "text.hpp"

namespace book {
namespace {

namespace fs = std::filesystem;

/// Returns the folder that holds a path, with links resolved, or an empty path if that folder does not exist.
fs::path folder_of(const fs::path& path) {
  std::error_code ignored;
  return fs::canonical(fs::absolute(path).parent_path(), ignored);
}

/// Returns whether the path names a file descriptor of any process, as /dev/fd/1 does.
bool is_descriptor(const fs::path& path) {
  const fs::path folder = folder_of(path);
  return folder == "/dev/fd" || (folder.filename() == "fd" && folder.string().starts_with("/proc/"));
}

/// Returns the descriptor's number if the path names one of this process's own descriptors.
std::optional<int> own_descriptor(const fs::path& path) {
  const std::string name = path.filename().string();
  int number = 0;
  if (folder_of(path) != folder_of("/dev/fd/0")) return std::nullopt;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), number);
  return error == std::errc{} && end == name.data() + name.size() ? std::optional(number) : std::nullopt;
}

/// Follows symbolic links, but stops at a descriptor, because the file behind a descriptor must not be replaced.
fs::path followed(fs::path path) {
  constexpr int most_links = 40;
  std::error_code ignored;
  for (int link = 0; link < most_links && !is_descriptor(path) && fs::is_symlink(path, ignored); ++link)
    path = path.parent_path() / fs::read_symlink(path);
  return path;
}

/// Returns whether both destinations are the same regular file, or the same file that does not exist yet.
bool is_same_file(const Destination& one, const Destination& other) {
  std::error_code ignored;
  if (fs::is_regular_file(one.path, ignored)) return fs::equivalent(one.path, other.path, ignored);
  return one.is_replaced && other.is_replaced && one.path.filename() == other.path.filename() &&
         fs::equivalent(folder_of(one.path), folder_of(other.path), ignored);
}

/// Returns whether one output would overwrite the other. Two outputs to the same descriptor do not clash, since they
/// are written one after the other.
bool clash(const NamedPath& first, const NamedPath& second) {
  const Destination one = destination_of(first.path, 1);
  const Destination other = destination_of(second.path, 1);
  const bool is_one_stream = one.own_descriptor && one.own_descriptor == other.own_descriptor;
  return !is_one_stream && is_same_file(one, other);
}

std::string described(const NamedPath& named, const char* standard) {
  return named.role + " (" + (named.path.empty() || named.path == "-" ? standard : shown(named.path)) + ")";
}

}  // namespace

Destination destination_of(const std::string& path, int standard_descriptor) {
  if (path.empty() || path == "-")
    return {"/dev/fd/" + std::to_string(standard_descriptor), standard_descriptor, false};
  const fs::path target = followed(path);
  std::error_code ignored;
  const fs::file_status status = fs::status(target, ignored);
  return {target, own_descriptor(target),
          !is_descriptor(target) && (status.type() == fs::file_type::not_found || fs::is_regular_file(status))};
}

bool overwrites(const NamedPath& output, const NamedPath& input) {
  return is_same_file(destination_of(input.path, 0), destination_of(output.path, 1));
}

void refuse_clashes(const std::vector<NamedPath>& inputs, const std::vector<NamedPath>& outputs) {
  for (std::size_t k = 0; k < outputs.size(); ++k) {
    const auto refuse = [&](const std::string& other) {
      throw Unusable(described(outputs[k], "standard output") + " and " + other +
                     " are the same file, so one would be lost; give each a name of its own");
    };
    for (const NamedPath& input : inputs) {
      if (overwrites(outputs[k], input)) refuse(described(input, "standard input"));
    }
    for (std::size_t j = 0; j < k; ++j) {
      if (clash(outputs[k], outputs[j])) refuse(described(outputs[j], "standard output"));
    }
  }
}

}  // namespace book
