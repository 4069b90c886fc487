#include "market_flags.hpp"

#include <cmath>
#include <cstddef>
#include <utility>

#include "arguments.hpp"
#include "errors.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

/// One TIME:VALUE pair of a flag. Its time is a date, or else a number of years.
struct Entry {
  std::optional<Moment> date;
  double years;
  std::string value;
};

Entry entry_of(std::string_view flag, const std::string& word, const std::optional<QuoteTime>& now,
               const DateOrder& order) {
  const std::size_t colon = word.rfind(':');
  const std::string when = word.substr(0, colon);
  const ParsedNumber years = parse_number(when, {.point = true});
  const std::string value = colon == std::string::npos ? "" : word.substr(colon + 1);
  const bool is_date = static_cast<bool>(parse_date(when));
  if (parse_number(value, {.point = true}).fault != ParsedNumber::none ||
      (!is_date && (years.fault != ParsedNumber::none || years.is_percent)))
    throw Unusable(std::string(flag) + " has " + shown(word) + ", but each entry must be DATE:" +
                   (flag == "--dividends" ? "AMOUNT" : "RATE") + ", with spaces between them");
  if (!is_date) return {std::nullopt, years.value, value};
  if (!now) throw Unusable(std::string(flag) + " has a date, which needs --date");
  const Moment date = moment_of_flag(flag, when, order);
  return {date, now->clock.years_until(date), value};
}

double rate_in(std::string_view flag, const std::string& text) {
  const ParsedNumber number = parse_number(text, {.point = true});
  const std::string start = std::string(flag) + " is " + shown(text) + ", but ";
  if (number.fault != ParsedNumber::none || !std::isfinite(number.value))
    throw Unusable(start + "must be a number such as 0.05 or 5%, or a curve such as \"0.5:5% 2:4.5%\"");
  if (!number.is_percent && std::abs(number.value) >= 1) throw Unusable(start + percent_doubt(text, number.value));
  return number.value;
}

/// The holder of a call must exercise on the evening before the ex-date to get the dividend, and cannot wait to see how
/// the stock opens. So for an option the dividend falls then. Where only whole days count, the difference matters only
/// if that evening is today's, and otherwise this returns nothing.
std::optional<double> years_to_last_exercise(Day ex_date, const QuoteTime& now) {
  constexpr int cut_off = 90;  // Notice of exercise is accepted until 17:30 in New York.
  const Clock& clock = now.clock;
  if (!clock.minute()) {
    const bool is_tonight = !now.is_always_open && weekday_before(ex_date) == clock.today();
    return is_tonight ? std::optional(cut_off / (365.0 * minutes_a_day)) : std::nullopt;
  }
  return clock.years_until(now.is_always_open
                               ? Moment{ex_date, TimeOfDay{0}}
                               : Moment{weekday_before(ex_date), TimeOfDay{clock.close().minute + cut_off}});
}

constexpr double week = 7;  // A first time in years that is this large may well be meant as days.

}  // namespace

fb::Curve curve_of_flag(std::string_view flag, const std::string& text, const std::optional<QuoteTime>& now,
                        const DateOrder& order, Findings& findings) {
  if (text.find(':') == std::string::npos) return rate_in(flag, text);
  std::vector<fb::Curve::Step> steps;
  for (const std::string& word : timed_words(text)) {
    const Entry entry = entry_of(flag, word, now, order);
    if (!(entry.years > (steps.empty() ? 0 : steps.back().until)))
      throw Unusable(std::string(flag) + " has " + shown(word) + ", but its times must be after today, and increasing");
    if (steps.empty() && !entry.date && entry.years >= week)
      findings.notices.push_back("the times in " + std::string(flag) + " are taken as years; for days, give dates");
    steps.push_back({entry.years, rate_in(flag, entry.value)});
  }
  return fb::Curve(std::move(steps));
}

std::vector<fb::Dividend> dividends_of_flag(const std::string& text, const std::optional<QuoteTime>& now,
                                            const DateOrder& order, Findings& findings) {
  std::vector<fb::Dividend> dividends;
  bool is_any_moved = false;
  for (const std::string& word : timed_words(text)) {
    Entry entry = entry_of("--dividends", word, now, order);
    const std::optional<double> evening =
        now && entry.date && !entry.date->time ? years_to_last_exercise(entry.date->day, *now) : std::nullopt;
    entry.years = evening.value_or(entry.years);
    is_any_moved |= evening.has_value();
    if (!entry.date && entry.years >= week)
      findings.notices.push_back("the dividend " + shown(word) +
                                 " is taken to be that many years off; for days, give its date");
    if (entry.years <= 0)
      findings.notices.push_back("the dividend " + shown(word) + " is not after today, so it is in the spot already");
    const ParsedNumber amount = parse_number(entry.value, {.point = true});
    dividends.push_back({entry.years, amount.is_percent ? 0 : amount.value, amount.is_percent ? amount.value : 0});
  }
  if (is_any_moved)
    findings.notices.push_back(std::string(now && now->clock.minute() ? "each dividend" : "the next dividend") +
                               " falls on the evening before its ex-date, the last chance to exercise for it; to "
                               "change that, give its date a time");
  return dividends;
}

}  // namespace book::chain
