#pragma once

// Part of the integral equation across dividends, which prices a put with a strike of one by going back from expiry
// (the class Sweep does that). The moneyness m is the spot over the strike, and x = ln m.
//
// If the stock has a negative yield, which for a call is this put's rate, exercise may pay on an "island": an interval
// of spots with holding on both sides. A call on a stock that is dear to borrow has one before each dividend, for
// example, since far in the money the call earns more by waiting than the dividend pays. This file finds the island on
// a date and the time at which one opens between dates, and bounds the loss from one that is ignored.

#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include "freebound/detail/integral/dated/held_value.hpp"
#include "freebound/detail/integral/dated/low_end.hpp"
#include "freebound/detail/integral/dated/survey.hpp"
#include "freebound/detail/integral/tuned_constants.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

/// Returns the range of m on which exercising for `reward` beats a held value that is convex in m, if there is one.
/// `bracket` is a range of x that holds the island.
///
/// Newton's method, started outside the roots of a convex function, approaches the nearer root and never passes it. If
/// it comes to a slope of the other sign instead, it has passed the minimum, and there is no root.
FREEBOUND_COLD inline std::optional<Interval> island_within(const Interval& bracket, HeldValue& held,
                                                            const Line& reward) {
  // The value is stationary in the island's ends, so its error is of the second order in theirs.
  const double precision = 1e-4 * held.deviation();
  struct End {
    double moneyness;
    bool is_root;
  };
  const auto approach = [&](double from, double limit) {
    constexpr int max_steps = 100;  // even at a double root each step halves the distance
    double moneyness = from;
    for (int step = 0; step < max_steps; ++step) {
      const Local excess = held.above(reward, {}, std::log(moneyness), moneyness);
      if (lane(excess.value, 0) <= 0) return End{moneyness, true};
      const double move = -lane(excess.value, 0) / lane(excess.slope, 0);
      const double share_of_the_way = move * moneyness / (limit - moneyness);
      if (!(share_of_the_way > 0 && share_of_the_way < 1)) return End{moneyness, false};
      moneyness *= 1 + move;
      if (std::abs(move) < precision) return End{moneyness, true};
    }
    give_up("the search for the spots between which exercise pays did not settle");
  };
  const End high = approach(std::exp(bracket.high), std::exp(bracket.low));
  if (!high.is_root) return std::nullopt;
  const End low = approach(std::exp(bracket.low), high.moneyness);
  if (!low.is_root) give_up("the lower end of the spots at which exercise pays is lost in the method's errors");
  return Interval{low.moneyness, high.moneyness};
}

/// Returns the loss from not exercising for `reward` on an island within `bracket`, a range of x, at the end of a
/// period, or a step `earlier` than that. The island has closed before the period's last `left_out` of variance.
FREEBOUND_COLD inline double loss_on_a_date(Interval bracket, HeldValue& held, const Line& reward, const Survey& survey,
                                            std::size_t period, const Earlier& earlier = {}, double left_out = 0) {
  double peak = 0;
  // The held value less a linear function is convex, so bisection on its slope finds the minimum.
  constexpr int bisections = 10;
  for (int count = 0; count < bisections; ++count) {
    const double x = (bracket.low + bracket.high) / 2;
    const Local excess = held.above(reward, earlier, x, std::exp(x));
    peak = max(peak, -lane(excess.value, 0));
    (lane(excess.slope, 0) < 0 ? bracket.low : bracket.high) = x;
  }
  double loss = peak * survey.exposure(period, bracket.high + 2 * held.deviation(), left_out);
  // The gain on a broad island may peak where no path goes, while many paths reach the island's upper end.
  constexpr int probes = 24;
  const double step = (std::log(reward.root()) - bracket.high) / probes;
  double gain = peak;
  for (int probe = 1; probe <= probes && gain > 0 && step > 0; ++probe) {
    const double x = bracket.high + step * probe;
    loss = max(loss, gain * survey.exposure(period, x, left_out));
    gain = -lane(held.above(reward, earlier, x, std::exp(x)).value, 0);
  }
  return loss;
}

/// Where a dividend can take the whole spot, the value is not convex. Under a negative yield its excess over `reward`
/// may then rise from the lowest spots, fall, and rise again, so that `edge` is only one of three roots. This function
/// returns the loss from exercising everywhere below `edge` and nowhere else. `edge` is a moneyness, or NaN if there is
/// no exercise.
FREEBOUND_COLD inline double loss_in_second_region(double edge, HeldValue& held, const LowEnd& low, const Line& reward,
                                                   const Survey& survey, std::size_t period) {
  if (!(survey.floor() < reward.root())) return 0;
  constexpr int probes = 24;
  // Below a boundary that has been followed, the held value is only roughly the payoff.
  const double first = is_finite(low.boundary) ? low.boundary + held.deviation() / 4 : std::log(survey.floor());
  const double step = (std::log(reward.root()) - first) / probes;
  double loss = 0;
  double last_fall = unset;
  for (int probe = 0; probe < probes && step > 0; ++probe) {
    const double x = first + step * probe;
    const Local excess = held.above(reward, {}, x, std::exp(x));
    if (lane(excess.slope, 0) < 0) last_fall = x;
    if (std::exp(x) < edge && !is_finite(low.boundary))
      loss = max(loss, lane(excess.value, 0) * survey.exposure(period, x + step));
  }
  if (is_finite(last_fall) && !(std::exp(last_fall) < edge))
    loss += loss_on_a_date({last_fall, last_fall + step}, held, reward, survey, period);
  return loss;
}

