#pragma once

// Merges a contract's dates (exercise, fixings, events) and a market's (dividends, steps in its curves) into one
// ordered schedule. A method that works backwards in time stops at each of these dates.

#include <algorithm>
#include <cstddef>
#include <optional>

#include "freebound/contracts/option.hpp"
#include "freebound/detail/contracts/fixings.hpp"
#include "freebound/detail/core/spot_drop.hpp"
#include "freebound/models/equity.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A date and what happens on it. In calendar order, the dividends come first, then the fixing, then the chance to
/// exercise or the caller's events, and last the expiry of a compound option.
struct EventTime {
  double time = 0;
  Span<const Dividend> dividends{};
  std::size_t events = 0;  ///< the number of the caller's events on this date
  bool fixing = false;
  bool exercise = false;
  bool outer = false;              ///< A compound option (the option on the option) expires.
  bool obstacles_step = false;     ///< The floor or cap has a kink or jump in time.
  bool coefficients_step = false;  ///< The equation's coefficients change.
  bool is_onset = false;           ///< Deep in the money, holding and exercising are worth exactly the same.

  [[nodiscard]] bool changes_value() const {
    return !dividends.empty() || events > 0 || fixing || exercise || outer || obstacles_step;
  }
};

inline void sort_by_time(Array<EventTime>& dates) {
  sort_by(dates, [](const EventTime& date) { return date.time; });
}

/// Returns the dividends up to and including expiry.
inline Span<const Dividend> dividends_until(const SpotMarket& market, double expiry) {
  std::size_t count = 0;
  while (count < market.dividends.size() && market.dividends[count].time <= expiry * (1 + same_date)) ++count;
  return {market.dividends.data(), count};
}

/// Whether the market is constant until expiry, with flat curves and no dividends.
FREEBOUND_NOINLINE inline bool is_constant(const SpotMarket& market, double expiry) {
  return dividends_until(market, expiry).empty() && has_flat_curves(market, expiry);
}

/// The sum of the cash dividends up to expiry.
inline double cash_until(const SpotMarket& market, double expiry) {
  double cash = 0;
  for (const Dividend& dividend : dividends_until(market, expiry)) cash += dividend.cash;
  return cash;
}

/// Whether the dividends keep a lognormal spot lognormal at expiry: none is in cash, and none takes the whole spot.
inline bool has_lognormal_end(const SpotMarket& market, double expiry) {
  bool all = true;
  for (const Dividend& dividend : dividends_until(market, expiry)) all &= dividend.cash == 0 && dividend.share < 1;
  return all;
}

/// Sorts the dates and merges those that coincide. Any date after expiry is moved to expiry.
inline void merge_dates(Array<EventTime>& dates, double expiry) {
  for (EventTime& date : dates) date.time = date.time < expiry * (1 - same_date) ? date.time : expiry;
  sort_by_time(dates);
  std::size_t kept = 0;
  for (const EventTime& date : Span<const EventTime>(dates).subspan(1)) {
    EventTime& last = dates[kept];
    const bool today_then_later = last.time == 0 && date.time > 0;
    if (today_then_later || date.time - last.time > same_date * expiry) {
      dates[++kept] = date;
      continue;
    }
    const Span<const Dividend> first = last.dividends.empty() ? date.dividends : last.dividends;
    last.dividends = {first.data(), last.dividends.size() + date.dividends.size()};
    last.events += date.events;
    last.obstacles_step |= date.obstacles_step;
    last.coefficients_step |= date.coefficients_step;
    last.fixing |= date.fixing;
    last.exercise |= date.exercise;
    last.outer |= date.outer;
  }
  dates.resize(kept + 1);
}

/// Returns a contract's own dates, unsorted.
inline Array<EventTime> dates_of(const AnyExercise& exercise) {
  Array<EventTime> dates;
  for (const double time : exercise.times) dates.push_back({.time = time, .exercise = true});
  return dates;
}

template <class Terms>
void add_fixings(Array<EventTime>& dates, const Terms& terms, double expiry) {
  for (int k = 0; k < terms.fixings; ++k) dates.push_back({.time = fixing_time(terms, k, expiry), .fixing = true});
}

/// The opening and closing of a barrier's window each count as a fixing.
inline Array<EventTime> dates_of(const OptionTerms& contract) {
  Array<EventTime> dates = dates_of(contract.exercise);
  add_fixings(dates, contract.barrier, contract.expiry());
  if (const std::optional<Window>& window = contract.barrier.window) {
    for (const double time : {window->from, window->until})
      dates.push_back({.time = time, .fixing = true, .coefficients_step = true});
  }
  if (contract.outer) dates.push_back({.time = contract.outer->time, .outer = true});
  return dates;
}

inline void add_steps(Array<EventTime>& dates, const Curve& curve, double expiry, bool even_if_level = false) {
  for (const Curve::Step& step : curve.steps()) {
    const bool is_last = &step == &curve.steps().back();
    if (step.until < expiry && (even_if_level ? !is_last : step.value != curve(step.until)))
      dates.push_back({.time = step.until, .coefficients_step = true});
  }
}

/// Merges the given dates with the market's, in order from today to expiry, both included. The result points into the
/// market's dividends, so the market must outlive it.
inline Array<EventTime> schedule(Array<EventTime> dates, double expiry, const SpotMarket& market) {
  dates.reserve(dates.size() + 2);
  for (const double time : {0.0, expiry}) dates.push_back({.time = time});
  for (const Dividend& dividend : dividends_until(market, expiry)) {
    dates.push_back({.time = dividend.time, .dividends = {&dividend, 1}});
  }
  for (const Curve* curve : {&market.rate, &market.yield, &market.vol})
    add_steps(dates, *curve, expiry, market.has_every_step);
  if (dates.size() > 2 || expiry == 0) merge_dates(dates, expiry);
  return dates;
}

inline double after_dividends(double spot, Span<const Dividend> dividends) {
  for (const Dividend& dividend : dividends) spot = after_dividend(spot, dividend);
  return spot;
}

/// The same, with a further drop if there is any dividend.
inline double after_dividends(double spot, Span<const Dividend> dividends, const SpotDrop& further) {
  return dividends.empty() ? spot : further.after(after_dividends(spot, dividends));
}

}  // namespace freebound::FREEBOUND_DETAIL
