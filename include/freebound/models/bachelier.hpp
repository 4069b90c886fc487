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

template <>
inline constexpr bool has_signed_state<NormalModel> = true;

inline NormalModel canonical(Checked /*tag*/, const Bachelier& m) {
  check_range("spot", m.spot, -max_amount, max_amount);
  check("rate", m.rate, -max_rate, max_rate);
  check("sigma", m.sigma, 0, max_amount);
  return {{{m.spot, m.rate, m.rate, m.sigma}, true}};
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
