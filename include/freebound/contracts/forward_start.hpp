#pragma once

// An option whose strike is set on a later date, as a share of the spot on that date.

#include "freebound/contracts/option.hpp"

namespace freebound {

/// A forward-start option with European exercise. With F the spot at the time `fixing` and S the spot at expiry, a call
/// pays max(S - moneyness F, 0) at expiry, and a put pays max(moneyness F - S, 0).
struct ForwardStart {
  Right right = Right::call;      ///< Call or put. The default is a call.
  double moneyness = 1;           ///< The strike as a share of F, up to 10. The default is 1.
  double fixing = detail::unset;  ///< The time at which the strike is set, in years, from 0 to the expiry. Required.
  double expiry = detail::unset;  ///< The time to expiry, in years. Required.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// A larger share is surely a strike or a percentage, given by mistake.
inline constexpr double max_moneyness = 10;

inline ForwardStart canonical(Checked /*tag*/, const ForwardStart& option) {
  check_range("moneyness", option.moneyness, 0, max_moneyness);
  check_time("expiry", option.expiry);
  check_date("fixing", option.fixing, option.expiry);
  return option;
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
