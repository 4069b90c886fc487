#pragma once

#include "freebound/models/equity.hpp"

namespace freebound {

/// dF = sigma dW, in units of price. The forward, strikes and barriers may be negative. Vega is by sigma.
struct Bachelier {
  double spot = detail::unset;
  Curve rate = 0.0;
  Curve sigma = detail::unset;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// A checked Bachelier, whose sigma is the market's vol.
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

FREEBOUND_LIST_MODEL(Bachelier, "bachelier");

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
