#pragma once

// The put's value where the moneyness is low, and how an exercise boundary is born there.
//
// Just before a dividend the value is above the payoff everywhere. Going back, the interest on the strike makes up for
// that, first at m = 0, from where the boundary rises too fast for diffusion to matter. That part is left out: the put
// is exercised once, at the time when the boundary reaches the moneyness of its birth, and it is followed from there.

#include <cmath>

#include "freebound/detail/integral/dated/dated_put.hpp"
#include "freebound/detail/integral/dated/resolution.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

struct LowEnd {
  Line line = put_payoff;   ///< the value far below
  double lowest_bend = 0;   ///< the least x at which it has left that line, before diffusion
  double boundary = unset;  ///< x, where the put is exercised now

  /// Going back without exercise.
  void hold(const Market& market, double time) {
    *this = {market.discounted(line, time), lowest_bend - max(market.drift(), 0.0) * time};
  }

  /// The time back, up to `latest`, at which the line meets the payoff at this moneyness: Newton's method in a bracket.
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
      // A step leaves the rate times its square.
      if (is_inside && (std::abs(market.rate) + std::abs(market.yield)) * square(move) < 1e-9 * latest)
        return time + move;
      time = is_inside && step < newton_steps ? time + move : (low + high) / 2;
      if (low == high) break;
    }
    return time;
  }
};

struct Birth {
  double wait = 0;  ///< the time back from the end of the period
  double moneyness = 0;
  double rise = 0;  ///< how long the boundary then rises along the line, until the value bends and it slows down
};

/// When and where to take up the boundary in a period that ends without one; a wait of its whole length if never.
/// `deviation` is that since the value last bent, and `loss` what may be lost by passing over the first rise.
FREEBOUND_NOINLINE inline Birth birth_of_boundary(const LowEnd& low, const Period& period, double deviation,
                                                  double floor, double loss, const Resolution& resolution) {
  const Market& market = period.market;
  const Line at_start = market.discounted(low.line, period.length) - put_payoff;
  if (at_start(floor) >= 0) return {period.length};

  // It must be born where the value is still the line, and exercise still earns.
  const double highest = min(std::exp(low.lowest_bend), market.yield > 0 ? market.rate / market.yield / 2 : 1);
  const double latest = at_start(highest) < 0 ? low.time_to_meet(market, highest, 0, period.length) : period.length;
  const double bend = low.lowest_bend - max(market.drift(), 0.0) * latest;
  const double spread = std::sqrt(square(deviation) + square(market.vol) * latest);
  // The excess over the line dies away faster than the paths do, by the cube of the deviations.
  const double clear = bend - (resolution.deviations - 1.5) * spread;
  // A front of speed rate / (slope m) has a layer vol^2 / (2 speed) thick, which holds  slope m layer^2.
  const double slope = max((market.discounted(low.line, latest) - put_payoff).shares, min_amount);
  const double cheap = std::cbrt(4 * square(market.rate / square(market.vol)) * loss) / slope;
  const double moneyness = max(min(min(std::exp(clear), cheap), highest), floor);

  const Line now = low.line - put_payoff;
  if (now(moneyness) <= 0) return {0, now.shares > 0 ? min(now.root(), max(highest, moneyness)) : moneyness};
  if (at_start(moneyness) >= 0) return {period.length};
  const double wait = low.time_to_meet(market, moneyness, latest, period.length);
  // It slows where that excess starts to count at this level.
  const double knee = std::exp(bend - 0.6 * (resolution.deviations - 3.2) * spread);
  return {wait, moneyness, max(slope * (knee - moneyness), 0.0) / max(market.gain()(knee), min_amount)};
}

/// Under a negative yield the line meets the payoff at high spots first, so exercise may start on an island that
/// spreads down to zero. This bounds what holding until the birth loses, since the value is never below the line. The
/// birth makes up for all of it but the layers of the island's two fronts.
inline double island_loss(const LowEnd& low, const Period& period, const Birth& birth) {
  const Market& market = period.market;
  const Line excess = market.discounted(low.line, birth.wait) - put_payoff;
  const double depth = -excess(1.0);
  if (excess.shares >= 0 || depth <= 0) return 0;
  if (birth.moneyness == 0) return depth;
  const double layer = square(market.vol) * depth / (2 * market.rate);
  return depth * min(square(layer), 1.0);
}

}  // namespace freebound::FREEBOUND_DETAIL::dated
