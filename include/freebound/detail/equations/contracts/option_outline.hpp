#pragma once

// Builds an option's Outline: its conditions, the periods between its dates, and when and where early exercise can be
// optimal.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/analytic/perpetual.hpp"
#include "freebound/detail/equations/contracts/option_conditions.hpp"
#include "freebound/detail/problem/kinks.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// A put deep in the money is held while the interest forgone is less than the cash dividends to come. At the time when
/// the two are equal, a whole exercise region appears at once, so the time steps must start afresh there. This function
/// adds those times to the dates.
inline void add_exercise_onsets(Array<EventTime>& dates, double strike, const SpotMarket& market) {
  double cash = strike;  // Exercising at the best time is worth cash - S.
  const std::size_t last = dates.size() - 1;
  for (std::size_t k = last; k > 0; --k) {
    for (const Dividend& dividend : dates[k].dividends) cash += dividend.cash;
    const double length = dates[k].time - dates[k - 1].time;
    const double rate = market.rate(dates[k].time - length / 2);
    const double wait = rate > 0 ? std::log(cash / strike) / rate : length;
    cash = std::max(cash * std::exp(-rate * length), strike);
    constexpr double sliver = 1e-6;
    if (wait > sliver * length && wait < (1 - sliver) * length)
      dates.push_back({.time = dates[k].time - wait, .is_onset = true});
  }
  sort_by_time(dates);
}

/// Marks the periods in which early exercise can be optimal, and returns where the exercise region lies. `side` is 1
/// for a plain call on a price, -1 for a plain put, and otherwise 0. The last two arguments are as in Setting.
inline pde::Region mark_exercise(Array<pde::Period>& periods, double side, const SpotMarket& market,
                                 bool has_random_rate = false, bool always_tries_exercise = false) {
  bool is_at_the_edge = side != 0;
  bool ever = false;
  for (pde::Period& period : periods) {
    const double earned = (side > 0 ? market.yield : market.rate)(period.middle());
    const double forgone = (side > 0 ? market.rate : market.yield)(period.middle());
    period.graded = period.has_obstacle =
        side == 0 || has_random_rate || always_tries_exercise || put_boundary_count(earned, forgone) > 0;
    ever |= period.has_obstacle;
    is_at_the_edge &= (has_random_rate ? market.yield(period.middle()) : earned) >= 0;
  }
  if (!ever) return pde::Region::nowhere;
  if (!is_at_the_edge) return pde::Region::anywhere;
  return side > 0 ? pde::Region::high : pde::Region::low;
}

/// Chooses the time steps that follow an exercise boundary. The boundary starts anew at each date, and crossing a
/// period in a single step would leave an error of no regular order.
///
/// Graded steps, which are shortest at the start of the period's solve, suit a boundary that leaves a kink. Going back
/// from a dividend, a put's boundary instead rises from zero until the interest on the strike has made up for the
/// dividend, and then levels off. Unless that happens soon, uniform steps follow it better. `put_strike` is 0 for any
/// contract but a put.
inline void resolve_boundary_in_time(Array<pde::Period>& periods, Span<const EventTime> dates, double put_strike,
                                     const SpotMarket& market) {
  constexpr double soon = 0.4;  // as a share of the period
  for (std::size_t k = 0; k < periods.size(); ++k) {
    pde::Period& period = periods[k];
    if (!period.has_obstacle) continue;
    const auto& dividends = dates[periods.size() - k].dividends;
    const double interest = put_strike * market.rate(period.middle()) * (period.from - period.to);
    const double drop = put_strike - after_dividends(put_strike, dividends);
    if (drop > 0) period.graded = drop < soon * interest;
    double cash = 0;
    for (const Dividend& dividend : dividends) cash += dividend.cash;
    // A put is held for as long as the cash to come outweighs the interest, and then has no boundary to follow.
    const bool is_held = put_strike > 0 && cash > std::max(interest, 0.0);
    if (!is_held) period.least_steps = tuned::least_boundary_steps;
  }
}

FREEBOUND_NOINLINE inline Outline outline_of(const OptionTerms& contract, const Setting& setting) {
  const bool is_american = is_exercisable_any_time(contract.exercise);
  const double side = setting.metric.is_proportional() ? contract.payoff.vanilla_side() : 0;
  Array<EventTime> dates = dates_of(contract);
  for (const double time : setting.coefficient_steps) dates.push_back({.time = time, .coefficients_step = true});
  dates = schedule(std::move(dates), setting.horizon, setting.market);
  if (is_american && side < 0 && !setting.has_random_rate && !setting.has_own_times &&
      !dividends_until(setting.market, setting.horizon).empty())
    add_exercise_onsets(dates, contract.payoff.pieces().front().strike, setting.market);

  Outline outline{.periods = periods_between(dates),
                  .kinks = kinks_of(contract.payoff, setting.scanned, setting.metric),
                  .is_simple = (dates.size() == 2 || contract.style() == Style::european) && contract.is_plain() &&
                               std::none_of(dates.begin() + 1, dates.end(),
                                            [](const EventTime& date) { return date.changes_value(); }),
                  .has_event_at_expiry = dates.back().changes_value(),
                  .has_choices = contract.style() != Style::european,
                  .has_steps = contract.has_barrier(),
                  .covered = {setting.start, setting.start}};
  for (pde::Period& period : outline.periods) {
    if (contract.has_window() && contract.is_watched_at(period.middle()))
      period.live = {contract.barrier.lower.value_or(-max_amount), contract.barrier.upper.value_or(max_amount)};
  }
  if (is_american && contract.knocks_in()) {
    for (pde::Period& period : outline.periods) period.graded = true;
  } else if (is_american) {
    outline.region = mark_exercise(outline.periods, contract.is_plain() ? side : 0, setting.market,
                                   setting.has_random_rate, setting.always_tries_exercise);
    resolve_boundary_in_time(outline.periods, dates, side < 0 ? contract.payoff.pieces().front().strike : 0,
                             setting.market);
    // Two exercise boundaries may meet, at a time between the steps and in a region narrower than a cell.
    if (contract.is_plain() && side != 0 && outline.region == pde::Region::anywhere)
      outline.least_roughness = tuned::two_boundaries_roughness;
  }
  if (outline.region == pde::Region::anywhere)
    outline.peaks = peaks_among(contract.payoff, outline.kinks, setting.metric, setting.deviation);
  outline.conditions = make_owned<OptionConditions>(contract, setting, std::move(dates), outline.kinks);
  return outline;
}

/// Returns the option that a knock-in becomes. It keeps the fixings, although nothing happens to it on them, because
/// the two equations must have the same dates.
FREEBOUND_NOINLINE inline OptionTerms knocked_in(const OptionTerms& contract) {
  const BarrierTerms& terms = contract.barrier;
  return {contract.payoff,
          contract.exercise,
          {.fixings = terms.fixings, .fixing_times = terms.fixing_times, .window = terms.window},
          contract.outer};
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
