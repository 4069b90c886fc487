#include "market_facts.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <set>
#include <utility>

#include "errors.hpp"
#include "market_flags.hpp"
#include "parity_lines.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

void check_columns(const Sheet& sheet, Findings& findings) {
  const auto need = [&](Role role, bool has_other, const std::string& other_way = "") {
    const std::string name(name_of(role));
    if (!has_other && !sheet.has(role))
      findings.missing.push_back("a column for " + name + " (" + sheet.misfit(role) + "--column THEIRS=" + name +
                                 other_way + ")");
  };
  const bool has_sides = sheet.has(Role::call_bid);
  const auto says_right = [&](const Record& record) { return sheet.right(record).has_value(); };
  need(Role::payoff, has_sides || std::any_of(sheet.records().begin(), sheet.records().end(), says_right),
       ", or --set payoff=call if all are calls");
  need(Role::strike, sheet.has(Role::contract));
  for (const Role side : {Role::bid, Role::ask}) need(side, has_sides || sheet.has(Role::price));
  if (sheet.has(Role::price))
    findings.notices.emplace_back("with no bids and asks, the fit follows single prices, and their noise too");
}

/// Returns whether every date that is needed can be read without doubt.
bool check_date_order(const Sheet& sheet, const Flags& flags, const TitleFacts& titles,
                      const std::vector<Record>& records, Findings& findings) {
  const auto is_in_doubt = [&](const ParsedDate& date, std::string_view text) {
    if (!date || sheet.date_order().settle(date) || flags.date_order) return false;
    findings.missing.push_back("a sign whether the day or the month comes first in the ambiguous date " + shown(text) +
                               " (--date-order day or month)");
    return true;
  };
  const auto is_text_in_doubt = [&](std::string_view text) { return is_in_doubt(parse_date(text), text); };
  if ((flags.date.empty() && is_text_in_doubt(titles.date)) ||
      (flags.expiry.empty() && is_text_in_doubt(titles.expiry)))
    return false;
  for (const Record& record : records) {
    if (is_text_in_doubt(sheet.cell(record, Role::expiry)) || is_text_in_doubt(sheet.cell(record, Role::date)) ||
        is_in_doubt(record.heading.expiry, "of a heading") ||
        (record.contract && !sheet.has(Role::expiry) &&
         is_in_doubt(record.contract->expiry, sheet.cell(record, Role::contract))))
      return false;
  }
  const DateOrder& order = sheet.date_order();
  if (order.day_first != order.month_first)
    findings.notices.push_back(std::string("dates have the ") + (order.day_first ? "day" : "month") + " first");
  return true;
}

std::set<fb::Style> styles_in(const Sheet& sheet, const std::vector<Record>& records) {
  std::set<fb::Style> styles;
  for (const Record& record : records) {
    if (const std::optional<fb::Style> style = style_named(sheet.cell(record, Role::exercise))) styles.insert(*style);
  }
  return styles;
}

/// Sets the style of exercise, and returns whether a flag or the file gave it.
bool find_style(const Sheet& sheet, const Flags& flags, MarketFacts& facts) {
  const std::set<fb::Style> styles = styles_in(sheet, facts.records);
  facts.style = flags.style.value_or(styles.empty() ? fb::Style::american : *styles.begin());
  if (!flags.style && styles.size() > 1)
    facts.findings.missing.emplace_back("one style of exercise for all its options (--exercise)");
  if (flags.style || !styles.empty()) return true;
  facts.findings.notices.emplace_back("the options are taken to be American; if they are not, add --exercise european");
  return false;
}

/// A column's median, and a notice that says so.
struct Median {
  ParsedNumber number;
  std::string notice;
};

std::optional<Median> median_in(const Sheet& sheet, const std::vector<Record>& records, Role role) {
  std::vector<ParsedNumber> numbers;
  for (const Record& record : records) {
    const ParsedNumber number = sheet.number(record, role);
    if (number.fault == ParsedNumber::none && std::isfinite(number.value)) numbers.push_back(number);
  }
  if (numbers.empty()) return std::nullopt;
  std::sort(numbers.begin(), numbers.end(),
            [](const ParsedNumber& a, const ParsedNumber& b) { return a.value < b.value; });
  const ParsedNumber median = numbers[numbers.size() / 2];
  std::string notice =
      "the " + std::string(name_of(role)) + " is " + rounded(median.value, 10) + ", from " + sheet.title(role);
  if (numbers.front().value != numbers.back().value)
    notice += ", whose median that is: it runs from " + rounded(numbers.front().value) + " to " +
              rounded(numbers.back().value);
  return Median{median, notice};
}

