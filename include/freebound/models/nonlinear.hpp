#pragma once

// Leland's model of transaction costs, and uncertain volatility. In both, the variance depends on the sign of the
// option's gamma, V_SS, so the Black-Scholes equation becomes nonlinear:
//
//     V_t + variance(sign V_SS) S^2 V_SS / 2 + (rate - yield) S V_S - rate V = 0.

#include <cmath>
#include <numbers>

#include "freebound/models/equity.hpp"

namespace freebound {

/// Leland's model of transaction costs. It gives the price for a writer who adjusts the hedge every `interval` years,
/// and pays the proportion `cost` on each round trip. The price solves the Black-Scholes equation with the variance
///
///     vol^2 (1 + A sign(gamma)),   where A = sqrt(2/pi) cost / (vol sqrt(interval)).
///
/// Leland's number A must be at most 1, or the variance could be negative, unless the option is a plain call, or a
/// plain put without cash dividends. Vega is the derivative with respect to `vol`.
struct Leland {
  double spot = detail::unset;  ///< Today's price of the asset. Required.
  double rate = 0;              ///< The interest rate, annual and continuously compounded. The default is 0.
  double yield = 0;             ///< The dividend yield, annual and continuously compounded. The default is 0.
  double vol = detail::unset;   ///< The annual volatility before costs, so 0.2 is 20%. Required.
  /// The cost of a round trip, as a proportion of the value traded, from 0 to 1. Required.
  double cost = detail::unset;
  double interval = detail::unset;  ///< The time between adjustments of the hedge, in years, from 1e-9 up. Required.
};

/// Uncertain volatility: dS = (rate - yield) S dt + vol S dW, where the volatility may follow any path between
/// `vol_min` and `vol_max`. The price is the holder's worst case, which takes `vol_min` where gamma is positive and
/// `vol_max` where it is negative. Vega is the derivative for a parallel shift of both ends of the range.
struct UncertainVol {
  double spot = detail::unset;     ///< Today's price of the asset. Required.
  double rate = 0;                 ///< The interest rate, annual and continuously compounded. The default is 0.
  double yield = 0;                ///< The dividend yield, annual and continuously compounded. The default is 0.
  double vol_min = detail::unset;  ///< The lowest annual volatility, so 0.15 is 15%. Required.
  double vol_max = detail::unset;  ///< The highest annual volatility, at least `vol_min`. Required.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// A variance that depends on the sign of gamma. The argument `vol` of its functions is the volatility held in the
/// SpotModel: Leland's `vol`, or UncertainVol's `vol_max`.
struct VarianceBySign {
  double surcharge = 0;  ///< Leland's number A times vol; 0 under UncertainVol.
  double range = 0;      ///< vol_max - vol_min; 0 under Leland.

  [[nodiscard]] static bool adds_no_randomness() { return true; }
  /// Returns the variance where gamma is positive.
  [[nodiscard]] double where_convex(double vol) const { return (vol - range) * (vol - range + surcharge); }
  /// Returns the variance where gamma is negative.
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
