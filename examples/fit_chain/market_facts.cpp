#include "market_facts.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <set>
#include <sstream>

#include "arguments.hpp"
#include "errors.hpp"
#include "text.hpp"
#include "title_lines.hpp"

namespace book::chain {
namespace {

std::string first_few(const std::set<std::string>& items) {
  constexpr std::size_t most = 8;
  std::vector<std::string> few(items.begin(), items.end());
  if (few.size() > most) {
    few.resize(most);
    few.back() = std::to_string(items.size() - most + 1) + " more";
  }
  return listed(few);
}

class FactFinder {
 public:
  FactFinder(const Sheet& sheet, const Flags& flags)
      : sheet_(sheet),
        flags_(flags),
        titles_(read_title_lines(sheet.header().above, sheet.marks())),
        facts_{sheet.records()} {}

  MarketFacts find() && {
    check_columns();
    check_date_order();
    pick_symbol();
    find_expiry();
    find_date();
    find_style();
    find_spot();
    find_rate();
    if (missing_.empty()) {
      read_dividends();
      return std::move(facts_);
    }
    std::vector<std::string> optional;
    if (!is_style_given_) optional.emplace_back("--exercise european if they are not American");
    if (flags_.dividends.empty()) optional.emplace_back("--dividends \"DATE:AMOUNT ...\" if there are any");
    throw Unusable("the file lacks " + listed(missing_) + (optional.empty() ? "" : ". Also add " + listed(optional)));
  }

 private:
  void check_columns() {
    const bool has_sides = sheet_.has(Role::call_bid);
    const auto need = [&](Role role, bool has_other) {
      const std::string name(name_of(role));
      if (!has_other && !sheet_.has(role))
        missing_.push_back("a column for " + name + " (--column THEIRS=" + name + ")");
    };
    need(Role::payoff, has_sides || sheet_.has(Role::contract));
    need(Role::strike, sheet_.has(Role::contract));
    for (const Role side : {Role::bid, Role::ask}) need(side, has_sides || sheet_.has(Role::price));
    if (sheet_.has(Role::price))
      facts_.notices.emplace_back("with no bids and asks, the fit follows single prices, and their noise too");
  }

  void check_date_order() {
    const auto is_in_doubt = [&](std::string_view text) {
      const ParsedDate date = parse_date(text);
      if (!date || sheet_.date_order().settle(date) || flags_.date_order) return false;
      missing_.push_back("a sign whether the day or the month comes first in the ambiguous date " + shown(text) +
                         " (--date-order day or month)");
      return is_order_missing_ = true;
    };
    if ((flags_.date.empty() && is_in_doubt(titles_.date)) || (flags_.expiry.empty() && is_in_doubt(titles_.expiry)))
      return;
    for (const Record& record : facts_.records) {
      if (is_in_doubt(sheet_.cell(record, Role::expiry)) || is_in_doubt(sheet_.cell(record, Role::date))) return;
    }
    const DateOrder& order = sheet_.date_order();
    if (order.day_first != order.month_first)
      facts_.notices.push_back(std::string("dates have the ") + (order.day_first ? "day" : "month") + " first");
  }

  [[nodiscard]] std::optional<Day> day_in(std::string_view text) const {
    return sheet_.date_order().settle(parse_date(text));
  }

  void pick_symbol() {
    std::set<std::string> symbols;
    for (const Record& record : facts_.records) {
      if (const std::string_view symbol = symbol_of(record); !symbol.empty() && is_option(record))
        symbols.insert(shown(symbol));
    }
    if (!flags_.symbol.empty()) {
      std::erase_if(facts_.records,
                    [&](const Record& r) { return normal_name(symbol_of(r)) != normal_name(flags_.symbol); });
      if (facts_.records.empty())
        throw Unusable("--symbol is " + shown(flags_.symbol) + ", but the file has " +
                       (symbols.empty() ? "no symbols" : first_few(symbols)));
    } else if (symbols.size() > 1 && !sheet_.has(Role::symbol)) {  // one index may have several contract roots
      facts_.notices.push_back("the contracts of " + first_few(symbols) +
                               " are fitted as one underlying; if they are not, add --symbol");
    } else if (symbols.size() > 1 && 2 * symbols.size() <= facts_.records.size()) {  // more would name the options
      missing_.push_back("a choice among the underlyings " + first_few(symbols) + " (--symbol)");
    }
  }

