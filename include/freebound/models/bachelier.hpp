#pragma once

// Bachelier's normal model of a forward price, dF = sigma dW, in which the price may be negative.

#include "freebound/models/equity.hpp"

namespace freebound {

/// Bachelier's normal model of a forward or futures price F:
///
///     dF = sigma(t) dW.
///
/// The forward, strikes and barriers may be negative. Vega is the derivative for a parallel shift of `sigma`. Rho holds
/// the forward fixed, so only the discounting changes.
struct Bachelier {
  double spot = detail::unset;  ///< Today's forward or futures price, F. Required.
  Curve rate = 0.0;             ///< The discount rate, annual and continuously compounded. The default is 0.
  Curve sigma = detail::unset;  ///< The normal volatility, in units of price per square root of a year. Required.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// The form in which methods read Bachelier, once it is checked. The member `vol` holds sigma.
struct NormalModel : SpotMarket {};

inline NormalModel canonical(Checked /*tag*/, const Bachelier& m) {
  check_range("spot", m.spot, -max_amount, max_amount);
  check("rate", m.rate, -max_rate, max_rate);
  check("sigma", m.sigma, 0, max_amount);
  return {{{m.spot, m.rate, m.rate, m.sigma}, true}};
}

template <>
inline constexpr Features features_of<NormalModel> =
    feature::one_state | feature::signed_state | feature::european_formula;

inline ModelFields fields_of(Checked /*tag*/, Bachelier& m) {
  return {{"spot", m.spot}, {"rate", m.rate}, {"sigma", m.sigma}};
}

inline auto& implied_field(Checked /*tag*/, Bachelier& m) { return m.sigma; }

FREEBOUND_LIST_MODEL(Bachelier, "bachelier");

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
