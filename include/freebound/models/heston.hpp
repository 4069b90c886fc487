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

namespace detail {

/// dv = (inflow - reversion v) dt + xi sqrt(v) dZ, and jumps in the spot.
struct StochasticVariance {
  double v0, inflow, reversion, xi, rho;
  NormalJumps jumps{};

  [[nodiscard]] bool is_still() const { return v0 == 0 && inflow == 0 && jumps.is_still(); }

  /// The integral of e^(-reversion t) up to `time`: how long the variance remembers.
  [[nodiscard]] double memory(double time) const { return time * expm1_ratio(-reversion * time).real(); }
  [[nodiscard]] double mean_at(double time) const { return v0 * std::exp(-reversion * time) + inflow * memory(time); }

  /// The expected integral of v up to `time`.
  [[nodiscard]] double total_variance(double time) const {
    const double lagged = std::abs(reversion * time) > 1e-6 ? (time - memory(time)) / reversion : time * time / 2;
    return v0 * memory(time) + inflow * lagged;
  }
};

template <>
inline constexpr int dimensions<Dynamics<StochasticVariance>> = 2;

/// ln E (S_T / forward)^z, in the form whose logarithm stays on one branch, arranged to be finite as xi goes to zero.
inline Complex cumulant(const Dynamics<StochasticVariance>& model, const Shift& shift, const Complex& z, double time) {
  const StochasticVariance& law = model.law;
  const Complex source = z * (z - 1.0);
  const double start = square(std::sqrt(law.v0) + shift.vol);
  const Complex jumps = cumulant(0, law.jumps, z, time);
  if (law.xi == 0) return jumps + 0.5 * source * (law.total_variance(time) + (start - law.v0) * law.memory(time));
  const Complex pull = law.reversion - law.rho * law.xi * z;
  const Complex root = std::sqrt(pull * pull - law.xi * law.xi * source);
  const Complex memory = time * expm1_ratio(-root * time);
  const Complex limit = source / (pull + root);
  const Complex bend = 0.5 * law.xi * law.xi * limit * memory;
  return jumps + start * 0.5 * source * memory / (1.0 + bend) +
         law.inflow * limit * (time - memory * log1p_ratio(bend));
}

inline Dynamics<StochasticVariance> lower(Checked /*tag*/, const Heston& m) {
  constexpr double max_reversion = 1e4;
  check_range("v0", m.v0, 0, max_vol);
  check_range("kappa", m.kappa, 0, max_reversion);
  check_range("theta", m.theta, 0, max_vol);
  check_vol("xi", m.xi);
  check_range("rho", m.rho, -1, 1);
  check_range("lambda", m.lambda, -max_reversion, max_reversion);
  if (m.lambda < 0 && m.kappa + m.lambda <= 0) refuse("lambda", m.lambda, "above -kappa, so that the variance reverts");
  return dynamics({m.spot, m.rate, m.yield, 0.0},
                  StochasticVariance{m.v0, m.kappa * m.theta, m.kappa + m.lambda, m.xi, m.rho});
}

inline Dynamics<StochasticVariance> lower(Checked tag, const Bates& m) {
  Dynamics<StochasticVariance> model = lower(tag, m.heston);
  model.law.jumps = normal_jumps(m.intensity, m.jump_mean, m.jump_vol);
  return model;
}

}  // namespace detail
}  // namespace freebound