  [[nodiscard]] std::string_view symbol_of(const Record& record) const {
    const std::optional<ContractSymbol> contract = parse_contract(sheet_.cell(record, Role::contract));
    return contract && !sheet_.has(Role::symbol) ? contract->root : sheet_.cell(record, Role::symbol);
  }

  [[nodiscard]] bool is_option(const Record& record) const {
    return !sheet_.has(Role::strike) ||
           parse_amount(sheet_.cell(record, Role::strike), sheet_.marks()).fault != ParsedNumber::not_a_number;
  }

  void find_expiry() {
    if (flags_.expiry.empty() && (sheet_.has(Role::expiry) || sheet_.has(Role::days) || sheet_.has(Role::contract)))
      return survey_expiries();
    needs_date_ = true;
    const std::string name = std::filesystem::path(flags_.input).stem().string();
    const std::optional<Day> of_name = DateOrder{}.settle(parse_date(book::find_date(name)));
    if (!flags_.expiry.empty())
      facts_.expiry = day_of_flag("--expiry", flags_.expiry, sheet_.date_order());
    else if ((facts_.expiry = day_in(titles_.expiry)))
      facts_.notices.push_back("the expiry is " + day_text(*facts_.expiry) + ", from the title");
    else if ((facts_.expiry = of_name))
      facts_.notices.push_back("the expiry is taken to be " + day_text(*of_name) +
                               ", from the file's name; if that is not it, add --expiry");
    else
      missing_.emplace_back("the expiry (--expiry, or --column THEIRS=expiry)");
  }

  /// Decides the unit of numeric expiries. They are years, unless all are whole numbers and the largest is 7 or more.
  /// Then they are days from today or, if they are large enough, a spreadsheet's serial dates.
  void survey_expiries() {
    constexpr double week = 7, year_1982 = 30'000, year_2173 = 100'000;
    needs_date_ = !sheet_.has(Role::expiry) && !sheet_.has(Role::days);
    bool are_whole = true;
    double longest = 0;
    for (const Record& record : facts_.records) {
      const std::string_view cell = sheet_.cell(record, Role::expiry);
      const bool is_date = static_cast<bool>(parse_date(cell));
      const double number = is_date ? 0 : parse_number(cell, sheet_.marks()).value;
      needs_date_ |= is_date;
      are_whole &= number == std::floor(number);
      longest = std::max(longest, number);
    }
    facts_.expiries_are_days = sheet_.has(Role::days) || (are_whole && longest >= week);
    if (facts_.expiries_are_days && longest > year_1982 && longest < year_2173) {
      facts_.expiries_are_serial = needs_date_ = true;
      facts_.notices.emplace_back("the numbers in expiry are taken as a spreadsheet's dates");
    } else if (longest > 0) {
      facts_.notices.push_back(std::string("the numbers in expiry are taken as ") +
                               (facts_.expiries_are_days ? "days" : "years"));
    }
  }

  void find_date() {
    if (is_order_missing_) return;
    std::set<std::string> days;
    for (const Record& record : facts_.records) {
      if (const std::optional<Day> day = day_in(sheet_.cell(record, Role::date))) days.insert(day_text(*day));
    }
    if (!flags_.date.empty()) {
      facts_.date = day_of_flag("--date", flags_.date, sheet_.date_order());
      if (days.size() > 1 && !days.contains(day_text(*facts_.date)))
        throw Unusable("--date is " + shown(flags_.date) + ", but the file holds " + first_few(days));
      if (days.size() > 1)
        std::erase_if(facts_.records,
                      [&](const Record& r) { return day_in(sheet_.cell(r, Role::date)) != facts_.date; });
    } else if (days.size() > 1) {
      missing_.push_back("a choice among the days " + first_few(days) + " (--date)");
    } else if ((facts_.date = day_in(days.empty() ? titles_.date : *days.begin()))) {
      facts_.notices.push_back("the date is " + day_text(*facts_.date) + ", from " +
                               (days.empty() ? "the title" : sheet_.title(Role::date)));
    } else if (needs_date_) {
      missing_.emplace_back("the day of the quotes (--date)");
    }
  }

  void find_style() {
    std::set<fb::Style> styles;
    for (const Record& record : facts_.records) {
      if (const std::optional<fb::Style> style = style_named(sheet_.cell(record, Role::exercise)))
        styles.insert(*style);
    }
    is_style_given_ = flags_.style || !styles.empty();
    facts_.style = flags_.style.value_or(styles.empty() ? fb::Style::american : *styles.begin());
    if (!flags_.style && styles.size() > 1)
      missing_.emplace_back("one style of exercise for all its options (--exercise)");
    if (!is_style_given_)
      facts_.notices.emplace_back("the options are taken to be American; if they are not, add --exercise european");
  }

