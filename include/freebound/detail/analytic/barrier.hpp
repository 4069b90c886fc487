#pragma once

// Closed forms for continuously monitored barriers under Black-Scholes, by the method of images: the density of the
// paths that stay inside is the free density less its reflections in the barriers. Each image's weight and probability
// are multiplied in logarithms, since at low volatility one overflows where the other underflows.

#include <algorithm>
#include <cmath>
#include <optional>

#include "freebound/contracts/option.hpp"
#include "freebound/detail/analytic/european.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The value of |ln S| that stands for a missing barrier.
inline constexpr double no_limit = 1e6;

/// The barriers in ln S.
struct Corridor {
  double low, high;

  Corridor(const std::optional<double>& lower, const std::optional<double>& upper)
      : low(lower && *lower > 0 ? std::log(*lower) : -no_limit), high(upper ? std::log(*upper) : no_limit) {}

  [[nodiscard]] bool has_low() const { return low > -no_limit; }
  [[nodiscard]] bool has_high() const { return high < no_limit; }

  /// The number of reflections in each direction that lie within nine standard deviations of ln S.
  [[nodiscard]] double reflections(double deviation) const {
    return has_low() && has_high() ? std::ceil(4.5 * deviation / (high - low)) + 1 : 0;
  }
};

/// Returns e^log_weight (N(to) - N(from)), computed from the smaller tail to avoid cancellation.
template <Differentiable Number>
Number weighted_mass(const Number& log_weight, const Number& from, const Number& to) {
  const auto tail = [&](const Number& x) { return exp(log_weight + log_normal_cdf(x)); };
  return value_of(from) > 0 ? tail(-from) - tail(-to) : tail(to) - tail(from);
}

/// Returns e^log_weight times the value of the part of the payoff that lies inside the corridor at expiry, for a path
/// that starts at ln S = `start`.
template <Differentiable Number>
Number value_inside(const PiecewiseLinear& payoff, const Corridor& corridor, const Flat<Number>& market,
                    const Number& start, const Number& log_weight) {
  const Number deviation = market.deviation();
  const Number mean = start + market.drift() * market.expiry;
  Number sum = 0.0;
  for (const LinearPiece& piece : payoff) {
    const double strike = piece.strike > 0 ? std::log(piece.strike) : -no_limit;
    const double low = piece.side > 0 ? std::max(corridor.low, strike) : corridor.low;
    const double high = piece.side < 0 ? std::min(corridor.high, strike) : corridor.high;
    if (low >= high) continue;
    const Number from = (low - mean) / deviation;
    const Number to = (high - mean) / deviation;
    sum += piece.cash * weighted_mass<Number>(log_weight - market.rate * market.expiry, from, to) +
           piece.shares * weighted_mass<Number>(log_weight + start - market.yield * market.expiry, from - deviation,
                                                to - deviation);
  }
  return sum;
}

/// The value of the payoff at expiry, paid only if no barrier has been touched.
template <Differentiable Number>
Number value_if_untouched(const PiecewiseLinear& payoff, const Corridor& corridor, const Flat<Number>& market) {
  const Number start = log(market.spot);
  const Number tilt = market.drift() / square(market.vol);
  const auto image = [&](const Number& at) {
    return value_inside<Number>(payoff, corridor, market, at, tilt * (at - start));
  };
  const double mirror = corridor.has_low() ? corridor.low : corridor.high;
  const auto count = static_cast<int>(corridor.reflections(value_of(market.deviation())));
  Number sum = 0.0;
  for (int n = -count; n <= count; ++n) {
    const double period = 2 * n * (corridor.high - corridor.low);
    sum += image(start + period);
    if (corridor.has_low() || corridor.has_high()) sum += -image(2 * mirror - start + period);
  }
  return sum;
}

/// Returns mu^2 + 2 r sigma^2, where mu is the drift of ln S. The value of a touch has a real closed form only where
/// this is positive.
template <Differentiable Number>
Number touch_discriminant(const Flat<Number>& market) {
  return square(market.drift()) + 2 * market.rate * square(market.vol);
}

/// The value of one unit of cash that is paid when a barrier is first touched.
template <Differentiable Number>
Number value_of_touch(const Corridor& corridor, const Flat<Number>& market) {
  const Number variance = square(market.vol);
  const Number speed = sqrt(touch_discriminant(market));
  const auto count = static_cast<int>(corridor.reflections(value_of(market.deviation())));
  const auto through = [&](double barrier, double side) {
    const Number gap = barrier - log(market.spot);
    Number sum = 0.0;
    for (int n = -count; n <= count; ++n) {
      const double sign = n < 0 ? -1 : 1;
      const Number distance = sign * (side * gap + 2 * n * (corridor.high - corridor.low));
      for (const double root : {-1.0, 1.0}) {
        sum += sign * exp((market.drift() * gap + root * speed * distance) / variance +
                          log_normal_cdf(-(distance + root * speed * market.expiry) / market.deviation()));
      }
    }
    return sum;
  };
  return (corridor.has_low() ? through(corridor.low, -1) : 0.0) +
         (corridor.has_high() ? through(corridor.high, 1) : 0.0);
}

template <Differentiable Number>
Number barrier_option(const PiecewiseLinear& payoff, const BarrierTerms& terms, const Flat<Number>& market) {
  const Corridor corridor(terms.lower, terms.upper);
  if (terms.knock == Knock::out) {
    const Number untouched = value_if_untouched(payoff, corridor, market);
    return terms.rebate > 0 ? untouched + terms.rebate * value_of_touch(corridor, market) : untouched;
  }
  PiecewiseLinear forgone = payoff;
  forgone.add({.cash = -terms.rebate});
  return european(payoff, market) - value_if_untouched(forgone, corridor, market);
}

/// The value of an American digital that is exercised as soon as it is in the money. That is optimal unless the payment
/// gains value by waiting.
template <Differentiable Number>
Number american_digital(const LinearPiece& piece, const Flat<Number>& market) {
  if (piece.side * (value_of(market.spot) - piece.strike) >= 0) return piece.cash + piece.shares * market.spot;
  const Corridor corridor = piece.side > 0 ? Corridor({}, piece.strike) : Corridor(piece.strike, {});
  return (piece.cash + piece.shares * piece.strike) * value_of_touch(corridor, market);
}

}  // namespace freebound::FREEBOUND_DETAIL
