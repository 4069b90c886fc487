#include "chain_reader.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "consistency.hpp"
#include "errors.hpp"
#include "implied_market.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

/// Reads one option from a row of the file. It records the first fault, and carries on with the other cells.
class OptionReader {
 public:
  OptionReader(const Sheet& sheet, const Expiries& expiries, const Record& record)
      : sheet_(sheet), expiries_(expiries), record_(record), source_{record.row->line, true, record.row->fault} {}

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
    if (const std::optional<fb::Right> right = sheet_.right(record_)) return *right;
    source_.has_right = false;
    refuse(sheet_.has(Role::contract) && !sheet_.has(Role::payoff) ? Role::contract : Role::payoff,
           "must say call or put");
    return fb::Right::call;
  }

  double strike() {
    if (sheet_.has(Role::strike)) return number(Role::strike);
    return record_.contract ? record_.contract->strike * sheet_.scale(Role::strike)
                            : refuse(Role::contract, "must name an option, with its strike");
  }

  /// Reads a bid or an ask. Some brokers write -1 for no quote, so that becomes NaN.
  double side_of(Role role) {
    const double price = number(role);
    return price == -sheet_.scale(role) ? std::nan("") : price;
  }

  /// Reads a number, and returns NaN for an empty cell.
  double number(Role role) {
    if (sheet_.cell(record_, role).empty()) return std::nan("");
    const ParsedNumber parsed = sheet_.number(record_, role);
    if (parsed.fault == ParsedNumber::ambiguous)
      return refuse(role, "it is ambiguous whether its mark is a decimal one");
    if (parsed.fault != ParsedNumber::none || parsed.is_percent || !std::isfinite(parsed.value))
      return refuse(role, "must be a finite number");
    return parsed.value;
  }

  double expiry() {
    const TimeToExpiry time = expiries_.of(record_);
    return time.complaint.empty() ? time.years : refuse(expiries_.role(), time.complaint);
  }

  const Sheet& sheet_;
  const Expiries& expiries_;
  const Record& record_;
  Source source_;
};

/// Returns the row of each option that it adds to the chain.
std::vector<const Record*> read_options(const Sheet& sheet, const MarketFacts& facts, Chain& chain) {
  const bool has_price = sheet.has(Role::price);
  std::vector<const Record*> rows;
  for (const Record& record : facts.records) {
    const auto reader = [&] { return OptionReader(sheet, facts.expiries, record); };
    if (sheet.has(Role::call_bid)) {
      reader().add_to(chain, fb::Right::call, Role::call_bid, Role::call_ask);
      reader().add_to(chain, fb::Right::put, Role::put_bid, Role::put_ask);
    } else {
      reader().add_to(chain, std::nullopt, has_price ? Role::price : Role::bid, has_price ? Role::price : Role::ask);
    }
    rows.resize(chain.sources.size(), &record);
  }
  return rows;
}

}  // namespace

Chain read_chain(std::istream& in, const Flags& flags) {
  const Sheet sheet(in, flags);
  const MarketFacts facts = gather_facts(sheet, flags);
  Chain chain{
      .options = {.underlying = {facts.spot.value_or(0), facts.rate.value_or(0.0), facts.borrow, facts.dividends},
                  .style = facts.style,
                  .is_spot_exact = flags.is_spot_exact},
      .clock = facts.clock,
      .notices = sheet.notices()};
  chain.notices.insert(chain.notices.end(), facts.findings.notices.begin(), facts.findings.notices.end());
  const std::vector<const Record*> rows = read_options(sheet, facts, chain);
  const auto is_readable = [](const Source& source) { return source.fault.empty(); };
  if (std::none_of(chain.sources.begin(), chain.sources.end(), is_readable)) {
    throw Unusable(chain.sources.empty() ? "no row has a strike"
                                         : "no row can be read; on line " + std::to_string(chain.sources[0].line) +
                                               ", " + chain.sources[0].fault);
  }
  const auto has_two_sides = [](const fb::OptionQuote& quote) { return quote.bid > 0 && quote.ask > 0; };
  if (!sheet.has(Role::price) && std::none_of(chain.options.quotes.begin(), chain.options.quotes.end(), has_two_sides))
    throw Unusable(
        "no option has both a bid and an ask, so none can be fitted; to fit last prices, add --column THEIRS=price");
  check_one_underlying(sheet, rows, chain);
  check_repeats(chain);
  convert_from_coin(sheet, facts, chain);
  check_units(facts, chain);
  if (!facts.spot || !facts.rate) imply_market(facts, chain);
  return chain;
}

}  // namespace book::chain