/// Moves a boundary's birth to that of an island, and returns the loss that remains. The island appears where the value
/// first touches the payoff, which, going back, is before the linear part meets the payoff at a lower moneyness. Its
/// upper boundary is followed from that time, starting at the moneyness where the linear part crosses the payoff.
/// `dip` says how many deviations below the value's bend it touches: a guess is given, and the answer comes back.
FREEBOUND_NOINLINE inline double move_birth_to_island(Birth& birth, double& dip, HeldValue& held, const LowEnd& low,
                                                      const Market& market, const Survey& survey, std::size_t period) {
  const Birth latest = birth;
  auto wait_for = [&, wait = latest.wait](double moneyness) mutable {
    return wait = low.time_to_meet(market, moneyness, wait, latest.wait);
  };
  const double shares = (market.discounted(low.line, latest.wait) - put_payoff).shares;
  Interval bracket{std::log(latest.moneyness), min(low.lowest_bend, 0.0)};
  if (shares >= 0 || (low.line - put_payoff)(std::exp(bracket.high)) <= 0) return 0;
  double crossing = latest.moneyness;
  // The slope is the line's, plus a rest that falls like the tail of a Gaussian. So Newton's method is applied to the
  // logarithm of their ratio. The crossing is stationary at the dip, which therefore need be found only roughly.
  constexpr int max_steps = 12;
  const double deviation = std::sqrt(square(held.deviation()) + square(market.vol) * latest.wait);
  const double precision = deviation / 40;
  const double bend = bracket.high;
  double x = bracket.nearest(bend - dip * deviation);
  for (int step = 0; step < max_steps; ++step) {
    const double moneyness = std::exp(x);
    const Local excess = held.above(put_payoff, {market, wait_for(moneyness)}, x, moneyness);
    const double slope = lane(excess.slope, 0);
    crossing = max(crossing, moneyness + max(lane(excess.value, 0), 0.0) / shares);
    (slope < 0 ? bracket.low : bracket.high) = x;
    const double fall = -shares * moneyness;
    const double rest = max(slope + fall, min_amount);
    const double newton = x - std::log(rest / fall) / max((lane(excess.curvature, 0) + fall) / rest - 1, min_amount);
    const bool is_trusted = bracket.holds(newton) && rest > 0.01 * fall;
    const double next = is_trusted ? newton : (bracket.low + bracket.high) / 2;
    if (std::abs(next - std::exchange(x, next)) < precision) break;
  }
  dip = (bend - x) / deviation;
  birth = {wait_for(crossing), crossing};
  const double time_value = max(shares * (crossing - std::exp(x)), 0.0);
  return tuned::island_residue * time_value * survey.exposure(period, x);
}

/// Between dates, the put's linear value at low m meets the payoff at high spots first, so exercise may start on an
/// island that then spreads down to zero. This function bounds the loss from holding until the birth of the boundary,
/// using the fact that the value is never below the line. Exercise at the birth recovers all of the loss except that in
/// the layers at the island's two boundaries.
inline double loss_before_birth(const LowEnd& low, const Period& period, const Birth& birth) {
  const Market& market = period.market;
  const Line excess = market.discounted(low.line, birth.wait) - put_payoff;
  const double depth = -excess(1.0);
  if (excess.shares >= 0 || depth <= 0) return 0;
  const double layer = square(market.vol) * depth / (2 * market.rate);
  return depth * min(square(layer), 1.0);
}

/// Bounds the loss from holding throughout a period in which no boundary is born. An island may still have opened by
/// its start, where the straight line is below the payoff, and it is then at its deepest.
inline double loss_without_birth(HeldValue& held, const LowEnd& low, const Period& period, const Survey& survey,
                                 std::size_t k) {
  const Line excess = period.market.discounted(low.line, period.length) - put_payoff;
  if (excess.shares >= 0 || excess(1.0) >= 0) return 0;
  // The line is below the payoff for longest at the strike.
  const double closed = (low.line - put_payoff)(1.0) > 0 ? low.time_to_meet(period.market, 1, 0, period.length) : 0;
  return loss_on_a_date({std::log(max(excess.root(), survey.floor())), 0}, held, put_payoff, survey, k,
                        {period.market, period.length}, square(period.market.vol) * closed);
}

}  // namespace freebound::FREEBOUND_DETAIL::dated
