#pragma once

#include "freebound/models/equity.hpp"

namespace freebound {

/// The spot less today's value of the cash dividends up to the contract's expiry is lognormal: `Escrowed{stock}`.
/// That value grows at the rate less the yield.
struct Escrowed {
  Equity equity{};
};

inline namespace FREEBOUND_TARGET {
namespace detail {

struct Escrow {
  [[nodiscard]] static bool adds_no_randomness() { return true; }
};

inline SpotModel<Escrow> canonical(Checked /*tag*/, const Escrowed& m) { return spot_model(m.equity, Escrow{}); }

template <>
inline constexpr Features features_of<SpotModel<Escrow>> =
    feature::one_state | feature::escrowed | feature::european_formula;

inline ModelFields fields_of(Checked tag, Escrowed& m) { return fields_of(tag, m.equity); }

FREEBOUND_LIST_MODEL(Escrowed, "escrowed");

}  // namespace detail
}  // namespace FREEBOUND_TARGET

}  // namespace freebound
