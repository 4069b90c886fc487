#pragma once

// Reads a text file line by line, and converts each line to UTF-8.

#include <cstddef>
#include <fstream>
#include <istream>
#include <optional>
#include <string>
#include <string_view>

namespace book {

/// The limit on the number of bytes in one row or one line.
inline constexpr std::size_t max_row_bytes = 1 << 20;

struct Line {
  std::string_view text;  ///< UTF-8, without the line ending; valid until the next line is read
  std::size_t number;
  bool is_cut = false;  ///< the line was longer than max_row_bytes, and `text` is only its start
};

/// Returns standard input if the path is "-". Otherwise opens the path as `file`, and returns that.
std::istream& open_input(const std::string& path, std::ifstream& file);

/// Reads lines that end in LF, CR LF or CR, in bounded memory. UTF-16 is recognised by its byte-order mark or its zero
/// bytes. In any other file, a line that is not valid UTF-8 is read as Windows-1252.
class LineReader {
 public:
  explicit LineReader(std::istream& in);

  std::optional<Line> next();

  /// Remembers the position after the last line read, so that go_back() can return to it.
  void mark();
  void go_back();
  void forget_mark() { mark_.reset(); }

  /// Returns a notice for the user if any line was read as Windows-1252, since that encoding is a guess.
  [[nodiscard]] std::optional<std::string> encoding_notice() const;

 private:
  enum class Encoding { bytes, utf16_little, utf16_big };
  struct Place {
    std::size_t offset, number;
  };

  bool refill();
  void append_utf16();
  std::size_t find_end(std::size_t from);
  void pass_end(std::size_t end);
  Line decoded(std::string_view text, bool is_cut);

  std::istream& in_;
  Encoding encoding_ = Encoding::bytes;
  std::string raw_, buffer_, line_;
  Place place_{0, 0};
  std::optional<Place> mark_;
  std::optional<std::size_t> first_guess_;
};

}  // namespace book
