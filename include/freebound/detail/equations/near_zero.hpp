#pragma once

// Handles a barrier or a digital's strike that lies at or near a spot of zero.
//
// A mesh in ln S cannot reach zero, and normally stops where the value is as good as the value at zero. That fails if
// the value jumps at a barrier or strike below the mesh, and paths can get there. The mesh is then extended below that
// barrier or strike. One that is at zero itself is raised to a spot so low that paths there are absorbed at once.
//
// A "deviation" is the standard deviation of ln S at expiry, and deviation_at(spot) gives it for the local volatility
// at that spot.

#include <algorithm>
#include <cmath>
#include <optional>

#include "freebound/detail/equations/contracts/contract_axis.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Whether paths may go below the mesh's range. They may if the range is so deep that it may have been truncated, or if
/// moving one more deviation down doubles the volatility, which means that zero is about that near.
FREEBOUND_COLD inline bool leaks_below(double start, const Dispersion& whole, FunctionOfOne deviation_at) {
  constexpr double least_cut = 15;
  if (whole.down >= least_cut) return true;
  const double bottom = start * std::exp(-whole.down);
  const double deviation = deviation_at(bottom);
  return deviation > least_cut || deviation_at(bottom * std::exp(-deviation)) > 2 * deviation;
}

/// Returns the strike of a cash digital, which separates what the lowest spots are paid from what the rest are. A call
/// struck at zero pays at every spot, so it has no such strike.
inline std::optional<double> strike_of_jump(const PayoffFunction& payoff) {
  if (!payoff.is_digital()) return std::nullopt;
  const LinearPiece& piece = payoff.pieces().front();
  return piece.cash != 0 && (piece.strike > 0 || piece.side < 0) ? std::optional(piece.strike) : std::nullopt;
}

/// Returns the lower of a cash digital's strike and a lower barrier, or max_amount if there is neither.
inline double lowest_jump(const OptionTerms& contract) {
  return std::min(contract.barrier.lower.value_or(max_amount), strike_of_jump(contract.payoff).value_or(max_amount));
}

/// Returns a spot from which paths reach zero in about 1e-8 of the time to expiry. It returns 0 if the volatility does
/// not rise enough for that above `level`, the barrier or strike.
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

/// Returns the contract with its lower barrier and its digital strike raised to at least `level`.
FREEBOUND_COLD inline OptionTerms with_jumps_lifted(OptionTerms contract, double level) {
  if (contract.barrier.lower) contract.barrier.lower = std::max(*contract.barrier.lower, level);
  if (strike_of_jump(contract.payoff).value_or(level) < level) {
    LinearPiece piece = contract.payoff.pieces().front();
    piece.strike = level;
    contract.payoff = piece;
  }
  return contract;
}

/// What must be done about a barrier or digital strike below the mesh's range.
struct NearZero {
  double least_level = 0;     ///< The barrier or strike must be raised to at least this spot.
  double reach = max_amount;  ///< The mesh must go down to this spot.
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
