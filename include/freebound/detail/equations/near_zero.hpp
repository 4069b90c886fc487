#pragma once

// A mesh in ln S stops where the value is as good as that at zero. It is not, if a barrier or a digital's strike lies
// lower still and paths go there. So the mesh goes on to such a level, and one at zero itself is lifted to a spot from
// which paths are absorbed at once.

#include <algorithm>
#include <cmath>
#include <optional>

#include "freebound/detail/equations/contracts/contract_axis.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Whether paths may go below the range: if it is so deep that it may have been cut short, or if one more deviation
/// down doubles the volatility, so that zero is about that near. `deviation_at` is the local one over the expiry.
FREEBOUND_COLD inline bool leaks_below(double start, const Dispersion& whole, FunctionOfOne deviation_at) {
  constexpr double least_cut = 15;
  if (whole.down >= least_cut) return true;
  const double bottom = start * std::exp(-whole.down);
  const double deviation = deviation_at(bottom);
  return deviation > least_cut || deviation_at(bottom * std::exp(-deviation)) > 2 * deviation;
}

/// The strike at which a cash digital sets the lowest spots apart. A call struck at zero pays on them too.
inline std::optional<double> strike_of_jump(const PayoffFunction& payoff) {
  if (!payoff.is_digital()) return std::nullopt;
  const LinearPiece& piece = payoff.pieces().front();
  return piece.cash != 0 && (piece.strike > 0 || piece.side < 0) ? std::optional(piece.strike) : std::nullopt;
}

/// The lower of that strike and a lower barrier.
inline double lowest_jump(const OptionTerms& contract) {
  return std::min(contract.barrier.lower.value_or(max_amount), strike_of_jump(contract.payoff).value_or(max_amount));
}

/// A spot that paths leave for zero in about 1e-8 of the expiry, or 0 if the volatility does not rise to take them.
FREEBOUND_COLD inline double absorbing_spot(double start, const Dispersion& whole, FunctionOfOne deviation_at,
                                            double level) {
  constexpr double absorbing_deviation = 1e5, deepest = 200;
  double spot = start * std::exp(-whole.down);
  for (double depth = whole.down; depth < deepest && spot > level; spot = start * std::exp(-++depth)) {
    if (deviation_at(spot) > absorbing_deviation) return spot;
  }
  if (level == 0 && deviation_at(spot) > 2 * deviation_at(start * std::exp(-deepest / 2)))
    unsupported("a barrier or strike of 0 is too far down for a grid under this model; give it a level above 0");
  return 0;
}

FREEBOUND_COLD inline OptionTerms with_jumps_lifted(OptionTerms contract, double level) {
  if (contract.barrier.lower) contract.barrier.lower = std::max(*contract.barrier.lower, level);
  if (strike_of_jump(contract.payoff).value_or(level) < level) {
    LinearPiece piece = contract.payoff.pieces().front();
    piece.strike = level;
    contract.payoff = piece;
  }
  return contract;
}

/// What a jump below the range asks for.
struct NearZero {
  double least_level = 0;     ///< to which it must be lifted
  double reach = max_amount;  ///< a spot to which the mesh must go down
};

FREEBOUND_COLD inline NearZero near_zero_of(const OptionTerms& contract, const SpotMarket& market, double horizon,
                                            const Dispersion& whole, FunctionOfOne deviation_at) {
  const double bottom = market.spot * std::exp(-whole.down);
  const double level = lowest_jump(contract);
  NearZero low;
  if (level > bottom) return low;
  if (leaks_below(market.spot, whole, deviation_at)) {
    low.least_level = absorbing_spot(market.spot, whole, deviation_at, level);
    if (level > 0) low.reach = level * std::exp(-pde::far_field_deviations);
  }
  const bool may_be_wiped_out = after_dividends(bottom, dividends_until(market, horizon)) == 0;
  if (low.least_level == 0 && may_be_wiped_out && strike_of_jump(contract.payoff))
    low.least_level = 2 * negligible_spot * bottom;
  return low;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
