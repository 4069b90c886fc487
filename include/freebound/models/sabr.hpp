#pragma once

// The SABR model of a forward price with a stochastic volatility: dF = a F^beta dW and da = nu a dZ.

#include "freebound/models/black.hpp"

namespace freebound {

/// The SABR model of a forward or futures price F, whose volatility a starts at `alpha`:
///
///     dF = a F^beta dW,   da = nu a dZ,   with dW dZ = rho dt.
///
/// The forward stays at zero once it gets there. Prices come from solving the PDE, so they differ from Hagan's
/// expansion at long expiries and low strikes. Vega is the derivative with respect to `alpha`. Delta and gamma hold
/// `alpha` fixed, and the Greek rho holds the forward fixed.
struct Sabr {
  double spot = detail::unset;  ///< Today's forward or futures price, F. Required.
  Curve rate = 0.0;             ///< The discount rate, annual and continuously compounded. The default is 0.
  /// Today's value of a, which is about the annual lognormal volatility times F^(1 - beta). Required.
  double alpha = detail::unset;
  double beta = detail::unset;  ///< The exponent of F, from 0 (normal) to 1 (lognormal). Required.
  double nu = detail::unset;    ///< The annual volatility of a, 0 or more. Required.
  /// The correlation of F and a, from -1 to 1. If `beta` is 1 and `nu` is positive it must be 0 or less, or the forward
  /// is not a martingale. Required.
  double rho = detail::unset;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// SABR's own parameters, once they are checked. The SpotModel around them holds the forward and the rate.
struct SabrLaw {
  double alpha, beta, nu, rho;

  [[nodiscard]] bool adds_no_randomness() const { return alpha == 0; }
};

inline SpotModel<SabrLaw> canonical(Checked /*tag*/, const Sabr& m) {
  check_amount("alpha", m.alpha);
  check_range("beta", m.beta, 0, 1);
  check_vol("nu", m.nu);
  check_range("rho", m.rho, -1, 1);
  if (m.beta == 1 && m.nu > 0 && m.rho > 0)
    refuse("rho", m.rho, "0 or less where beta is 1, or the forward is no martingale");
  return futures_model(m.spot, m.rate, 0.0, SabrLaw{m.alpha, m.beta, m.nu, m.rho});
}

template <>
inline constexpr Features features_of<SpotModel<SabrLaw>> = feature::two_states;

inline ModelFields fields_of(Checked /*tag*/, Sabr& m) {
  return {{"spot", m.spot}, {"rate", m.rate}, {"alpha", m.alpha}, {"beta", m.beta}, {"nu", m.nu}, {"rho", m.rho}};
}

FREEBOUND_LIST_MODEL(Sabr, "sabr");

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
