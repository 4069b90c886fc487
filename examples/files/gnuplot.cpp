// The shell commands are fixed, and gnuplot is given no file name, so no text from the user can reach a shell or a
// script.

#include "gnuplot.hpp"

#include <array>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <utility>

#include "descriptors.hpp"
#include "errors.hpp"
#include "temporary_file.hpp"

namespace book {
namespace {

/// Returns a command's standard output, or nothing if the command fails.
std::optional<std::string> output_of(const char* command) {
#ifdef _WIN32
  std::FILE* const pipe = _popen(command, "rb");
  const auto close = _pclose;
#else
  std::FILE* const pipe = popen(command, "r");  // NOLINT(cert-env33-c)
  const auto close = pclose;
#endif
  if (pipe == nullptr) return std::nullopt;
  std::string printed;
  std::array<char, 4096> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), pipe))
    printed.append(buffer.data(), count);
  return close(pipe) == 0 ? std::optional(std::move(printed)) : std::nullopt;
}

}  // namespace

void check_gnuplot() {
  if (!output_of("gnuplot --version"))
    throw Unusable("--plot needs gnuplot, which could not be run; on Debian it is in gnuplot-nox");
}

std::string run_gnuplot(const std::string& script) {
  const TemporaryFile input(std::filesystem::temp_directory_path() / "picture");
  std::FILE* const file = input.file();
  if (file == nullptr || std::fwrite(script.data(), 1, script.size(), file) != script.size() ||
      std::fseek(file, 0, SEEK_SET) != 0)
    throw Unusable("cannot write the picture's script to " + input.name());
  // A pipe goes only one way, so gnuplot inherits the script as its standard input. With -d it reads no ~/.gnuplot.
  const int own_input = descriptors::copy(0);
  const std::optional<std::string> picture =
      descriptors::copy_onto(descriptors::of(file), 0) ? output_of("gnuplot -d") : std::nullopt;
  descriptors::copy_onto(own_input, 0);
  descriptors::release(own_input);
  if (!picture || picture->empty()) throw Unusable("gnuplot could not draw the picture");
  return *picture;
}

}  // namespace book
