#pragma once

#include "freebound/models/black.hpp"

namespace freebound {

/// dF = a F^beta dW and da = nu a dZ, with correlation rho; a starts at `alpha`, and zero absorbs F.
/// Vega is by alpha, and delta and gamma hold that still.
struct Sabr {
  double spot = detail::unset;
  Curve rate = 0.0;
  double alpha = detail::unset, beta = detail::unset, nu = detail::unset, rho = detail::unset;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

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
