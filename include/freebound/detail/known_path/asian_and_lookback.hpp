#pragma once

// Prices Asians and lookbacks in the degenerate cases in which one known path gives the value, as at zero volatility or
// when the payout is linear in the spot.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <utility>

#include "freebound/detail/analytic/lookback.hpp"
#include "freebound/detail/known_path/option.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The Asian closed form already covers every case for which is_certain holds.
template <std::same_as<AsianTerms> Terms>
ExactPlan plan(const Terms& contract, const SpotModel<Lognormal>& model, const KnownPath& /*method*/, Wanted wanted) {
  return plan(contract, model, Formula{}, wanted);
}

/// Whether a lookback's value follows from the spot's expected path alone.
inline bool is_certain(const LookbackTerms& contract, const SpotModel<Lognormal>& model) {
  if (model.spot == 0 || integral_of_square(model.vol, contract.expiry()) == 0) return true;
  // If the lowest spot so far is zero, no new minimum is possible, and the payout is linear in the last spot.
  return contract.side < 0 && contract.start(model.spot) == 0 &&
         (contract.strike || cash_until(model, contract.expiry()) == 0);
}

/// Returns a lookback's value on the known path from `spot`. Between dates the path is monotone, so for early exercise
/// the option is a vanilla one struck at the extreme so far.
FREEBOUND_COLD inline double certain_lookback(const LookbackTerms& contract, const SpotMarket& market, double spot,
                                              double rate_bump) {
  double extreme = contract.is_set_today(market.spot) ? spot : contract.start(market.spot);
  const auto paid = [&] { return std::max(contract.side * (extreme - contract.strike.value_or(spot)), 0.0); };
  double time = 0;
  double discount = 1;
  double best = 0;
  for (const EventTime& date : schedule(contract, market)) {
    if (date.time == 0) continue;
    const double span = date.time - std::exchange(time, date.time);
    const double rate = market.rate(time - span / 2) + rate_bump;
    const double growth = market.growth(time - span / 2, rate_bump);
    if (contract.exercise.style == Style::american) {
      const OptionTerms plain{{vanilla_piece(-contract.side, extreme)}, American{span}};
      best = std::max(best, discount * CertainPath(plain, {{spot, rate, rate - growth, 0.0}}, spot, 0).value());
    }
    spot *= std::exp(growth * span);
    discount *= std::exp(-rate * span);
    if (contract.fixings == 0) extreme = contract.further(extreme, spot);
    spot = after_dividends(spot, date.dividends);
    if (contract.fixings == 0 || date.fixing) extreme = contract.further(extreme, spot);
  }
  return std::max(best, discount * paid());
}

template <std::same_as<LookbackTerms> Terms>
ExactPlan plan(const Terms& contract, const SpotModel<Lognormal>& model, const KnownPath& /*method*/, Wanted wanted) {
  const double paid_now = contract.side * (contract.start(model.spot) - model.spot);
  return {certain_sample(
              [&](double spot, double rate_bump) { return certain_lookback(contract, model, spot, rate_bump); }, model,
              model.spot, contract.expiry(), contract.start(model.spot),
              [&](double value) { return contract.exercise.style == Style::american && value == paid_now; }, wanted),
          0};
}

}  // namespace freebound::FREEBOUND_DETAIL