std::vector<Record> rows_of_first_expiry(const MarketFacts& facts) {
  double first = HUGE_VAL;
  for (const Record& record : facts.records) first = std::min(first, facts.expiries.of(record).years);
  std::vector<Record> rows = facts.records;
  std::erase_if(rows, [&](const Record& record) { return facts.expiries.of(record).years != first; });
  return rows;
}

void find_spot(const Sheet& sheet, const Flags& flags, const TitleFacts& titles, MarketFacts& facts) {
  if ((facts.spot = flags.spot)) return;
  // If the one column is each expiry's forward, the first expiry's is the nearest thing to a spot.
  const std::optional<Median> median = sheet.is_one_column(Role::spot, Role::forward)
                                           ? median_in(sheet, rows_of_first_expiry(facts), Role::spot)
                                           : median_in(sheet, facts.records, Role::spot);
  if (median) {
    facts.spot = median->number.value;
    facts.findings.notices.push_back(median->notice);
  } else if (titles.spot) {
    facts.spot = *titles.spot * sheet.scale(Role::spot);
    facts.findings.notices.push_back("the spot is " + rounded(*facts.spot, 10) + ", from the title");
  } else if (facts.style == fb::Style::american) {
    facts.findings.missing.emplace_back("the spot (--spot)");
  }
}

/// Returns the curve that has these means, each from today until its time.
fb::Curve curve_through(const std::map<double, double>& means) {
  std::vector<fb::Curve::Step> steps;
  double before = 0;
  for (const auto& [years, mean] : means) {
    steps.push_back({years, (mean * years - before) / (years - (steps.empty() ? 0 : steps.back().until))});
    before = mean * years;
  }
  return fb::Curve(std::move(steps));
}

/// If the column of rates has one value for each expiry, and they differ, returns the curve that has them as its zero
/// rates.
std::optional<fb::Curve> curve_by_expiry(const Sheet& sheet, const MarketFacts& facts) {
  std::map<double, double> zero_rates;
  std::set<double> values;
  for (const Record& record : facts.records) {
    const ParsedNumber rate = sheet.number(record, Role::rate);
    const double years = facts.expiries.of(record).years;
    if (rate.fault != ParsedNumber::none || !std::isfinite(rate.value) || !(years > 0)) continue;
    if (zero_rates.emplace(years, rate.value).first->second != rate.value) return std::nullopt;
    values.insert(rate.value);
  }
  if (values.size() < 2) return std::nullopt;
  return curve_through(zero_rates);
}

/// Sets the borrow that gives the file's own forwards. It serves where the quotes leave a forward in doubt.
void find_borrow_in_column(const Sheet& sheet, MarketFacts& facts) {
  if (!sheet.has(Role::forward) || !facts.spot || !facts.rate || !facts.dividends.empty()) return;
  std::map<double, std::vector<double>> forwards;
  for (const Record& record : facts.records) {
    const ParsedNumber forward = sheet.number(record, Role::forward);
    const double years = facts.expiries.of(record).years;
    if (forward.fault == ParsedNumber::none && forward.value > 0 && years > 0) forwards[years].push_back(forward.value);
  }
  std::map<double, double> borrows;
  for (const auto& [years, values] : forwards) {
    constexpr double wildest_borrow = 1;  // Beyond this, a forward is from another moment or in another unit.
    const double borrow = (accrued(*facts.rate, years) - std::log(middle_of(values) / *facts.spot)) / years;
    if (std::abs(borrow) < wildest_borrow) borrows[years] = borrow;
  }
  if (borrows.empty()) return;
  facts.borrow = curve_through(borrows);
  facts.findings.notices.push_back("where the quotes leave a forward in doubt, it is drawn to " +
                                   sheet.title(Role::forward));
}

