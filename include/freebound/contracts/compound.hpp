#pragma once

// Compound options. The methods price one as its inner option, whose value V is replaced at the outer expiry by
// max(V - strike, 0) for a call, or by max(strike - V, 0) for a put.

#include "freebound/contracts/option.hpp"

namespace freebound {

/// A European option (the outer one) to buy or sell a European call or put on the spot (the inner one). For example, a
/// call on a put has `right = Right::call` and `inner_right = Right::put`.
struct Compound {
  Right right = Right::call;        ///< Whether the holder may buy the inner option, which is the default, or sell it.
  double strike = detail::unset;    ///< The price at which the inner option is bought or sold. Required.
  double expiry = detail::unset;    ///< The time to the outer option's expiry, in years. Required.
  Right inner_right = Right::call;  ///< Whether the inner option is a call, which is the default, or a put.
  double inner_strike = detail::unset;  ///< The inner option's strike, in the units of the spot. Required.
  /// The inner option's expiry, in years from today, and no earlier than `expiry`. Required.
  double inner_expiry = detail::unset;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

inline OptionTerms canonical(Checked tag, const Compound& compound) {
  check_amount("strike", compound.strike);
  check_time("expiry", compound.expiry);
  tag.check_level("inner_strike", compound.inner_strike);
  check_range("inner_expiry", compound.inner_expiry, compound.expiry, max_years);
  return {.payoff = {vanilla_piece(side_of(compound.inner_right), compound.inner_strike)},
          .exercise = European{compound.inner_expiry},
          .outer = OuterOption{side_of(compound.right), compound.strike, compound.expiry}};
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
