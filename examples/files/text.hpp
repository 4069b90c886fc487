#pragma once

// String utilities for reading files and writing messages: trimming, matching names, and converting to UTF-8.

#include <string>
#include <string_view>
#include <vector>

namespace book {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

/// Removes the characters that fit from the start of the text, and returns them.
std::string_view take_while(std::string_view& text, bool (*fits)(char));

/// Removes the white space at both ends, including no-break spaces.
std::string_view trim(std::string_view text);

/// Returns the name in lower case, with one underscore for each run of white space, hyphens and underscores.
std::string normal_name(std::string_view text);

/// Returns only the name's letters, in lower case, and its digits, so that riskFreeRate matches "Risk-free rate".
std::string bare_name(std::string_view text);

/// Returns whether `name` is one of the space-separated words in `list`.
bool is_listed(std::string_view name, std::string_view list);

/// Joins the items as in "a, b and c".
std::string listed(const std::vector<std::string>& items);

/// Replaces each control character by a space, so that the text is safe to print on a terminal.
std::string printable(std::string text);

/// Splits the text at white space, except where that is next to ':' or '=', or before '%'.
std::vector<std::string> split_words(std::string_view text);

/// Puts the text in quotation marks for a message, and truncates it if it is long.
std::string shown(std::string_view text);

void append_utf8(std::string& out, char32_t code);
bool is_utf8(std::string_view text);
std::string from_windows_1252(std::string_view text);

}  // namespace book
