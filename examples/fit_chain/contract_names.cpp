#include "contract_names.hpp"

#include <algorithm>
#include <cstddef>
#include <string>

#include "text.hpp"

namespace book::chain {
namespace {

bool is_in_number(char c) { return is_digit(c) || c == '.'; }

std::optional<double> strike_in(std::string_view text) {
  const ParsedNumber number = parse_amount(text, {.point = true});
  return number.fault == ParsedNumber::none && !number.is_percent && number.value > 0 ? std::optional(number.value)
                                                                                      : std::nullopt;
}

/// A name that is one word: a root, some digits of a date, a letter and the strike.
struct Packed {
  std::string_view root, date, letter, strike;
};

std::optional<Packed> unpack(std::string_view text, std::size_t date_digits) {
  const auto strike_size =
      static_cast<std::size_t>(std::find_if_not(text.rbegin(), text.rend(), is_in_number) - text.rbegin());
  if (strike_size == 0 || text.size() <= date_digits + 1 + strike_size) return std::nullopt;
  const std::size_t letter = text.size() - strike_size - 1;
  const Packed packed{trim(text.substr(0, letter - date_digits)), text.substr(letter - date_digits, date_digits),
                      text.substr(letter, 1), text.substr(letter + 1)};
  return std::all_of(packed.date.begin(), packed.date.end(), is_digit) ? std::optional(packed) : std::nullopt;
}

/// The Options Clearing Corporation's symbol has yymmdd, C or P, and eight digits of thousandths. Brokers shorten those
/// digits to the strike itself.
std::optional<ContractName> clearing_symbol(std::string_view text) {
  constexpr std::size_t strike_digits = 8;
  const std::optional<Packed> packed = unpack(text, 6);
  if (!packed) return std::nullopt;
  // TD Ameritrade's names have an underscore after the root, and then mmddyy.
  const std::string digits(packed->date);
  const ParsedDate expiry =
      parse_date("20" + (packed->root.ends_with('_') ? digits.substr(4) + digits.substr(0, 4) : digits));
  const std::optional<fb::Right> right = right_named(packed->letter);
  const ParsedNumber strike = parse_number(packed->strike, {.point = true});
  if (!expiry || !right || strike.fault != ParsedNumber::none) return std::nullopt;
  const bool is_in_thousandths =
      packed->strike.size() == strike_digits && packed->strike.find('.') == std::string_view::npos;
  return ContractName{packed->root, expiry, *right, strike.value / (is_in_thousandths ? 1000 : 1)};
}

/// CBOE's older symbol stands in brackets. It has yydd, and then a letter for the month: A to L for calls, and M to X
/// for puts. A dash and an exchange's letter may follow.
std::optional<ContractName> bracketed_symbol(std::string_view text) {
  const std::size_t open = text.rfind('(');
  if (open == std::string_view::npos || !text.ends_with(')')) return std::nullopt;
  text.remove_prefix(open + 1);
  text = text.substr(0, text.find_first_of("-)"));
  if (const std::optional<ContractName> name = clearing_symbol(text)) return name;
  const std::optional<Packed> packed = unpack(text, 4);
  const int code = packed ? packed->letter.front() - 'A' : -1;
  if (!packed || code < 0 || code >= 24) return std::nullopt;
  const ParsedDate expiry = parse_date("20" + std::string(packed->date.substr(0, 2)) + "-" +
                                       std::to_string(code % 12 + 1) + "-" + std::string(packed->date.substr(2)));
  const std::optional<double> strike = strike_in(packed->strike);
  if (!expiry || !strike) return std::nullopt;
  return ContractName{packed->root, expiry, code < 12 ? fb::Right::call : fb::Right::put, *strike};
}

/// A description starts with the root, and has one date, one strike and one word for call or put, in any order.
std::optional<ContractName> description(std::string_view text) {
  const std::size_t root_size = text.find_first_of(" -");
  if (root_size == std::string_view::npos || !is_letter(text.front())) return std::nullopt;
  std::string rest(text.substr(root_size));
  const std::string_view date = find_date(rest);
  ParsedDate expiry = parse_date(date);
  if (expiry) rest.replace(static_cast<std::size_t>(date.data() - rest.data()), date.size(), " ");
  std::replace(rest.begin(), rest.end(), '-', ' ');
  std::optional<fb::Right> right;
  std::optional<double> strike;
  for (const std::string& word : split_words(rest)) {
    if (!expiry && (expiry = parse_date(word))) continue;
    const LetteredStrike lettered = split_strike(word);
    if (!right) right = lettered.right ? lettered.right : right_named(word);
    const std::optional<double> number = strike_in(lettered.strike);
    if (number && strike) return std::nullopt;
    if (number) strike = number;
  }
  if (!expiry || !right || !strike) return std::nullopt;
  return ContractName{text.substr(0, root_size), expiry, *right, *strike, text.find(' ') == std::string_view::npos};
}

}  // namespace

std::optional<fb::Right> right_named(std::string_view word) {
  const std::string name = bare_name(word);
  if (is_listed(name, "call c calls ce ca")) return fb::Right::call;
  return is_listed(name, "put p puts pe pa") ? std::optional(fb::Right::put) : std::nullopt;
}

ParsedNumber parse_amount(std::string_view text, const DecimalMarks& marks) {
  for (const std::string_view sign : {"$", "\xE2\x82\xAC", "\xC2\xA3", "\xC2\xA5", "\xE2\x82\xB9"}) {
    if (text.starts_with(sign)) text = trim(text.substr(sign.size()));
  }
  return parse_number(text, marks);
}

LetteredStrike split_strike(std::string_view text) {
  const auto before = static_cast<std::size_t>(std::find_if_not(text.begin(), text.end(), is_letter) - text.begin());
  const auto after = static_cast<std::size_t>(std::find_if_not(text.rbegin(), text.rend(), is_letter) - text.rbegin());
  if ((before > 0) == (after > 0)) return {text};
  const std::optional<fb::Right> right =
      right_named(before > 0 ? text.substr(0, before) : text.substr(text.size() - after));
  return {right ? trim(text.substr(before, text.size() - before - after)) : text, right};
}

std::optional<ContractName> parse_contract(std::string_view text) {
  constexpr std::size_t shortest = 9, longest = 100;
  if (text.size() < shortest || text.size() > longest) return std::nullopt;
  // Vendors mark a symbol as an option's by a prefix, as in O:SPY, .SPY or -SPY.
  if (const std::size_t colon = text.find(':'); colon < text.find(' ')) text.remove_prefix(colon + 1);
  if (text.starts_with('.') || text.starts_with('-')) text.remove_prefix(1);
  for (const auto parse : {clearing_symbol, bracketed_symbol, description}) {
    if (std::optional<ContractName> name = parse(text)) return name;
  }
  return std::nullopt;
}

}  // namespace book::chain
