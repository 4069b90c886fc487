#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace book {

/// Without the blanks at either end, no-break spaces included.
std::string_view trim(std::string_view text);

/// A name in lower case, with one underscore for each run of blanks and hyphens.
std::string normal_name(std::string_view text);

/// The words between blanks. A blank next to ':' or '=', or before '%', does not split.
std::vector<std::string> split_words(std::string_view text);

/// In quotes for a message, cut short if it is long.
std::string shown(std::string_view text);

void append_utf8(std::string& out, char32_t code);
bool is_utf8(std::string_view text);
std::string from_windows_1252(std::string_view text);

}  // namespace book
