#pragma once

// A stock under a stochastic short rate.

#include <cmath>
#include <string_view>

#include "freebound/detail/numerics/lanes.hpp"
#include "freebound/detail/numerics/quadrature.hpp"
#include "freebound/models/heston.hpp"

namespace freebound {

/// A stock under the short rate  dr = (theta(t) - reversion r) dt + rate_vol dZ,  whose theta makes bonds fit the
/// equity's rate curve. `rho` is the correlation of rate and stock. Vega is by the stock's vol.
struct HullWhite {
  Equity equity{};
  double reversion = detail::unset, rate_vol = detail::unset, rho = detail::unset;
};

/// The same under Heston. `rate_rho` is the correlation of rate and stock; rate and variance are independent.
struct HestonHullWhite {
  Heston heston{};
  double reversion = detail::unset, rate_vol = detail::unset, rate_rho = detail::unset;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// The short rate is the curve's, plus convexity(t), plus an x that starts at zero:  dx = -reversion x dt + vol dZ.
struct GaussianRate {
  double reversion, vol, correlation;

  /// B(t): by how much x lowers the logarithm of a bond that has t to run.
  [[nodiscard]] double duration(double time) const { return memory_of(reversion, time); }
  [[nodiscard]] double convexity(double time) const { return square(vol * duration(time)) / 2; }
  /// Of x.
  [[nodiscard]] double deviation(double time) const { return vol * std::sqrt(duration(2 * time) / 2); }

  /// The integral of B.
  [[nodiscard]] double summed_duration(double time) const {
    if (reversion * time > 1) return (time - duration(time)) / reversion;
    return integrate([this](double t) { return duration(t); }, 0, time, 1);  // where that form would cancel
  }

  /// Of the integral of x.
  [[nodiscard]] double variance_of_interest(double time) const {
    if (reversion * time > 1) return square(vol) * (summed_duration(time) - square(duration(time)) / 2) / reversion;
    return integrate([this](double t) { return 2 * convexity(t); }, 0, time, 1);
  }
};

struct RandomRate {
  GaussianRate rate;

  [[nodiscard]] bool adds_no_randomness() const { return rate.vol == 0; }
};

struct RandomRateAndVariance : StochasticVariance {
  GaussianRate rate;

  [[nodiscard]] bool adds_no_randomness() const { return rate.vol == 0 && StochasticVariance::adds_no_randomness(); }
  [[nodiscard]] Features features() const {
    return only_if(rate.correlation * rate.vol != 0, feature::correlated_rate);
  }
};

inline GaussianRate short_rate(double reversion, double vol, std::string_view correlation_name, double correlation) {
  constexpr double max_rate_vol = 1;  // a hundred times what markets show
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
