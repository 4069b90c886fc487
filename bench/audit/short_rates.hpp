#pragma once

// Short-rate and lognormal models written as a user would write them, with the closed forms that the audit checks them
// against.

#include <cmath>
#include <freebound/freebound.hpp>

#include "greeks.hpp"
#include "integrate.hpp"
#include "random.hpp"

namespace audit {

/// Vasicek's model, dr = kappa (theta - r) dt + sigma dW.
struct Vasicek {
  double start, kappa, theta, sigma;

  static Vasicek draw(Random& random) {
    return {random.uniform(-0.02, 0.1), random.log_uniform(0.01, 5), random.uniform(-0.01, 0.08),
            random.log_uniform(0.002, 0.025)};
  }

  [[nodiscard]] double duration(double time) const { return -std::expm1(-kappa * time) / kappa; }
  [[nodiscard]] double deviation(double time) const { return sigma * std::sqrt(duration(2 * time) / 2); }
  /// Returns the variance of the integral of r from today to `time`.
  [[nodiscard]] double integral_variance(double time) const {
    return gauss([&](double t) { return std::pow(sigma * duration(t), 2); }, 0, time, 1 / kappa);
  }
  [[nodiscard]] double bond(double rate, double time) const {
    return std::exp(-theta * time - (rate - theta) * duration(time) + integral_variance(time) / 2);
  }
  /// Returns the mean of r at `time`, with the bond that matures then as numeraire.
  [[nodiscard]] double forward_mean(double rate, double time) const {
    return theta + (rate - theta) * std::exp(-kappa * time) - std::pow(sigma * duration(time), 2) / 2;
  }

  [[nodiscard]] Vasicek nudged(const Nudge& by) const { return {start + by.state, kappa, theta, sigma * (1 + by.vol)}; }

  [[nodiscard]] freebound::Diffusion diffusion() const {
    return {start, [*this](double r, double) { return kappa * (theta - r); }, [*this](double, double) { return sigma; },
            [](double r, double) { return r; }};
  }
};

/// Returns the price of a zero-coupon bond under dr = kappa (theta - r) dt + sigma sqrt(r) dW.
inline double cir_bond(double rate, double kappa, double theta, double sigma, double years) {
  const double variance = sigma * sigma;
  const double root = std::sqrt(kappa * kappa + 2 * variance);
  const double grown = -std::expm1(-root * years);
  const double under = 2 * root + (kappa - root) * grown;
  return std::pow(2 * root * std::exp((kappa - root) * years / 2) / under, 2 * kappa * theta / variance) *
         std::exp(-2 * grown / under * rate);
}

inline freebound::Diffusion as_diffusion(const freebound::BlackScholes& m) {
  return {m.spot, [=](double s, double) { return (m.rate - m.yield) * s; }, [=](double s, double) { return m.vol * s; },
          [=](double, double) { return m.rate; }};
}

/// Returns E max(side (F - strike), 0) for a lognormal F, where `deviation` is the standard deviation of ln F.
inline double black(double side, double forward, double strike, double deviation) {
  const double d1 = std::log(forward / strike) / deviation + deviation / 2;
  return side * (forward * below(side * d1) - strike * below(side * (d1 - deviation)));
}

}  // namespace audit
