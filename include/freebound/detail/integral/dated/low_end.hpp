#pragma once

// Part of the integral equation across dividends, which prices a put with a strike of one by going back from expiry
// (the class Sweep does that). The moneyness m is the spot over the strike, and x = ln m. At low m the put's value is a
// straight line, cash + shares m, as its payoff 1 - m is. This file tracks that line, and finds where the exercise
// boundary reappears on the way back from a dividend (the boundary's "birth").
//
// Just before a dividend the value is above the payoff everywhere, so there is no boundary. Going back, the interest on
// the strike makes up the difference, first at m = 0, from where the boundary rises too fast for diffusion to matter.
// That first rise is not followed. Instead the put is exercised once, at the time when the boundary reaches a chosen
// moneyness, and the boundary is followed from there.

#include <cmath>

#include "freebound/detail/integral/dated/dated_put.hpp"
#include "freebound/detail/integral/dated/resolution.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

struct LowEnd {
  Line line = put_payoff;   ///< the value at low m
  double lowest_bend = 0;   ///< the least x at which the value bends away from that line, ignoring diffusion
  double boundary = unset;  ///< the exercise boundary in x at the sweep's time; NaN if there is none

  /// Goes back by `time` with no exercise.
  void hold(const Market& market, double time) {
    *this = {market.discounted(line, time), lowest_bend - max(market.drift(), 0.0) * time};
  }

  /// Returns how far back, up to `latest`, the discounted line meets the payoff at this moneyness. It uses Newton's
  /// method, safeguarded by bisection.
  [[nodiscard]] FREEBOUND_NOINLINE double time_to_meet(const Market& market, double moneyness, double guess,
                                                       double latest) const {
    constexpr int newton_steps = 10, bisections = 54;  // the latter bring any bracket down to rounding
    double low = 0;
    double high = latest;
    double time = guess;
    for (int step = 0; step < newton_steps + bisections; ++step) {
      const Line then = market.discounted(line, time);
      const double excess = (then - put_payoff)(moneyness);
      (excess > 0 ? low : high) = time;
      const double move = excess / Line{market.rate * then.cash, market.yield * then.shares}(moneyness);
      const bool is_inside = time + move >= low && time + move <= high;
      // The error after a Newton step is about the rate times the square of the step.
      if (is_inside && (std::abs(market.rate) + std::abs(market.yield)) * square(move) < 1e-9 * latest)
        return time + move;
      time = is_inside && step < newton_steps ? time + move : (low + high) / 2;
      if (low == high) break;
    }
    return time;
  }
};

/// The time and moneyness from which a new exercise boundary is followed.
struct Birth {
  double wait = 0;       ///< the time back from the end of the period
  double moneyness = 0;  ///< zero if no boundary is born
  double rise = 0;       ///< how long the boundary then rises fast, until it reaches the bend in the value
};

/// Chooses the birth in a period that ends with no boundary. If there is no birth, the wait is the period's whole
/// length. `deviation` is the standard deviation of x over the time since a payoff or an exercise last put a kink in
/// the value, and `loss` is the error allowed for skipping the first rise. Exercise below `least_moneyness` is ignored.
/// `resolution.deviations` says how many standard deviations out this level of accuracy follows the paths.
FREEBOUND_NOINLINE inline Birth birth_of_boundary(const LowEnd& low, const Period& period, double deviation,
                                                  double least_moneyness, double loss, const Resolution& resolution) {
  const Market& market = period.market;
  const Line at_start = market.discounted(low.line, period.length) - put_payoff;
  if (at_start(least_moneyness) >= 0) return {period.length};

  // The boundary must be born where the value is still linear, and well below m = rate / yield, where exercise stops
  // earning anything.
  const double highest = min(std::exp(low.lowest_bend), market.yield > 0 ? market.rate / market.yield / 2 : 1);
  const double latest = at_start(highest) < 0 ? low.time_to_meet(market, highest, 0, period.length) : period.length;
  const double bend = low.lowest_bend - max(market.drift(), 0.0) * latest;
  const double spread = std::sqrt(square(deviation) + square(market.vol) * latest);
  // At z standard deviations below the kink, the value exceeds the line by about n(z) / z^3. That falls faster than the
  // normal density n(z) itself, so the line can be trusted from 1.5 standard deviations short of the usual distance.
  const double clear = bend - (resolution.deviations - 1.5) * spread;
  // The new boundary moves through x at the speed rate / (slope m). Diffusion rounds off the value just ahead of it,
  // over a layer that is vol^2 / (2 speed) thick. Exercising only once ignores that layer, which loses slope m layer^2,
  // and `cheap` is the m at which this equals `loss`.
  const double slope = max((market.discounted(low.line, latest) - put_payoff).shares, min_amount);
  const double cheap = std::cbrt(4 * square(market.rate / square(market.vol)) * loss) / slope;
  const double moneyness = max(min(min(std::exp(clear), cheap), highest), least_moneyness);

  const Line now = low.line - put_payoff;
  if (now(moneyness) <= 0) return {0, now.shares > 0 ? min(now.root(), max(highest, moneyness)) : moneyness};
  if (at_start(moneyness) >= 0) return {period.length};
  const double wait = low.time_to_meet(market, moneyness, latest, period.length);
  // The boundary slows down at the `knee`, where it meets the curved part of the value. The two numbers are tuned, and
  // only say where to cut the boundary into pieces. gain()(m) = rate - yield m is what exercise earns per year.
  const double knee = std::exp(bend - 0.6 * (resolution.deviations - 3.2) * spread);
  return {wait, moneyness, max(slope * (knee - moneyness), 0.0) / max(market.gain()(knee), min_amount)};
}

}  // namespace freebound::FREEBOUND_DETAIL::dated
