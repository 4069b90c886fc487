#pragma once

// Black's model of a futures price, dF = vol F dW. Methods read it as an Equity whose yield equals its rate.

#include "freebound/models/equity.hpp"

namespace freebound {

/// Black's model of a lognormal forward or futures price F, which has no drift:
///
///     dF = vol(t) F dW.
///
/// Vega is the derivative for a parallel shift of `vol`. Rho holds the futures price fixed, so only the discounting
/// changes.
struct Black {
  double spot = detail::unset;  ///< Today's forward or futures price, F. Required.
  Curve rate = 0.0;             ///< The discount rate, annual and continuously compounded. The default is 0.
  Curve vol = detail::unset;    ///< The instantaneous annual volatility, so 0.2 is 20%. Required.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Checks and builds the model of a futures price. Its yield is set to the rate, so that the price has no drift.
template <class Law>
SpotModel<Law> futures_model(double price, const Curve& rate, const Curve& vol, const Law& law) {
  SpotModel<Law> model = spot_model({price, rate, rate, vol}, law);
  model.is_future = true;
  return model;
}

inline SpotModel<Lognormal> canonical(Checked /*tag*/, const Black& m) {
  return futures_model(m.spot, m.rate, m.vol, Lognormal{});
}

inline ModelFields fields_of(Checked /*tag*/, Black& m) { return {{"spot", m.spot}, {"rate", m.rate}, {"vol", m.vol}}; }

inline auto& implied_field(Checked /*tag*/, Black& m) { return m.vol; }

FREEBOUND_LIST_MODEL(Black, "black");

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
