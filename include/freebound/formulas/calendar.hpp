#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "freebound/contracts/option.hpp"
#include "freebound/models/equity.hpp"

namespace freebound::detail {

/// A time at which something happens, in this order: the dividends, the fixing, the chance to exercise.
struct Date {
  double time = 0;
  std::span<const Dividend> dividends{};
  bool fixing = false;
  bool exercise = false;
  bool overlay = false;

  /// False where a curve merely steps.
  [[nodiscard]] bool changes_value() const { return !dividends.empty() || fixing || exercise || overlay; }
};

/// The dividends up to and including expiry.
inline std::span<const Dividend> dividends_until(const Equity& market, double expiry) {
  const auto end = std::find_if(market.dividends.begin(), market.dividends.end(),
                                [&](const Dividend& dividend) { return dividend.time > expiry * (1 + same_date); });
  return {market.dividends.begin(), end};
}

/// No curve steps and no dividend falls before expiry.
inline bool is_constant(const Equity& market, double expiry) {
  return dividends_until(market, expiry).empty() && has_flat_curves(market, expiry);
}

/// No dividend is in cash, or takes the whole spot.
inline bool has_lognormal_end(const Equity& market, double expiry) {
  const auto dividends = dividends_until(market, expiry);
  return std::all_of(dividends.begin(), dividends.end(), [](const Dividend& d) { return d.cash == 0 && d.share < 1; });
}

/// Sorts dates and merges those that coincide; none is left after expiry.
inline void merge_dates(std::vector<Date>& dates, double expiry) {
  for (Date& date : dates) date.time = date.time < expiry * (1 - same_date) ? date.time : expiry;
  std::stable_sort(dates.begin(), dates.end(), [](const Date& a, const Date& b) { return a.time < b.time; });
  std::size_t kept = 0;
  for (const Date& date : std::span(dates).subspan(1)) {
    Date& last = dates[kept];
    const bool today_then_later = last.time == 0 && date.time > 0;
    if (today_then_later || date.time - last.time > same_date * expiry) {
      dates[++kept] = date;
      continue;
    }
    const std::span<const Dividend> first = last.dividends.empty() ? date.dividends : last.dividends;
    last.dividends = {first.data(), last.dividends.size() + date.dividends.size()};
    last.fixing |= date.fixing;
    last.exercise |= date.exercise;
    last.overlay |= date.overlay;
  }
  dates.resize(kept + 1);
}

/// Every date of a contract and its market, from today to expiry, both included. It refers to the market's dividends.
inline std::vector<Date> calendar(const AnyExercise& exercise, int fixings, const std::optional<Overlay>& overlay,
                                  const Equity& market) {
  const double expiry = exercise.expiry;
  std::vector<Date> dates{{.time = 0}, {.time = expiry}};
  for (const double time : exercise.times) dates.push_back({.time = time, .exercise = true});
  for (int k = 1; k <= fixings; ++k) dates.push_back({.time = expiry * k / fixings, .fixing = true});
  if (overlay) dates.push_back({.time = overlay->time, .overlay = true});
  for (const Dividend& dividend : dividends_until(market, expiry)) {
    dates.push_back({.time = dividend.time, .dividends = {&dividend, 1}});
  }
  for (const Curve* curve : {&market.rate, &market.yield, &market.vol}) {
    for (const Curve::Step& step : curve->steps()) {
      if (step.until < expiry && step.value != (*curve)(step.until)) dates.push_back({.time = step.until});
    }
  }
  if (dates.size() > 2 || expiry == 0) merge_dates(dates, expiry);
  return dates;
}

template <class Form>
std::vector<Date> calendar(const Claim<Form>& claim, const Equity& market) {
  return calendar(claim.exercise, claim.barrier.fixings, claim.overlay, market);
}

inline double after_dividends(double spot, std::span<const Dividend> dividends) {
  for (const Dividend& dividend : dividends) spot = after_dividend(spot, dividend);
  return spot;
}

}  // namespace freebound::detail