void find_rate_in_column(const Sheet& sheet, MarketFacts& facts) {
  constexpr double likely_percent = 0.25;
  const std::optional<Median> median = median_in(sheet, facts.records, Role::rate);
  if (!median) return;
  if (!median->number.is_percent && std::abs(median->number.value) >= likely_percent) {
    facts.findings.missing.push_back("a unit for the rate of " + rounded(median->number.value) +
                                     ", which may be a percentage (--rate, or --scale rate=0.01)");
    facts.rate = 0.0;
  } else if ((facts.rate = curve_by_expiry(sheet, facts))) {
    facts.findings.notices.push_back("the rate is a curve, with " + sheet.title(Role::rate) +
                                     " as each expiry's continuous zero rate");
  } else {
    facts.rate = median->number.value;
    facts.findings.notices.push_back(median->notice);
  }
}

std::string lack_of(const std::vector<std::string>& missing, const Flags& flags, bool is_style_given) {
  std::vector<std::string> optional;
  if (!is_style_given) optional.emplace_back("--exercise european if they are not American");
  if (flags.dividends.empty()) optional.emplace_back("--dividends \"DATE:AMOUNT ...\" if there are any");
  return "the file lacks " + listed(missing) + (optional.empty() ? "" : ". Also add " + listed(optional));
}

}  // namespace

double accrued(const fb::Curve& curve, double time) {
  double sum = 0;
  double from = 0;
  for (const auto& [until, value] : curve.steps()) {
    if (until >= time) break;
    sum += value * (until - from);
    from = until;
  }
  return sum + curve(from) * (time - from);
}

MarketFacts gather_facts(const Sheet& sheet, const Flags& flags) {
  const TitleFacts titles = read_title_lines(sheet.title_cells(), sheet.marks());
  std::vector<Record> records = sheet.records();
  Findings found;
  check_columns(sheet, found);
  const bool are_dates_clear = check_date_order(sheet, flags, titles, records, found);
  const bool has_europeans = styles_in(sheet, records).contains(fb::Style::european);
  const fb::Style likely_style = flags.style.value_or(has_europeans ? fb::Style::european : fb::Style::american);
  MorningRoots mornings = pick_underlying(sheet, flags, likely_style, records, found);

  // A date in the file's name is the expiry if nothing else gives that, and otherwise the day of the quotes.
  const std::string name = std::filesystem::path(flags.input).stem().string();
  std::optional<Day> name_day = DateOrder{}.settle(parse_date(find_date(name)));
  const Expiries expiries(sheet, flags, titles, name_day, records, found);
  if (!expiries.needs_date() || !expiries.are_all_after(name_day, records)) name_day.reset();
  const std::size_t missing_before = found.missing.size();
  const std::optional<QuoteTime> now =
      are_dates_clear ? find_quote_time(sheet, flags, titles, name_day, records, found) : std::nullopt;
  if (!now && are_dates_clear && expiries.needs_date() && found.missing.size() == missing_before)
    found.missing.push_back("the day of the quotes (" + sheet.misfit(Role::date) + "--date)");

  MarketFacts facts{std::move(records), std::move(found), expiries};
  Findings& findings = facts.findings;
  if (now) facts.clock = now->clock;
  facts.expiries.start(now, std::move(mornings), facts.records, findings);
  const bool is_style_given = find_style(sheet, flags, facts);
  find_spot(sheet, flags, titles, facts);
  if (flags.rate.empty()) find_rate_in_column(sheet, facts);
  if (flags.rate.empty() && !facts.rate && sheet.has_coin_names() && sheet.has(Role::forward)) {
    facts.rate = 0.0;
    findings.notices.emplace_back("the rate is taken as 0, as exchanges of coins take it; --rate overrides it");
  }
  std::vector<std::string> missing = findings.missing;
  if (flags.rate.empty() && !facts.rate && facts.style == fb::Style::american) {
    missing.emplace_back("the rate (--rate)");
    facts.lack_of_rate = lack_of(missing, flags, is_style_given);
  }
  if (!findings.missing.empty()) throw Unusable(lack_of(missing, flags, is_style_given));

  if (!flags.rate.empty()) facts.rate = curve_of_flag("--rate", flags.rate, now, sheet.date_order(), findings);
  if (!flags.borrow.empty()) facts.borrow = curve_of_flag("--borrow", flags.borrow, now, sheet.date_order(), findings);
  facts.dividends = dividends_of_flag(flags.dividends, now, sheet.date_order(), findings);
  if (flags.borrow.empty()) find_borrow_in_column(sheet, facts);
  if (facts.dividends.empty() && facts.style == fb::Style::american)
    findings.notices.emplace_back("no --dividends are given, so any count as borrow");
  return facts;
}

}  // namespace book::chain
