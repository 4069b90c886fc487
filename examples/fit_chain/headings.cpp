#include "headings.hpp"

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <string>
#include <vector>

#include "text.hpp"

namespace book::chain {
namespace {

/// Reads the number in "APR 31 (45)" or "(45 days)". With neither a month nor a unit, it may be part of a name.
std::optional<int> bracketed_days(std::string_view line) {
  constexpr std::size_t most_digits = 4;
  const std::size_t open = line.find('(');
  if (open == std::string_view::npos) return std::nullopt;
  const std::vector<std::string> words = split_words(line.substr(0, open));
  const bool has_month = std::any_of(words.begin(), words.end(), [](const std::string& word) {
    return is_letter(word.front()) && parse_date("1 " + word.substr(0, word.find_first_of("0123456789,")) + " 2000");
  });
  const bool is_dated = has_month || !find_date(line).empty();
  line.remove_prefix(open + 1);
  const std::string_view digits = take_while(line, is_digit);
  const std::string unit = bare_name(line.substr(0, line.find(')')));
  if (digits.empty() || digits.size() > most_digits || !(unit.empty() ? is_dated : is_listed(unit, "d day days dte")))
    return std::nullopt;
  int days = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), days);
  return days;
}

}  // namespace

bool Heading::read(std::string_view line) {
  const Heading said{parse_date(find_date(line)), bracketed_days(line)};
  if (said.has_expiry()) *this = {said.expiry, said.days, right, line.find("(AM)") != std::string_view::npos};
  bool has_calls = false;
  bool has_puts = false;
  for (const std::string& word : split_words(line)) {
    has_calls |= is_listed(bare_name(word), "call calls");
    has_puts |= is_listed(bare_name(word), "put puts");
  }
  if (has_calls != has_puts) right = has_calls ? fb::Right::call : fb::Right::put;
  return said.has_expiry() || has_calls != has_puts;
}

}  // namespace book::chain
