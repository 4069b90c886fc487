#pragma once

// Works out which file a path names, however it is spelt, so that an output cannot overwrite an input or another
// output.

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace book {

/// The file that a path names, once its symbolic links have been followed.
struct Destination {
  std::filesystem::path path;
  std::optional<int> own_descriptor;  ///< set if the path names a descriptor of ours, as /dev/stdout does
  bool is_replaced;                   ///< writing replaces it whole: it is a regular or new file, not a descriptor
};

/// Resolves a path. The paths "" and "-" stand for the standard stream with the given descriptor.
Destination destination_of(const std::string& path, int standard_descriptor);

/// A path on the command line. Its `role` is what messages call it, such as the name of its flag.
struct NamedPath {
  std::string role, path;
};

/// Returns whether the output would be written to the file from which the input is read.
bool overwrites(const NamedPath& output, const NamedPath& input);

/// Throws Unusable if an output would destroy one of the inputs, or another output.
void refuse_clashes(const std::vector<NamedPath>& inputs, const std::vector<NamedPath>& outputs);

}  // namespace book
