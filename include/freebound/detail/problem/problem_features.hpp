#pragma once

// The features of a contract and its market, as the table of methods reads them.

#include <concepts>
#include <cstddef>

#include "freebound/contracts/asian.hpp"
#include "freebound/contracts/lookback.hpp"
#include "freebound/detail/problem/problem.hpp"
#include "freebound/detail/problem/schedule.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <>
inline constexpr Features features_of<OptionTerms> = feature::option;

template <>
inline constexpr Features features_of<StructuredTerms> = feature::structured;

template <>
inline constexpr Features features_of<TwoFactorStructured> = feature::two_state_structured;

template <>
inline constexpr Features features_of<AsianTerms> = feature::asian;

template <>
inline constexpr Features features_of<LookbackTerms> = feature::lookback;

template <std::size_t N>
inline constexpr Features features_of<BasketTerms<N>> = feature::basket;

/// Options, barriers, compound options and Structured: the contracts that read one state of the model.
template <class Terms>
concept IsOnOneState = Has<Terms, feature::option | feature::structured>;

constexpr Features style_feature(Style style) {
  return only_if(style == Style::european, feature::european) | only_if(style == Style::american, feature::american) |
         only_if(style == Style::bermudan, feature::bermudan) | only_if(style == Style::perpetual, feature::perpetual);
}

inline constexpr Features barrier_features = feature::barrier | feature::knock_in | feature::fixings | feature::window;

inline Features features_in(const OptionTerms& contract) {
  const PayoffFunction& payoff = contract.payoff;
  return style_feature(contract.style()) | only_if(payoff.is_vanilla(), feature::vanilla) |
         only_if(payoff.is_digital(), feature::digital) | only_if(!payoff.is_builtin(), feature::callable) |
         only_if(contract.has_barrier(), feature::barrier) | only_if(contract.knocks_in(), feature::knock_in) |
         only_if(contract.barrier.fixings > 0, feature::fixings) | only_if(contract.has_window(), feature::window) |
         only_if(contract.outer.has_value(), feature::compound);
}

inline Features features_in(const TwoFactorStructured& /*contract*/) { return feature::european | feature::callable; }

inline Features features_in(const AsianTerms& contract) {
  return feature::european | only_if(contract.mean == Mean::geometric, feature::geometric_mean);
}

inline Features features_in(const LookbackTerms& contract) {
  return style_feature(contract.exercise.style) | only_if(contract.fixings > 0, feature::fixings);
}

template <std::size_t N>
Features features_in(const BasketTerms<N>& contract) {
  return style_feature(contract.style()) | (contract.callable ? feature::callable : feature::vanilla);
}

inline Features features_in(const SpotMarket& market, double horizon) {
  if (is_constant(market, horizon)) return 0;
  Features features = feature::curves_or_dividends;
  for (const Dividend& dividend : dividends_until(market, horizon))
    features |=
        only_if(dividend.cash > 0, feature::cash_dividends) | only_if(dividend.share == 1, feature::total_dividend);
  return features;
}

/// All the features of a problem. A model's law may have a member `features()`, for those that depend on its numbers.
template <class Terms, class Model>
Features features_in(const Problem<Terms, Model>& problem) {
  const Terms& contract = problem.contract;
  [[maybe_unused]] const Model& model = problem.model;
  Features features = features_of<Terms> | features_of<Model> | features_in(contract);
  if constexpr (std::derived_from<Model, SpotMarket> && Has<Terms, feature::asian>)
    features |= features_in(model, contract.horizon());
  else if constexpr (std::derived_from<Model, SpotMarket>)
    features |= features_in(model, contract.expiry());
  if constexpr (requires { model.law.features(); }) features |= model.law.features();
  return features;
}

}  // namespace freebound::FREEBOUND_DETAIL
