#include "line_reader.hpp"

#include <algorithm>
#include <filesystem>
#include <iostream>

#include "errors.hpp"
#include "text.hpp"

namespace book {
namespace {

void read_more(std::istream& in, std::string& into) {
  constexpr std::size_t block = 1 << 16;
  const std::size_t size = into.size();
  into.resize(size + block);
  in.read(into.data() + size, block);
  into.resize(size + static_cast<std::size_t>(in.gcount()));
  if (in.bad()) throw Unusable("the file could not be read");
}

}  // namespace

std::istream& open_input(const std::string& path, std::ifstream& file) {
  if (path == "-") return std::cin;
  file.open(path, std::ios::binary);
  if (!file || std::filesystem::is_directory(path)) throw Unusable("cannot read " + path);
  return file;
}

LineReader::LineReader(std::istream& in) : in_(in) {
  read_more(in_, raw_);
  if (raw_.starts_with("PK\x03\x04") || raw_.starts_with("\xD0\xCF\x11\xE0"))
    throw Unusable("this is a workbook or an archive; save it as CSV");
  const auto is_zero = [&](std::size_t i) { return i < raw_.size() && raw_[i] == 0; };
  if (raw_.starts_with("\xFF\xFE") || (is_zero(1) && !is_zero(0))) encoding_ = Encoding::utf16_little;
  if (raw_.starts_with("\xFE\xFF") || (is_zero(0) && !is_zero(1))) encoding_ = Encoding::utf16_big;
  refill();
  if (buffer_.starts_with("\xEF\xBB\xBF")) place_.offset = 3;
}

bool LineReader::refill() {
  const std::size_t size = buffer_.size();
  read_more(in_, raw_);
  if (encoding_ == Encoding::bytes) {
    buffer_ += raw_;
    raw_.clear();
  } else {
    append_utf16();
  }
  if (const std::size_t zero = buffer_.find('\0', size); zero != std::string::npos) {
    const std::string_view unread = std::string_view(buffer_).substr(0, zero).substr(std::min(place_.offset, zero));
    const auto ends = static_cast<std::size_t>(
        std::max(std::count(unread.begin(), unread.end(), '\n'), std::count(unread.begin(), unread.end(), '\r')));
    throw Unusable("line " + std::to_string(place_.number + ends + 1) +
                   " has a zero byte, so this is not text; save it as CSV in UTF-8");
  }
  return buffer_.size() > size;
}

/// Converts the UTF-16 in raw_ to UTF-8 in buffer_. A code unit or surrogate pair that is cut by the end of the block
/// stays in raw_.
void LineReader::append_utf16() {
  const auto unit = [&](std::size_t i) {
    const std::size_t high = encoding_ == Encoding::utf16_big ? 0 : 1;
    return static_cast<char32_t>(static_cast<unsigned char>(raw_[i + high]) * 256U +
                                 static_cast<unsigned char>(raw_[i + 1 - high]));
  };
  std::size_t i = 0;
  for (; i + 2 <= raw_.size(); i += 2) {
    char32_t code = unit(i);
    const bool leads = code >= 0xD800 && code < 0xDC00;
    if (leads && i + 4 > raw_.size() && !in_.eof()) break;
    if (leads && i + 4 <= raw_.size() && unit(i + 2) >= 0xDC00 && unit(i + 2) < 0xE000) {
      i += 2;
      code = 0x10000 + ((code - 0xD800) << 10U) + (unit(i) - 0xDC00);
    }
    append_utf8(buffer_, code >= 0xD800 && code < 0xE000 ? U'\uFFFD' : code);
  }
  raw_.erase(0, i);
}

/// Returns the offset at which the line ends, reading more input as needed. If the line is too long, returns the offset
/// at which the search stopped.
std::size_t LineReader::find_end(std::size_t from) {
  for (std::size_t searched = from;;) {
    // A short window keeps the search linear when one kind of line end never occurs.
    constexpr std::size_t window = 256;
    for (; searched < buffer_.size(); searched = std::min(searched + window, buffer_.size())) {
      const std::string_view part = std::string_view(buffer_).substr(searched, window);
      const std::size_t feed = part.find('\n');
      const std::size_t end = std::min(feed, part.substr(0, feed).find('\r'));
      if (end != std::string_view::npos) return searched + end;
    }
    if (searched - from > max_row_bytes || !refill()) return searched;
  }
}

void LineReader::pass_end(std::size_t end) {
  if (end + 1 == buffer_.size()) refill();
  place_ = {std::min(end + (buffer_.compare(end, 2, "\r\n") == 0 ? 2 : 1), buffer_.size()), place_.number + 1};
}

std::optional<Line> LineReader::next() {
  if (!mark_ && place_.offset > max_row_bytes / 4) {
    buffer_.erase(0, place_.offset);
    place_.offset = 0;
  }
  const std::size_t start = place_.offset;
  std::size_t end = find_end(start);
  if (start == buffer_.size()) return std::nullopt;
  if (end - start <= max_row_bytes) {
    pass_end(end);
    return decoded(std::string_view(buffer_).substr(start, end - start), false);
  }
  constexpr std::size_t kept = 200;
  if (mark_) return Line{{}, place_.number + 1, true};  // the caller will rewind and read it again
  line_ = buffer_.substr(start, kept);
  while (end == buffer_.size() && !buffer_.empty()) {
    buffer_.clear();
    end = find_end(0);
  }
  pass_end(end);
  while (!line_.empty() && static_cast<unsigned char>(line_.back()) >= 0x80) line_.pop_back();
  return decoded(line_, true);
}

Line LineReader::decoded(std::string_view text, bool is_cut) {
  unsigned char bits = 0;
  for (const char c : text) bits |= static_cast<unsigned char>(c);
  if (bits >= 0x80 && !is_utf8(text)) {
    text = line_ = from_windows_1252(text);
    first_guess_ = first_guess_.value_or(place_.number);
  }
  return {text, place_.number, is_cut};
}

std::optional<std::string> LineReader::encoding_notice() const {
  if (!first_guess_) return std::nullopt;
  return "line " + std::to_string(*first_guess_) +
         " is not UTF-8, so such lines were read as Windows-1252; if their text looks wrong, save the file as UTF-8";
}

void LineReader::mark() { mark_ = place_; }

void LineReader::go_back() {
  place_ = mark_.value_or(place_);
  mark_.reset();
}

}  // namespace book