  /// Returns the median of a column, and adds a notice that says so.
  std::optional<ParsedNumber> number_in(Role role) {
    std::vector<ParsedNumber> numbers;
    for (const Record& record : facts_.records) {
      const ParsedNumber number = parse_amount(sheet_.cell(record, role), sheet_.marks());
      if (number.fault == ParsedNumber::none && std::isfinite(number.value)) numbers.push_back(number);
    }
    if (numbers.empty()) return std::nullopt;
    std::sort(numbers.begin(), numbers.end(),
              [](const ParsedNumber& a, const ParsedNumber& b) { return a.value < b.value; });
    const ParsedNumber median = numbers[numbers.size() / 2];
    std::string notice =
        "the " + std::string(name_of(role)) + " is " + rounded(median.value, 10) + ", from " + sheet_.title(role);
    if (numbers.front().value != numbers.back().value)
      notice += ", whose median that is: it runs from " + rounded(numbers.front().value) + " to " +
                rounded(numbers.back().value);
    facts_.notices.push_back(notice);
    return median;
  }

  void find_spot() {
    if ((facts_.spot = flags_.spot)) return;
    if (const std::optional<ParsedNumber> number = number_in(Role::spot))
      facts_.spot = number->value;
    else if ((facts_.spot = titles_.spot))
      facts_.notices.push_back("the spot is " + rounded(*facts_.spot, 10) + ", from the title");
    else if (facts_.style == fb::Style::american)
      missing_.emplace_back("the spot (--spot)");
  }

  void find_rate() {
    if ((facts_.rate = flags_.rate)) return;
    const std::optional<ParsedNumber> number = number_in(Role::rate);
    constexpr double likely_percent = 0.25;
    if (number && (number->is_percent || std::abs(number->value) < likely_percent))
      facts_.rate = number->value;
    else if (number)
      missing_.push_back("a unit for the rate of " + rounded(number->value) + ", which may be a percentage (--rate)");
    else if (facts_.style == fb::Style::american)
      missing_.emplace_back("the rate (--rate)");
  }

  void read_dividends() {
    for (const std::string& word : split_words(flags_.dividends)) {
      const std::size_t colon = word.find(':');
      const std::string when = word.substr(0, colon);
      const ParsedNumber years = parse_number(when, {.point = true});
      const ParsedNumber amount =
          parse_number(colon == std::string::npos ? "" : word.substr(colon + 1), {.point = true});
      const bool is_date = static_cast<bool>(parse_date(when));
      if (amount.fault != ParsedNumber::none || (!is_date && (years.fault != ParsedNumber::none || years.is_percent)))
        throw Unusable("--dividends has " + shown(word) +
                       ", but each entry must be DATE:AMOUNT, with spaces between them");
      if (is_date && !facts_.date) throw Unusable("--dividends has a date, which needs --date");
      const double time =
          is_date ? years_between(*facts_.date, day_of_flag("--dividends", when, sheet_.date_order())) : years.value;
      constexpr double week = 7;
      if (!is_date && time >= week)
        facts_.notices.push_back("the dividend " + shown(word) +
                                 " is taken to be that many years off; for days, give its date");
      if (time <= 0)
        facts_.notices.push_back("the dividend " + shown(word) + " is not after today, so it is in the spot already");
      facts_.dividends.push_back({time, amount.is_percent ? 0 : amount.value, amount.is_percent ? amount.value : 0});
    }
    if (facts_.dividends.empty() && facts_.style == fb::Style::american)
      facts_.notices.emplace_back("no --dividends are given, so any count as borrow");
  }

  const Sheet& sheet_;
  const Flags& flags_;
  TitleFacts titles_;
  MarketFacts facts_;
  std::vector<std::string> missing_;
  bool needs_date_ = false, is_order_missing_ = false, is_style_given_ = false;
};

}  // namespace

std::string rounded(double number, int digits) {
  std::ostringstream text;
  text.precision(digits);
  text << number;
  return text.str();
}

MarketFacts gather_facts(const Sheet& sheet, const Flags& flags) { return FactFinder(sheet, flags).find(); }

}  // namespace book::chain
