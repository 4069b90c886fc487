#pragma once

#include <cmath>
#include <numbers>

#include "freebound/models/equity.hpp"

namespace freebound {

/// The writer's price when hedging every `interval` years costs the share `cost` of each round trip. The variance is
/// vol^2 (1 + A sign(gamma)), with A = sqrt(2/pi) cost / (vol sqrt(interval)). Unless the payoff is convex, A <= 1.
struct Leland {
  double spot = detail::unset, rate = 0, yield = 0, vol = detail::unset;
  double cost = detail::unset, interval = detail::unset;
};

/// The holder's worst case when the volatility may be anything in a range. Vega moves both ends.
struct UncertainVol {
  double spot = detail::unset, rate = 0, yield = 0;
  double vol_min = detail::unset, vol_max = detail::unset;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// A variance that depends on the sign of gamma. `vol` is the Equity's: Leland's own, or the top of the range.
struct VarianceBySign {
  double surcharge = 0;  ///< A vol
  double range = 0;      ///< vol_max - vol_min

  [[nodiscard]] static bool adds_no_randomness() { return true; }
  [[nodiscard]] double where_convex(double vol) const { return (vol - range) * (vol - range + surcharge); }
  [[nodiscard]] double where_concave(double vol) const { return vol * (vol - surcharge); }
};

inline SpotModel<VarianceBySign> canonical(Checked /*tag*/, const Leland& m) {
  check_range("cost", m.cost, 0, 1);
  check_range("interval", m.interval, 1e-9, max_years);
  return spot_model({m.spot, m.rate, m.yield, m.vol},
                    VarianceBySign{.surcharge = m.cost * std::sqrt(2 / std::numbers::pi / m.interval)});
}

inline SpotModel<VarianceBySign> canonical(Checked /*tag*/, const UncertainVol& m) {
  check_vol("vol_min", m.vol_min);
  check_range("vol_max", m.vol_max, m.vol_min, max_vol);
  return spot_model({m.spot, m.rate, m.yield, m.vol_max}, VarianceBySign{.range = m.vol_max - m.vol_min});
}

template <>
inline constexpr Features features_of<SpotModel<VarianceBySign>> = feature::one_state | feature::nonlinear;

inline ModelFields fields_of(Checked /*tag*/, Leland& m) {
  return {{"spot", m.spot}, {"rate", m.rate}, {"yield", m.yield},
          {"vol", m.vol},   {"cost", m.cost}, {"interval", m.interval}};
}

inline ModelFields fields_of(Checked /*tag*/, UncertainVol& m) {
  return {{"spot", m.spot}, {"rate", m.rate}, {"yield", m.yield}, {"vol_min", m.vol_min}, {"vol_max", m.vol_max}};
}

FREEBOUND_LIST_MODEL(Leland, "leland");
FREEBOUND_LIST_MODEL(UncertainVol, "uncertain_volatility");

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
