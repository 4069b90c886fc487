#include "text.hpp"

#include <algorithm>
#include <array>
#include <cstddef>

namespace book {
namespace {

constexpr std::array<std::string_view, 5> wide_blanks{"\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "\xE2\x80\x8B",
                                                      "\xEF\xBB\xBF"};

bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }
bool is_ascii_blank(char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; }
bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80; }

/// Returns the length in bytes of the white-space character at the front or back of the text, or 0 if there is none.
/// The text must not be empty.
std::size_t blank_at(std::string_view text, bool front) {
  const char end = front ? text.front() : text.back();
  if (is_ascii(end)) return is_ascii_blank(end) ? 1 : 0;
  for (const std::string_view blank : wide_blanks) {
    if (front ? text.starts_with(blank) : text.ends_with(blank)) return blank.size();
  }
  return 0;
}

}  // namespace

std::string_view take_while(std::string_view& text, bool (*fits)(char)) {
  const std::string_view run =
      text.substr(0, static_cast<std::size_t>(std::find_if_not(text.begin(), text.end(), fits) - text.begin()));
  text.remove_prefix(run.size());
  return run;
}

std::string_view trim(std::string_view text) {
  while (!text.empty() && blank_at(text, true) > 0) text.remove_prefix(blank_at(text, true));
  while (!text.empty() && blank_at(text, false) > 0) text.remove_suffix(blank_at(text, false));
  return text;
}

std::string normal_name(std::string_view text) {
  std::string name;
  for (text = trim(text); !text.empty();) {
    const char c = text.front();
    const std::size_t gap = c == '-' || c == '_' ? 1 : blank_at(text, true);
    if (gap == 0) name += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    if (gap > 0 && !name.ends_with('_')) name += '_';
    text.remove_prefix(gap > 0 ? gap : 1);
  }
  return name;
}

std::string bare_name(std::string_view text) {
  std::string name = normal_name(text);
  std::erase_if(name, [](char c) { return !is_letter(c) && !is_digit(c); });
  return name;
}

bool is_listed(std::string_view name, std::string_view list) {
  for (std::size_t at = list.find(name); at < list.size() && !name.empty(); at = list.find(name, at + 1)) {
    const std::size_t end = at + name.size();
    if ((at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' '))
      return name.find(' ') == name.npos;
  }
  return false;
}

std::string listed(const std::vector<std::string>& items) {
  std::string text;
  for (std::size_t k = 0; k < items.size(); ++k)
    (text += k == 0 ? "" : (k + 1 < items.size() ? ", " : " and ")) += items[k];
  return text;
}

std::string printable(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  return text;
}

std::vector<std::string> split_words(std::string_view text) {
  std::vector<std::string> words;
  bool after_blank = true;
  while (!text.empty()) {
    if (const std::size_t blank = blank_at(text, true); blank > 0) {
      after_blank = true;
      text.remove_prefix(blank);
      continue;
    }
    const char c = text.front();
    const bool joins = !words.empty() &&
                       (c == ':' || c == '=' || c == '%' || words.back().back() == ':' || words.back().back() == '=');
    if (after_blank && !joins) words.emplace_back();
    std::size_t run = 1;
    while (run < text.size() && is_ascii(text[run]) && !is_ascii_blank(text[run])) ++run;
    words.back().append(text.substr(0, run));
    after_blank = false;
    text.remove_prefix(run);
  }
  return words;
}

std::string shown(std::string_view text) {
  std::size_t length = 40;
  if (text.size() <= length) return "'" + std::string(text) + "'";
  while (length > 0 && is_continuation(text[length])) --length;
  return "'" + std::string(text.substr(0, length)) + "...'";
}

void append_utf8(std::string& out, char32_t code) {
  constexpr std::array<char32_t, 3> limits{0x80, 0x800, 0x10000};
  constexpr std::array<char32_t, 4> leads{0, 0xC0, 0xE0, 0xF0};
  std::size_t extra = 0;
  while (extra < limits.size() && code >= limits.at(extra)) ++extra;
  out += static_cast<char>(leads.at(extra) | (code >> (6 * extra)));
  while (extra-- > 0) out += static_cast<char>(0x80U | ((code >> (6 * extra)) & 0x3FU));
}

bool is_utf8(std::string_view text) {
  for (std::size_t i = 0; i < text.size();) {
    const auto lead = static_cast<unsigned char>(text[i++]);
    if (lead < 0x80) continue;
    const std::size_t extra = lead >= 0xF0 ? 3 : (lead >= 0xE0 ? 2 : 1);
    if (lead < 0xC2 || lead > 0xF4 || i + extra > text.size()) return false;
    // These second bytes would make an overlong form, a surrogate, or a code beyond Unicode.
    const auto second = static_cast<unsigned char>(text[i]);
    if ((lead == 0xE0 && second < 0xA0) || (lead == 0xED && second >= 0xA0) || (lead == 0xF0 && second < 0x90) ||
        (lead == 0xF4 && second >= 0x90))
      return false;
    for (const std::size_t end = i + extra; i < end; ++i) {
      if (!is_continuation(text[i])) return false;
    }
  }
  return true;
}

std::string from_windows_1252(std::string_view text) {
  // These are the code points of bytes 0x80 to 0x9F. Every other byte equals its code point.
  constexpr std::array<char32_t, 32> differing{0x20AC, 0x81,   0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021,
                                               0x2C6,  0x2030, 0x160,  0x2039, 0x152,  0x8D,   0x17D,  0x8F,
                                               0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                               0x2DC,  0x2122, 0x161,  0x203A, 0x153,  0x9D,   0x17E,  0x178};
  std::string out;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    append_utf8(out, byte >= 0x80 && byte < 0xA0 ? differing.at(byte - 0x80U) : byte);
  }
  return out;
}

}  // namespace book
