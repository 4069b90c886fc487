#pragma once

// Where the mesh of a claim on one spot must reach, and where it must be fine.

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "freebound/formulas/peaks.hpp"
#include "freebound/formulas/perpetual.hpp"
#include "freebound/grid/problems/spread.hpp"

namespace freebound::detail {

/// The periods between dates, from expiry back to today.
inline std::vector<Period> periods_between(std::span<const Date> dates) {
  std::vector<Period> periods;
  periods.reserve(dates.size() - 1);
  for (std::size_t k = dates.size() - 1; k > 0; --k) {
    periods.push_back(
        {.from = dates[k].time, .to = dates[k - 1].time, .ends_with_event = dates[k - 1].changes_value()});
  }
  return periods;
}

/// A put deep in the money is held while the interest forgone is less than the cash dividends to come. When that ends,
/// a whole exercise region appears at once, so the time steps must start afresh there. This adds those dates.
inline void add_exercise_onsets(std::vector<Date>& dates, double strike, const Equity& market) {
  double cash = strike;  // a holder at the best time gets cash - S
  for (std::size_t k = dates.size() - 1; k > 0; --k) {
    for (const Dividend& dividend : dates[k].dividends) cash += dividend.cash;
    const double length = dates[k].time - dates[k - 1].time;
    const double rate = market.rate(dates[k].time - length / 2);
    const double wait = rate > 0 ? std::log(cash / strike) / rate : length;
    cash = std::max(cash * std::exp(-rate * length), strike);
    constexpr double sliver = 1e-6;
    if (wait > sliver * length && wait < (1 - sliver) * length)
      dates.insert(dates.begin() + static_cast<std::ptrdiff_t>(k), {.time = dates[k].time - wait});
  }
}

/// Marks the periods in which exercise can pay, and returns where it does.
template <class Form>
Region mark_exercise(std::span<Period> periods, const Claim<Form>& claim, const Equity& market) {
  if (!is_exercisable_any_time(claim.exercise)) return Region::nowhere;
  const double side = claim.is_plain() ? vanilla_side(claim.payoff) : 0;
  bool at_the_edge = side != 0;
  bool ever = false;
  for (Period& period : periods) {
    const double time = (period.from + period.to) / 2;
    const double earned = (side > 0 ? market.yield : market.rate)(time);
    const double forgone = (side > 0 ? market.rate : market.yield)(time);
    period.graded = period.exercisable = side == 0 || put_boundary_count(earned, forgone) > 0;
    ever |= period.exercisable;
    at_the_edge &= earned >= 0;
  }
  if (!ever) return Region::nowhere;
  if (!at_the_edge) return Region::anywhere;
  return side > 0 ? Region::high : Region::low;
}

/// A spot below this share of the contract's smallest amount is as good as zero.
inline constexpr double negligible_spot = 1e-8;

/// Lowers the bottom of the mesh by the dividends. Where they can take the spot to zero, it goes down to where the
/// value is a straight line: below the contract's `lowest_break`, and where the smallest dividend is sure to take all.
inline double allow_for_dividends(double low, std::span<const Dividend> dividends, double lowest_break, double up) {
  double smallest = lowest_break;
  for (const Dividend& dividend : dividends) {
    if (dividend.cash > 0) smallest = std::min(smallest, dividend.cash);
  }
  return std::min(
      low, std::max({after_dividends(low, dividends), smallest * std::exp(-up), negligible_spot * lowest_break}));
}

/// An American call or put is exercised beyond its perpetual boundary, and decays as a power of the spot the other way.
/// At long expiries or strong drift, that confines it to far less than the spot's own spread.
inline void confine_to_perpetual(Layout& layout, const Leg& leg, const Flat<double>& market) {
  const double power = perpetual_power(market, leg.side);
  const double boundary = leg.strike * power / (power - 1);
  if (!(boundary > 0 && boundary < max_amount)) return;
  layout.deviation = std::min(layout.deviation, 2 / std::abs(power));
  const double margin = std::exp(std::min(layout.deviation, 1.0) / 2);
  const double faded = leg.strike * std::exp(std::clamp(std::log(edge_chance) / power, -2 * max_reach, 2 * max_reach));
  layout.low = std::max(layout.low, std::min({boundary, faded, market.spot}) / margin);
  layout.high = std::min(layout.high, std::max({boundary, faded, market.spot}) * margin);
}

/// Widens the mesh around a point, if that is within `limit` spreads of the spot.
inline void cover(Layout& layout, double point, double spot, const Spread& spread, double limit) {
  const double reach = std::max(spread.down, spread.up);
  if (!(point > 0) || std::abs(std::log(point / spot)) > limit * reach) return;
  layout.low = std::min(layout.low, point * std::exp(-reach));
  layout.high = std::max(layout.high, point * std::exp(reach));
}

/// A barrier watched always is a wall. One watched on dates is a jump that recurs, with a width of its own.
inline void place_barriers(Layout& layout, const BarrierTerms& terms, double spot, const Spread& between_fixings) {
  const auto within = [&](const std::optional<double>& level) {
    return level && *level > layout.low && *level < layout.high;
  };
  for (const bool lower : {true, false}) {
    const std::optional<double>& level = lower ? terms.lower : terms.upper;
    if (!within(level)) continue;
    if (terms.fixings == 0) {
      (lower ? layout.low : layout.high) = *level;
      (lower ? layout.low_wall : layout.high_wall) = Wall::absorbing;
      continue;
    }
    layout.pins.push_back(*level);
    layout.foci.push_back({*level, 2 * between_fixings.deviation});
    layout.features.push_back({*level, fitted::fixing_step_share * between_fixings.deviation});
    if (lower)
      layout.low = std::max(layout.low, std::min(*level, spot) * std::exp(-between_fixings.up));
    else
      layout.high = std::min(layout.high, std::max(*level, spot) * std::exp(between_fixings.down));
  }
}

/// Centres the mesh between the spot and the nearest kink, and asks for steps that resolve the drift and the peaks.
inline void focus(Layout& layout, double spot, std::span<const double> kinks, double drop, double drift) {
  constexpr double farthest_kink = 4;  // deviations; beyond them a kink hardly matters
  constexpr double widest = 2;         // in ln S, where the payoff's own curvature takes over
  const double deviation = std::min(layout.deviation, widest);
  double gap = farthest_kink * layout.deviation + drift + drop;
  double nearest = 0;
  for (const double kink : kinks) {
    const double distance = std::log(kink / spot);
    if (std::abs(distance) < gap) gap = std::abs(nearest = distance);
  }
  const double width = deviation + (std::abs(nearest) + std::min(drop, widest)) / 2;
  layout.foci.insert(layout.foci.begin(), {spot * std::exp(std::clamp(nearest / 2, -widest, widest)), width});
  layout.first_step =
      std::min({fitted::first_step_share * deviation, fitted::first_step_share, square(layout.deviation) / drift});
  for (std::size_t k = 1; k < kinks.size(); ++k) {
    // Before the dividends, the same amounts are a smaller share of the spot.
    const double apart = std::log((kinks[k] + drop * spot) / (kinks[k - 1] + drop * spot));
    layout.first_step = std::min(layout.first_step, std::max(2 * apart, deviation / 16));
  }
}

}  // namespace freebound::detail
