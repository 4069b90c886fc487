#pragma once

// The Black-Scholes-Merton formulas for European options. Each is a template on its Number, which is a double for the
// price alone, or a Jet (a number that carries its derivatives) for the Greeks by automatic differentiation.

#include "freebound/detail/contracts/piecewise_linear.hpp"
#include "freebound/detail/core/plan.hpp"
#include "freebound/detail/numerics/jet.hpp"
#include "freebound/detail/problem/schedule.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Constant coefficients up to one expiry.
template <class Number>
struct Flat {
  Number spot, expiry, rate, yield, vol;

  [[nodiscard]] Number deviation() const { return vol * sqrt(expiry); }
  [[nodiscard]] Number discount() const { return exp(-rate * expiry); }
  [[nodiscard]] Number prepaid_forward() const { return spot * exp(-yield * expiry); }
  /// The drift of ln S.
  [[nodiscard]] Number drift() const { return rate - yield - 0.5 * vol * vol; }
};

/// The directions in which a Jet carries the Greeks.
enum Direction : std::size_t { along_spot, along_time, along_vol, along_rate };

inline Sample sample_of(double value) { return {.value = value}; }

inline Sample sample_of(const Jet& jet) {
  return {.value = jet.value,
          .delta = jet.slope[along_spot],
          .gamma = jet.curvature,
          .theta = jet.slope[along_time],
          .sensitivities = {{jet.slope[along_vol], jet.slope[along_rate]}}};
}

/// Returns a market input as a Number: the plain value, or a Jet whose derivative along `direction` is one.
template <Differentiable Number>
Number variable(double value, Direction direction) {
  if constexpr (std::same_as<Number, Jet>)
    return Jet(value, direction);
  else
    return value;
}

/// Returns a zero that carries the yield's derivative with respect to the rate. A future's yield equals the rate and
/// moves with it; any other yield stays fixed.
template <Differentiable Number>
Number yield_shift(bool is_future) {
  return is_future ? variable<Number>(0, along_rate) : Number(0.0);
}

/// Today's coefficients, held constant.
template <Differentiable Number = double>
Flat<Number> flat(const SpotMarket& market, double expiry) {
  return {variable<Number>(market.spot, along_spot), expiry - variable<Number>(0, along_time),
          variable<Number>(market.rate(0), along_rate), market.yield(0) + yield_shift<Number>(market.is_future),
          variable<Number>(market.vol(0), along_vol)};
}

/// Returns the constant coefficients that give the spot the same distribution at expiry as the curves and proportional
/// dividends do.
template <Differentiable Number = double>
Flat<Number> averaged(const SpotMarket& market, double expiry) {
  Flat<Number> result = flat<Number>(market, expiry);
  for (const Dividend& dividend : dividends_until(market, expiry)) result.spot = result.spot * (1 - dividend.share);
  if (has_flat_curves(market, expiry)) return result;
  const Number elapsed = variable<Number>(0, along_time);
  const auto mean = [&](const Curve& curve) { return (integral(curve, expiry) - curve(0) * elapsed) / result.expiry; };
  const Number variance = integral_of_square(market.vol, expiry) - square(market.vol(0)) * elapsed +
                          2 * integral(market.vol, expiry) * variable<Number>(0, along_vol);
  result.rate = mean(market.rate) + variable<Number>(0, along_rate);
  result.yield = mean(market.yield) + yield_shift<Number>(market.is_future);
  if (value_of(variance) > 0) result.vol = sqrt(variance / result.expiry);
  return result;
}

/// Returns the constant coefficients that give the model's forward and discount factor. Under a stochastic rate, theta
/// also includes the convexity that a bond loses as time passes at a fixed short rate.
template <Differentiable Number, class Law>
Flat<Number> forward_market(const SpotModel<Law>& model, double expiry) {
  Flat<Number> market = averaged<Number>(model, expiry);
  if constexpr (HasShortRate<Law>)
    market.rate += variable<Number>(0, along_time) * (model.law.rate.convexity(expiry) / expiry);
  return market;
}

/// Returns cash D N(side d2) + shares F N(side d1), for the discount factor D and the prepaid forward F. `cash_value`
/// is cash D, and `share_value` is shares F.
template <class Number>
FREEBOUND_INLINE Number piece_value(double side, const Number& cash_value, const Number& share_value,
                                    const Number& log_moneyness, const Number& deviation) {
  const Number d1 = log_moneyness / deviation + 0.5 * deviation;
  return cash_value * normal_cdf(side * (d1 - deviation)) + share_value * normal_cdf(side * d1);
}

template <Differentiable Number>
Number european(const PiecewiseLinear& payoff, const Flat<Number>& market) {
  const Number discount = market.discount();
  const Number forward = market.prepaid_forward();
  Number sum = 0.0;
  for (const LinearPiece& piece : payoff) {
    if (piece.side != 0 && piece.strike > 0) {
      const Number moneyness = log(market.spot / piece.strike) + (market.rate - market.yield) * market.expiry;
      sum +=
          piece_value<Number>(piece.side, piece.cash * discount, piece.shares * forward, moneyness, market.deviation());
    } else if (piece.side >= 0) {
      sum += piece.cash * discount + piece.shares * forward;
    }
  }
  return sum;
}

/// Theta from the pricing equation, which holds wherever the option is not exercised.
inline double theta_from_equation(const Sample& sample, const Flat<double>& market) {
  return market.rate * sample.value - (market.rate - market.yield) * market.spot * sample.delta -
         0.5 * square(market.vol * market.spot) * sample.gamma;
}

}  // namespace freebound::FREEBOUND_DETAIL
