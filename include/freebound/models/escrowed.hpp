#pragma once

// The escrowed dividend model, in which the cash dividends are set aside and only the rest of the spot is random.

#include "freebound/models/equity.hpp"

namespace freebound {

/// The escrowed dividend model of a stock. The spot is S = X + D, where D is the present value of the
/// cash dividends still to be paid up to the contract's expiry, and only X is lognormal. Between dividends,
///
///     dX = (rate - yield) X dt + vol X dW,
///
/// and D grows at the rate less the yield. Today's D must be below the spot. Payoffs and barriers depend on the whole
/// spot S. Vega is the derivative for a parallel shift of the volatility of X.
struct Escrowed {
  Equity equity{};  ///< The spot S, the curves and the dividends. Its `vol` is the volatility of X.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Marks a SpotModel whose cash dividends are escrowed. It has no parameters of its own.
struct Escrow {
  [[nodiscard]] static bool adds_no_randomness() { return true; }
};

inline SpotModel<Escrow> canonical(Checked /*tag*/, const Escrowed& m) { return spot_model(m.equity, Escrow{}); }

template <>
inline constexpr Features features_of<SpotModel<Escrow>> =
    feature::one_state | feature::escrowed | feature::european_formula;

inline ModelFields fields_of(Checked tag, Escrowed& m) { return fields_of(tag, m.equity); }

inline Curve& implied_field(Checked /*tag*/, Escrowed& m) { return m.equity.vol; }

FREEBOUND_LIST_MODEL(Escrowed, "escrowed");

}  // namespace detail
}  // namespace FREEBOUND_TARGET

}  // namespace freebound
