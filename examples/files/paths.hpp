#pragma once

// Which file a path names, however it is spelt.

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace book {

/// What a path comes to, once its links have been followed.
struct Destination {
  std::filesystem::path path;
  std::optional<int> own_descriptor;  ///< where it names one, as /dev/stdout does
  bool is_replaced;                   ///< it is a regular file or none, and no descriptor, so writing replaces it whole
};

/// The paths "" and "-" stand for the standard stream with this descriptor.
Destination destination_of(const std::string& path, int standard_descriptor);

/// A path on the command line, and the words by which a message calls it, such as its flag.
struct NamedPath {
  std::string role, path;
};

/// Whether an output would be written to the file from which an input is read.
bool overwrites(const NamedPath& output, const NamedPath& input);

/// Throws Unusable if an output would destroy one of the inputs, or another output.
void refuse_clashes(const std::vector<NamedPath>& inputs, const std::vector<NamedPath>& outputs);

}  // namespace book
