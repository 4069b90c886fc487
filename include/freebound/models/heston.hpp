#pragma once

#include <cmath>

#include "freebound/models/jumps.hpp"

namespace freebound {

/// dS = (rate - yield) S dt + sqrt(v) S dW and dv = (kappa (theta - v) - lambda v) dt + xi sqrt(v) dZ, with correlation
/// rho. Feller's condition need not hold. Vega is by sqrt(v0).
struct Heston {
  double spot = detail::unset, rate = 0, yield = 0;
  double v0 = detail::unset, kappa = detail::unset, theta = detail::unset, xi = detail::unset, rho = detail::unset;
  double lambda = 0;  ///< the market price of volatility risk
};

/// Heston with Merton's jumps.
struct Bates {
  Heston heston{};
  double intensity = detail::unset, jump_mean = detail::unset, jump_vol = detail::unset;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

inline constexpr double max_reversion = 1e4;

/// The integral of e^(-reversion t) up to `time`: how long a state that reverts remembers.
inline double memory_of(double reversion, double time) {
  return std::abs(reversion * time) < 1e-10 ? time : -std::expm1(-reversion * time) / reversion;
}

/// dv = (kappa_theta - reversion v) dt + xi sqrt(v) dZ, and jumps in the spot.
struct StochasticVariance {
  double v0, kappa_theta, reversion, xi, rho;
  NormalJumps jumps{};

  [[nodiscard]] bool adds_no_randomness() const { return v0 == 0 && kappa_theta == 0 && jumps.adds_no_randomness(); }

  [[nodiscard]] Features features() const { return only_if(!jumps.adds_no_randomness(), feature::jumps); }
  [[nodiscard]] double reversion_time(double time) const { return memory_of(reversion, time); }

  [[nodiscard]] double mean_at(double time) const {
    return v0 * std::exp(-reversion * time) + kappa_theta * reversion_time(time);
  }

  /// The expected integral of v up to `time`.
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
