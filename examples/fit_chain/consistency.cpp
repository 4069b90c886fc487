#include "consistency.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <tuple>

#include "errors.hpp"
#include "parity_lines.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

constexpr double far_off = 5;  // a factor that neither discounting nor noise explains

bool is_within(double factor, double a, double b) { return a < factor * b && b < factor * a; }

/// Returns the names, if quotes with different ones have different forwards at some expiry.
std::optional<std::string> conflicting_names(const std::vector<const Record*>& rows, const Chain& chain,
                                             const std::function<std::string_view(const Record&)>& name_of_row) {
  constexpr std::size_t most_names = 1000, fewest_pairs = 3;
  constexpr double same_forward = 1.02;
  std::map<std::string_view, std::vector<fb::OptionQuote>> groups;
  for (std::size_t k = 0; k < rows.size() && groups.size() <= most_names; ++k) {
    const std::string_view name = name_of_row(*rows[k]);
    if (!name.empty() && is_letter(name.front())) groups[name].push_back(chain.options.quotes[k]);
  }
  if (groups.size() < 2) return std::nullopt;
  std::set<std::string> names;
  std::map<double, double> forwards;
  bool has_conflict = false;
  for (const auto& [name, quotes] : groups) {
    names.insert(shown(name));
    for (const ParityLine& line : parity_lines(quotes)) {
      if (line.pairs < fewest_pairs || !(line.forward() > 0)) continue;
      // The morning and the evening of one date count as one expiry.
      constexpr double same_day = 0.5 / 365;
      const auto other = forwards.lower_bound(line.expiry - same_day);
      if (other == forwards.end() || other->first > line.expiry + same_day)
        forwards.emplace(line.expiry, line.forward());
      else
        has_conflict |= !is_within(same_forward, other->second, line.forward());
    }
  }
  return has_conflict ? std::optional(first_few(names)) : std::nullopt;
}

/// Returns the lines whose slopes are clearly not zero.
std::vector<ParityLine> clear_lines(const Chain& chain) {
  constexpr double standard_errors = 3;
  std::vector<ParityLine> lines = parity_lines(chain.options.quotes);
  std::erase_if(lines, [](const ParityLine& line) {
    return !(std::abs(line.slope) * std::sqrt(line.slope_weight) > standard_errors);
  });
  return lines;
}

/// In units of the underlying, a call less its put is 1 - strike / forward. Quotes that are too wide to show that are
/// known by their names, and by no bid being above 1 where a call's would be.
bool is_in_coin(const Sheet& sheet, const Chain& chain, const std::vector<ParityLine>& lines, double level) {
  constexpr double near_one = 1.05;
  if (level < far_off) return false;  // The two units are then too alike to tell apart.
  const std::vector<fb::OptionQuote>& quotes = chain.options.quotes;
  const auto is_in_cash = [&](const fb::OptionQuote& quote) { return quote.bid > 1 && quote.strike < 2 * level; };
  if (sheet.has_coin_names() && std::none_of(quotes.begin(), quotes.end(), is_in_cash)) return true;
  std::vector<double> intercepts;
  intercepts.reserve(lines.size());
  for (const ParityLine& line : lines) intercepts.push_back(line.gap - line.slope * line.strike);
  return !lines.empty() && is_within(near_one, middle_of(intercepts), 1) &&
         is_within(far_off, lines.front().forward(), level);
}

/// The factor is a power of ten, unless it is clearly not.
std::string scale_flag(std::string_view name, double factor) {
  constexpr double noise = 1.5;
  const double power = std::pow(10, std::round(std::log10(factor)));
  return "--scale " + std::string(name) + "=" + (is_within(noise, power, factor) ? rounded(power) : rounded(factor, 1));
}

}  // namespace

void check_one_underlying(const Sheet& sheet, const std::vector<const Record*>& rows, const Chain& chain) {
  const auto check = [&](const std::function<std::string_view(const Record&)>& name_of_row, const std::string& flags) {
    if (const std::optional<std::string> names = conflicting_names(rows, chain, name_of_row))
      throw Unusable("the quotes of " + *names + " have different forwards, so the file lacks a choice among those " +
                     "underlyings (" + flags + ")");
  };
  check([&](const Record& record) { return written_root(sheet, record); }, "--symbol");
  for (const std::size_t column : sheet.unread_columns()) {
    check([&](const Record& record) { return trim(record.table->cell(*record.row, column)); },
          "--column " + shown(trim(sheet.header().titles[column])) + "=symbol, with --symbol");
  }
}

