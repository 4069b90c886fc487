#pragma once

#include "freebound/models/equity.hpp"

namespace freebound {

/// A lognormal futures price. It does not grow, and rho holds it still.
struct Black {
  double spot = detail::unset;
  Curve rate = 0.0;
  Curve vol = detail::unset;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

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

FREEBOUND_LIST_MODEL(Black, "black");

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
