#include "chain_reader.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>
#include <utility>

#include "errors.hpp"
#include "market_facts.hpp"
#include "parity.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

/// Reads one option from a row of the file. It records the first fault, and carries on with the other cells.
class OptionReader {
 public:
  OptionReader(const Sheet& sheet, const MarketFacts& facts, const Record& record)
      : sheet_(sheet), facts_(facts), record_(record), source_{record.row->line, true, record.row->fault} {}

  void add_to(Chain& chain, std::optional<fb::Right> side, Role bid, Role ask) && {
    fb::OptionQuote quote{side ? *side : right(), strike(), expiry(), side_of(bid), side_of(ask)};
    source_.strike = quote.strike;
    if (!source_.fault.empty()) quote.strike = std::nan("");
    chain.options.quotes.push_back(quote);
    chain.sources.push_back(std::move(source_));
  }

 private:
  double refuse(Role role, const std::string& complaint) {
    const std::string_view cell = sheet_.cell(record_, role);
    if (source_.fault.empty())
      source_.fault =
          std::string(name_of(role)) + " is " + (cell.empty() ? "empty" : shown(cell)) + ", but " + complaint;
    return std::nan("");
  }

  fb::Right right() {
    const std::optional<ContractSymbol> contract = parse_contract(sheet_.cell(record_, Role::contract));
    const std::optional<fb::Right> named = right_named(sheet_.cell(record_, Role::payoff));
    if (named || contract) return named ? *named : contract->right;
    source_.has_right = false;
    refuse(sheet_.has(Role::payoff) ? Role::payoff : Role::contract, "must say call or put");
    return fb::Right::call;
  }

  double strike() {
    const std::optional<ContractSymbol> contract = parse_contract(sheet_.cell(record_, Role::contract));
    return contract && !sheet_.has(Role::strike) ? contract->strike : number(Role::strike);
  }

  /// Reads a bid or an ask. Some brokers write -1 for no quote, so that becomes NaN.
  double side_of(Role role) {
    const double price = number(role);
    return price == -1 ? std::nan("") : price;
  }

  /// Reads a number, and returns NaN for an empty cell.
  double number(Role role) {
    const std::string_view cell = sheet_.cell(record_, role);
    if (cell.empty()) return std::nan("");
    // If the file's decimal marks are all points, a comma can only separate thousands, and vice versa.
    const DecimalMarks& marks = sheet_.marks();
    ParsedNumber parsed = parse_amount(cell, marks);
    if (parsed.fault == ParsedNumber::ambiguous && marks.point != marks.comma && has_thousands(cell, marks)) {
      std::string digits(cell);
      std::erase(digits, marks.point ? ',' : '.');
      parsed = parse_amount(digits, marks);
    }
    if (parsed.fault == ParsedNumber::ambiguous)
      return refuse(role, "it is ambiguous whether its mark is a decimal one");
    if (parsed.fault != ParsedNumber::none || parsed.is_percent || !std::isfinite(parsed.value))
      return refuse(role, "must be a finite number");
    return parsed.value;
  }

  static bool has_thousands(std::string_view cell, const DecimalMarks& marks) {
    return cell.size() > 4 && cell[cell.size() - 4] == (marks.point ? ',' : '.') && !cell.starts_with('0');
  }

  double expiry() {
    const Role role = sheet_.has(Role::days) ? Role::days : (sheet_.has(Role::expiry) ? Role::expiry : Role::contract);
    const std::string_view cell = sheet_.cell(record_, role);
    std::optional<Day> day = facts_.expiry ? facts_.expiry : sheet_.date_order().settle(parse_date(cell));
    if (const std::optional<ContractSymbol> contract = parse_contract(cell); contract && !day) day = contract->expiry;
    constexpr double serial_of_1970 = 25569, last_serial = 2958465;
    if (const double serial = facts_.expiries_are_serial ? number(role) : 0; serial > 0 && serial <= last_serial)
      day = static_cast<Day>(serial - serial_of_1970);
    if (day && facts_.date)
      return *day >= *facts_.date ? years_between(*facts_.date, *day)
                                  : refuse(role, "that is before the day of the quotes, " + day_text(*facts_.date));
    if (parse_date(cell) || parse_number(cell, sheet_.marks()).fault == ParsedNumber::not_a_number)
      return refuse(role, "must be a date in the file's own order, or a number");
    return number(role) / (facts_.expiries_are_days ? 365 : 1);
  }

  const Sheet& sheet_;
  const MarketFacts& facts_;
  const Record& record_;
  Source source_;
};

/// Returns whether the row has no number for a strike or a price, as in a repeated header, a total or a footnote.
bool is_small_print(const Sheet& sheet, const Record& record) {
  const std::initializer_list<Role> roles{Role::strike, Role::bid,      Role::ask,
                                          Role::price,  Role::call_bid, Role::put_bid};
  return record.row->fault.empty() && std::all_of(roles.begin(), roles.end(), [&](Role role) {
           return parse_amount(sheet.cell(record, role), sheet.marks()).fault == ParsedNumber::not_a_number;
         });
}

void read_options(const Sheet& sheet, const MarketFacts& facts, Chain& chain) {
  std::vector<std::size_t> passed;
  const bool has_price = sheet.has(Role::price);
  for (const Record& record : facts.records) {
    if (is_small_print(sheet, record)) {
      passed.push_back(record.row->line);
    } else if (sheet.has(Role::call_bid)) {
      OptionReader(sheet, facts, record).add_to(chain, fb::Right::call, Role::call_bid, Role::call_ask);
      OptionReader(sheet, facts, record).add_to(chain, fb::Right::put, Role::put_bid, Role::put_ask);
    } else {
      OptionReader(sheet, facts, record)
          .add_to(chain, std::nullopt, has_price ? Role::price : Role::bid, has_price ? Role::price : Role::ask);
    }
  }
  if (!passed.empty())
    chain.notices.push_back("passed over " + std::to_string(passed.size()) +
                            " lines without a strike or a price, from line " + std::to_string(passed.front()));
  std::set<std::tuple<fb::Right, double, double>> seen;
  std::size_t repeats = 0;
  for (const fb::OptionQuote& quote : chain.options.quotes) {
    if (quote.strike > 0 && quote.expiry >= 0 && !seen.insert({quote.right, quote.strike, quote.expiry}).second)
      ++repeats;
  }
  if (repeats > 0)
    chain.notices.push_back(std::to_string(repeats) +
                            " options appear again, and all their quotes count; a file should hold one moment");
}

}  // namespace

Chain read_chain(std::istream& in, const Flags& flags) {
  const Sheet sheet(in, flags);
  const MarketFacts facts = gather_facts(sheet, flags);
  Chain chain{.options = {{facts.spot.value_or(0), facts.rate.value_or(0), flags.borrow, facts.dividends}, facts.style},
              .date = facts.date,
              .notices = {sheet.description()}};
  chain.notices.insert(chain.notices.end(), facts.notices.begin(), facts.notices.end());
  if (const std::optional<std::string>& notice = sheet.encoding_notice()) chain.notices.push_back(*notice);
  read_options(sheet, facts, chain);
  const auto is_readable = [](const Source& source) { return source.fault.empty(); };
  if (std::none_of(chain.sources.begin(), chain.sources.end(), is_readable)) {
    throw Unusable(chain.sources.empty() ? "no row has a strike"
                                         : "no row can be read; on line " + std::to_string(chain.sources[0].line) +
                                               ", " + chain.sources[0].fault);
  }
  check_units(facts, chain);
  if (!facts.spot || !facts.rate) imply_market(facts, chain);
  return chain;
}

}  // namespace book::chain
