#pragma once

// Models of a stock under Hull and White's stochastic short rate, dr = (theta(t) - reversion r) dt + rate_vol dZ. The
// stock's volatility is either deterministic or Heston's.

#include <cmath>
#include <string_view>

#include "freebound/detail/numerics/lanes.hpp"
#include "freebound/detail/numerics/quadrature.hpp"
#include "freebound/models/heston.hpp"

namespace freebound {

/// A lognormal stock under Hull and White's short rate r:
///
///     dS = (r - yield) S dt + vol S dW,
///     dr = (theta(t) - reversion r) dt + rate_vol dZ,   with dW dZ = rho dt.
///
/// The library chooses theta(t) so that bond prices match the equity's rate curve, whose first value is today's short
/// rate. Vega is the derivative for a parallel shift of the stock's volatility, and leaves `rate_vol` alone.
struct HullWhite {
  Equity equity{};  ///< The stock's spot, yield, volatility and dividends, and today's curve of forward rates.
  /// The short rate's speed of mean reversion, per year, from 0 to 10,000. Required.
  double reversion = detail::unset;
  /// The short rate's normal volatility, from 0 to 1, so 0.01 is 100 basis points over a year. Required.
  double rate_vol = detail::unset;
  double rho = detail::unset;  ///< The correlation of the rate and the stock, from -1 to 1. Required.
};

/// Heston's model with Hull and White's short rate r in place of its constant rate:
///
///     dS = (r - yield) S dt + sqrt(v) S dW,
///     dr = (theta(t) - reversion r) dt + rate_vol dZ,   with dW dZ = rate_rho dt.
///
/// The variance v moves as in Heston, and is independent of the rate. The library chooses theta(t) so that bond prices
/// match today's rate, or its curve. Vega is the derivative with respect to sqrt(v0).
struct HestonHullWhite {
  Heston heston{};  ///< The parameters of the stock and its variance, and today's rate.
  /// The short rate's speed of mean reversion, per year, from 0 to 10,000. Required.
  double reversion = detail::unset;
  /// The short rate's normal volatility, from 0 to 1, so 0.01 is 100 basis points over a year. Required.
  double rate_vol = detail::unset;
  /// The correlation of the rate and the stock. The sum of its square and that of `heston.rho` must be at most 1.
  /// Required.
  double rate_rho = detail::unset;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Hull and White's short rate, written as r(t) = curve(t) + convexity(t) + x(t). The curve is today's forward rate,
/// and the state x starts at zero and follows dx = -reversion x dt + vol dZ. `correlation` is that of x and the stock.
struct GaussianRate {
  double reversion, vol, correlation;

  bool list_numbers(Array<double>& numbers) const {
    numbers.append({reversion, vol, correlation});
    return true;
  }
  /// Returns B(t), the fall in the logarithm of a bond's price for each unit of x, when the bond has t years to run.
  [[nodiscard]] double duration(double time) const { return memory_of(reversion, time); }
  /// Returns the adjustment to the short rate that makes bond prices match the curve.
  [[nodiscard]] double convexity(double time) const { return square(vol * duration(time)) / 2; }
  /// Returns the standard deviation of x at `time`.
  [[nodiscard]] double deviation(double time) const { return vol * std::sqrt(duration(2 * time) / 2); }

  /// Returns the integral of B from today to `time`.
  [[nodiscard]] double summed_duration(double time) const {
    if (reversion * time > 1) return (time - duration(time)) / reversion;
    return integrate([this](double t) { return duration(t); }, 0, time, 1);  // The closed form would lose digits.
  }

  /// Returns the variance of the integral of x from today to `time`.
  [[nodiscard]] double variance_of_interest(double time) const {
    if (reversion * time > 1) return square(vol) * (summed_duration(time) - square(duration(time)) / 2) / reversion;
    return integrate([this](double t) { return 2 * convexity(t); }, 0, time, 1);
  }
};

/// What HullWhite adds to a lognormal spot.
struct RandomRate {
  GaussianRate rate;

  [[nodiscard]] bool adds_no_randomness() const { return rate.vol == 0; }
  bool list_numbers(Array<double>& numbers) const { return rate.list_numbers(numbers); }
};
template <>
inline constexpr Sharing sharing_under<RandomRate> = Sharing::one_solve;

/// What HestonHullWhite adds to the spot: Heston's variance and the short rate.
struct RandomRateAndVariance : StochasticVariance {
  GaussianRate rate;

  [[nodiscard]] bool adds_no_randomness() const { return rate.vol == 0 && StochasticVariance::adds_no_randomness(); }
  [[nodiscard]] Features features() const {
    return only_if(rate.correlation * rate.vol != 0, feature::correlated_rate);
  }
  bool list_numbers(Array<double>& numbers) const {
    return StochasticVariance::list_numbers(numbers) && rate.list_numbers(numbers);
  }
};
template <>
inline constexpr Sharing sharing_under<RandomRateAndVariance> = Sharing::one_solve;

/// Checks the short rate's parameters. `correlation_name` is the field that an error message names.
inline GaussianRate short_rate(double reversion, double vol, std::string_view correlation_name, double correlation) {
  constexpr double max_rate_vol = 1;  // This is a hundred times what markets show.
  check_range("reversion", reversion, 0, max_reversion);
  check_range("rate_vol", vol, 0, max_rate_vol);
  check_range(correlation_name, correlation, -1, 1);
  return {reversion, vol, correlation};
}

inline SpotModel<RandomRate> canonical(Checked /*tag*/, const HullWhite& m) {
  return spot_model(m.equity, RandomRate{short_rate(m.reversion, m.rate_vol, "rho", m.rho)});
}

inline SpotModel<RandomRateAndVariance> canonical(Checked tag, const HestonHullWhite& m) {
  const SpotModel<StochasticVariance> heston = canonical(tag, m.heston);
  const GaussianRate rate = short_rate(m.reversion, m.rate_vol, "rate_rho", m.rate_rho);
  if (square(m.rate_rho) + square(m.heston.rho) > 1 + 1e-12) {
    refuse("rate_rho", m.rate_rho,
           joined({"at most ", text(std::sqrt(1 - square(m.heston.rho)), 6),
                   " in size with this rho, since rate and variance are independent"}));
  }
  return {heston, {heston.law, rate}};
}

template <>
inline constexpr Features features_of<SpotModel<RandomRate>> = feature::two_states | feature::european_formula;

template <>
inline constexpr Features features_of<SpotModel<RandomRateAndVariance>> =
    feature::three_states | feature::stochastic_variance | feature::european_formula;

inline ModelFields fields_of(Checked tag, HullWhite& m) {
  return fields_of(tag, m.equity) + ModelFields{{"reversion", m.reversion}, {"rate_vol", m.rate_vol}, {"rho", m.rho}};
}

inline ModelFields fields_of(Checked tag, HestonHullWhite& m) {
  return fields_of(tag, m.heston) +
         ModelFields{{"reversion", m.reversion}, {"rate_vol", m.rate_vol}, {"rate_rho", m.rate_rho}};
}

FREEBOUND_LIST_MODEL(HullWhite, "hull_white");
FREEBOUND_LIST_MODEL(HestonHullWhite, "heston_hull_white");

}  // namespace detail
}  // namespace FREEBOUND_TARGET

}  // namespace freebound