void check_repeats(Chain& chain) {
  constexpr double far_apart = 1.1;  // A bid this many times an ask is more than a few minutes' move.
  const std::vector<fb::OptionQuote>& quotes = chain.options.quotes;
  std::map<std::tuple<fb::Right, double, double>, std::size_t> firsts;
  std::size_t repeats = 0;
  std::size_t clashes = 0;
  std::string example;
  for (std::size_t k = 0; k < quotes.size(); ++k) {
    const fb::OptionQuote& quote = quotes[k];
    if (!(quote.strike > 0 && quote.expiry >= 0)) continue;
    const std::size_t first = firsts.try_emplace({quote.right, quote.strike, quote.expiry}, k).first->second;
    if (first == k) continue;
    ++repeats;
    const auto exceeds = [&](std::size_t a, std::size_t b) {
      return quotes[b].ask > 0 && quotes[a].bid > far_apart * quotes[b].ask;
    };
    if ((exceeds(k, first) || exceeds(first, k)) && clashes++ == 0)
      example = std::to_string(chain.sources[first].line) + " and " + std::to_string(chain.sources[k].line);
  }
  constexpr std::size_t one_in = 8;
  if (clashes > 2 && one_in * clashes > quotes.size())
    throw Unusable(std::to_string(clashes) + " options appear again at quite another price, as on lines " + example +
                   "; the file must mix expiries, moments or underlyings, so name the column that tells them apart " +
                   "(--column THEIRS=expiry, date or symbol), or split the file");
  if (repeats > 0)
    chain.notices.push_back(std::to_string(repeats) +
                            " options appear again, and all their quotes count; a file should hold one moment");
}

void convert_from_coin(const Sheet& sheet, const MarketFacts& facts, Chain& chain) {
  const std::vector<ParityLine> lines = clear_lines(chain);
  const double level = facts.spot.value_or(lines.empty() ? 0 : lines.front().forward());
  if (!is_in_coin(sheet, chain, lines, level)) return;
  for (fb::OptionQuote& quote : chain.options.quotes) {
    const double worth = level * (quote.expiry > 0 ? std::exp(-accrued(facts.borrow, quote.expiry)) : 1);
    quote.bid *= worth;
    quote.ask *= worth;
  }
  chain.notices.push_back(
      "the prices are in units of the underlying, so each is multiplied by the discounted forward of its expiry");
}

void check_units(const MarketFacts& facts, const Chain& chain) {
  std::vector<double> slopes;
  std::vector<double> forwards;
  for (const ParityLine& line : clear_lines(chain)) {
    slopes.push_back(line.slope);
    if (line.slope < 0) forwards.push_back(line.forward());
  }
  const double slope = slopes.empty() ? -1 : middle_of(slopes);
  if (!is_within(far_off, -slope, 1)) {
    const std::string start =
        "a call less its put should fall by about 1 for each unit of strike, but changes by " + rounded(slope, 3);
    if (!(slope < 0)) throw Unusable(start + "; are calls and puts swapped?");
    const std::string strikes = scale_flag("strike", -slope);
    const std::string prices = scale_flag("price", -1 / slope);
    const std::string advice = !facts.spot                                            ? strikes + " or " + prices
                               : is_within(far_off, middle_of(forwards), *facts.spot) ? prices
                                                                                      : strikes;
    throw Unusable(start + "; prices and strikes must be in the same unit, so try " + advice);
  }
  std::vector<double> strikes;
  for (const Source& source : chain.sources) {
    if (source.strike > 0) strikes.push_back(source.strike);
  }
  const auto is_near_spot = [&](double strike) { return is_within(far_off, strike, *facts.spot); };
  if (facts.spot && !strikes.empty() && std::none_of(strikes.begin(), strikes.end(), is_near_spot))
    throw Unusable("no strike is anywhere near the spot of " + rounded(*facts.spot) +
                   "; they must be in the same unit, so check --spot, or try " +
                   scale_flag("strike", *facts.spot / middle_of(strikes)));
}

}  // namespace book::chain
