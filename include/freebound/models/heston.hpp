#pragma once

// Heston's stochastic volatility model, dv = kappa (theta - v) dt + xi sqrt(v) dZ for the variance v of the spot, and
// Bates' model, which adds jumps in the spot.

#include <cmath>

#include "freebound/models/jumps.hpp"

namespace freebound {

/// Heston's model, in which the spot's variance v is stochastic:
///
///     dS = (rate - yield) S dt + sqrt(v) S dW,
///     dv = (kappa (theta - v) - lambda v) dt + xi sqrt(v) dZ,   with dW dZ = rho dt.
///
/// Feller's condition, 2 kappa theta >= xi^2, need not hold. Vega is the derivative with respect to sqrt(v0), and delta
/// and gamma hold `v0` fixed. WithCurves adds curves and dividends.
struct Heston {
  double spot = detail::unset;   ///< Today's price of the asset. Required.
  double rate = 0;               ///< The interest rate, annual and continuously compounded. The default is 0.
  double yield = 0;              ///< The dividend yield, annual and continuously compounded. The default is 0.
  double v0 = detail::unset;     ///< Today's annual variance, so 0.04 is a volatility of 20%. Required.
  double kappa = detail::unset;  ///< The variance's speed of mean reversion, per year, from 0 to 10,000. Required.
  double theta = detail::unset;  ///< The long-run variance, in the units of `v0`. Required.
  double xi = detail::unset;     ///< The volatility of the variance, 0 or more. Required.
  double rho = detail::unset;    ///< The correlation of the spot and its variance, from -1 to 1. Required.
  /// The market price of volatility risk, per year. If it is negative it must be above `-kappa`, so that the variance
  /// still reverts. The default is 0.
  double lambda = 0;
};

/// Bates' model, which is Heston's with Merton's jumps in the spot:
///
///     dS / S = (rate - yield - intensity E[e^J - 1]) dt + sqrt(v) dW + (e^J - 1) dN.
///
/// The variance v moves as in Heston, N is a Poisson process, and each jump J in ln S is normal. Vega is the derivative
/// with respect to sqrt(v0).
struct Bates {
  Heston heston{};                   ///< The spot, rate, yield and the parameters of the variance.
  double intensity = detail::unset;  ///< The expected number of jumps a year, from 0 to 1e6. Required.
  double jump_mean = detail::unset;  ///< The mean of a jump in ln S, from -10 to 10. Required.
  double jump_vol = detail::unset;   ///< The standard deviation of a jump in ln S, from 0 to 5. Required.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

inline constexpr double max_reversion = 1e4;

/// Returns the integral of e^(-reversion t) from 0 to `time`. This is the effective time for which a mean-reverting
/// state remembers its starting value.
inline double memory_of(double reversion, double time) {
  return std::abs(reversion * time) < 1e-10 ? time : -std::expm1(-reversion * time) / reversion;
}

/// What Heston and Bates add to the spot: the variance dv = (kappa_theta - reversion v) dt + xi sqrt(v) dZ, and any
/// jumps in ln S. Here `reversion` is kappa + lambda.
struct StochasticVariance {
  double v0, kappa_theta, reversion, xi, rho;
  NormalJumps jumps{};

  [[nodiscard]] bool adds_no_randomness() const { return v0 == 0 && kappa_theta == 0 && jumps.adds_no_randomness(); }

  [[nodiscard]] Features features() const { return only_if(!jumps.adds_no_randomness(), feature::jumps); }
  bool list_numbers(Array<double>& numbers) const {
    numbers.append({v0, kappa_theta, reversion, xi, rho});
    return jumps.list_numbers(numbers);
  }
  [[nodiscard]] double reversion_time(double time) const { return memory_of(reversion, time); }

  /// Returns the expected variance at `time`.
  [[nodiscard]] double mean_at(double time) const {
    return v0 * std::exp(-reversion * time) + kappa_theta * reversion_time(time);
  }

  /// Returns the expected integral of v from today to `time`.
  [[nodiscard]] double total_variance(double time) const {
    const double lagged =
        std::abs(reversion * time) > 1e-6 ? (time - reversion_time(time)) / reversion : time * time / 2;
    return v0 * reversion_time(time) + kappa_theta * lagged;
  }
};

inline SpotModel<StochasticVariance> canonical(Checked /*tag*/, const Heston& m) {
  check_range("v0", m.v0, 0, max_vol);
  check_range("kappa", m.kappa, 0, max_reversion);
  check_range("theta", m.theta, 0, max_vol);
  check_vol("xi", m.xi);
  check_range("rho", m.rho, -1, 1);
  check_range("lambda", m.lambda, -max_reversion, max_reversion);
  if (m.lambda < 0 && m.kappa + m.lambda <= 0) refuse("lambda", m.lambda, "above -kappa, so that the variance reverts");
  return spot_model({m.spot, m.rate, m.yield, 0.0},
                    StochasticVariance{m.v0, m.kappa * m.theta, m.kappa + m.lambda, m.xi, m.rho});
}

inline SpotModel<StochasticVariance> canonical(Checked tag, const Bates& m) {
  SpotModel<StochasticVariance> model = canonical(tag, m.heston);
  model.law.jumps = normal_jumps(m.intensity, m.jump_mean, m.jump_vol);
  return model;
}

template <>
inline constexpr Features features_of<SpotModel<StochasticVariance>> =
    feature::two_states | feature::stochastic_variance | feature::european_formula;

template <>
inline constexpr Sharing sharing_under<StochasticVariance> = Sharing::one_solve;

inline ModelFields fields_of(Checked /*tag*/, Heston& m) {
  return {{"spot", m.spot},   {"rate", m.rate}, {"yield", m.yield}, {"v0", m.v0},        {"kappa", m.kappa},
          {"theta", m.theta}, {"xi", m.xi},     {"rho", m.rho},     {"lambda", m.lambda}};
}

inline ModelFields fields_of(Checked tag, Bates& m) {
  return fields_of(tag, m.heston) +
         ModelFields{{"intensity", m.intensity}, {"jump_mean", m.jump_mean}, {"jump_vol", m.jump_vol}};
}

FREEBOUND_LIST_MODEL(Heston, "heston");
FREEBOUND_LIST_MODEL(Bates, "bates");

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
