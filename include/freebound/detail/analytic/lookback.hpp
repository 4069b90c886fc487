#pragma once

// Closed forms for European lookbacks that are monitored continuously, under Black-Scholes. They follow from the
// distribution of the maximum M of ln(S_t / S), whose drift is mu:
//
//     P(M > m) = N((mu T - m) / (vol sqrt T)) + e^(2 mu m / vol^2) N((-mu T - m) / (vol sqrt T)).

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <utility>

#include "freebound/contracts/lookback.hpp"
#include "freebound/detail/analytic/asian.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Returns what the chance of a new extreme adds to a vanilla option struck at the present extreme (Goldman, Sosin and
/// Gatto). The growth b = r - q must not be zero.
template <Differentiable Number>
Number new_extreme_value(double side, double extreme, const Flat<Number>& market, const Number& growth) {
  const Number distance = log(market.spot / extreme);
  const Number variance = square(market.vol);
  const Number d1 = (distance + growth * market.expiry) / market.deviation() + 0.5 * market.deviation();
  const Number reflected = exp(-2 * growth * distance / variance +
                               log_normal_cdf(side * (d1 - 2 * growth * market.expiry / market.deviation())));
  return side * market.spot * market.discount() * variance / (2 * growth) *
         (exp(growth * market.expiry) * normal_cdf(side * d1) - reflected);
}

/// Returns the size of r - q below which new_extreme_value loses digits, because it approaches 0/0.
inline double least_growth(const Flat<double>& market) {
  return 0.004 * std::min(market.deviation(), 1.0) / market.expiry;
}

/// Prices a floating-strike lookback. If the size of r - q is below `least`, the value of a new extreme is interpolated
/// from three growth rates on each side of zero.
template <Differentiable Number>
Number floating_lookback(double side, double extreme, const Flat<Number>& market, double least) {
  const Number growth = market.rate - market.yield;
  Number sum = european({vanilla_piece(-side, extreme)}, market);
  if (std::abs(value_of(growth)) >= least) return sum + new_extreme_value(side, extreme, market, growth);
  constexpr std::array<double, 6> nodes{-3, -2, -1, 1, 2, 3};
  for (const double node : nodes) {
    Number weight = 1.0;
    for (const double other : nodes)
      weight = other == node ? weight : weight * (growth / least - other) / (node - other);
    sum += weight * new_extreme_value<Number>(side, extreme, market, node * least);
  }
  return sum;
}

/// Returns a lookback's dates. They refer to the market's dividends, which must outlive them.
inline Array<EventTime> schedule(const LookbackTerms& contract, const SpotMarket& market) {
  Array<EventTime> dates;
  add_fixings(dates, contract, contract.expiry());
  return schedule(std::move(dates), contract.expiry(), market);
}

/// A fixed-strike lookback is a floating-strike one plus a forward. This adds that forward to the value and the Greeks,
/// if the contract has a strike.
inline Sample with_fixed_strike(Sample sample, const LookbackTerms& contract, const Flat<double>& market,
                                bool is_future) {
  if (!contract.strike) return sample;
  const double shares = contract.side * std::exp(-market.yield * market.expiry);
  const double cash = -contract.side * *contract.strike * market.discount();
  sample.value += cash + shares * market.spot;
  sample.delta += shares;
  sample.theta += market.rate * cash + market.yield * shares * market.spot;
  sample.rho() -= market.expiry * (cash + (is_future ? shares * market.spot : 0));
  return sample;
}

template <std::same_as<LookbackTerms> Terms>
ExactPlan plan(const Terms& contract, const SpotModel<Lognormal>& model, const Formula& /*method*/, Wanted wanted) {
  const Flat<double> market = flat(model, contract.expiry());
  const double extreme = contract.start(model.spot);
  const double least = least_growth(market);
  Sample sample = evaluate(wanted, [&]<class Number>(Number) {
    return sample_of(floating_lookback(contract.side, extreme, flat<Number>(model, contract.expiry()), least));
  });
  const double cancellation = square(market.vol) / std::max(std::abs(market.rate - market.yield), least);
  sample.unseen_error = rounding_error(size_of_terms({vanilla_piece(1, extreme)}, market)) * (2 + cancellation);
  return {with_fixed_strike(sample, contract, market, model.is_future), 0};
}

}  // namespace freebound::FREEBOUND_DETAIL
