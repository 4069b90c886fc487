#pragma once

// The features of a contract and its market, as the table of methods reads them.

#include <concepts>
#include <cstddef>

#include "freebound/contracts/asian.hpp"
#include "freebound/contracts/forward_start.hpp"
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
inline constexpr Features features_of<PathTerms> = feature::path_structured | feature::path_variable;

template <>
inline constexpr Features features_of<AsianTerms> = feature::asian;

template <>
inline constexpr Features features_of<LookbackTerms> = feature::lookback;

template <>
inline constexpr Features features_of<ForwardStart> = feature::forward_start | feature::path_variable;

template <std::size_t N>
inline constexpr Features features_of<BasketTerms<N>> = feature::basket;

template <std::size_t N>
inline constexpr Features features_of<JointTerms<N>> = feature::joint_structured;

/// Options, barriers, compound options, Structured and PathStructured: the contracts that read one state of the model.
template <class Terms>
concept IsOnOneState = Has<Terms, feature::option | feature::structured | feature::path_structured>;

/// The built-in options that depend on the path.
template <class Terms>
concept IsPathOption = Has<Terms, feature::asian | feature::lookback | feature::forward_start>;

/// The contracts that may be solved with a path variable on one state.
template <class Terms>
concept MayHavePath = IsPathOption<Terms> || Has<Terms, feature::path_structured>;

/// Whether the pair has an equation in one state of its own, for the terms that do not call for a path variable.
template <class Terms, class Model>
inline constexpr bool may_reduce_to_one_state =
    Has<Terms, feature::asian | feature::lookback>&& Has<Model, feature::black_scholes>;

template <class Terms>
double expiry_of(const Terms& contract) {
  if constexpr (requires { contract.expiry(); })
    return contract.expiry();
  else
    return contract.expiry;
}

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
  const Features early = feature::path_variable | (contract.fixings > 0 ? feature::bermudan : feature::american);
  return (contract.exercise_from ? early : feature::european) |
         only_if(contract.mean == Mean::geometric, feature::geometric_mean);
}

inline Features features_in(const ForwardStart& /*contract*/) { return feature::european; }

inline Features features_in(const LookbackTerms& contract) {
  return style_feature(contract.exercise.style) | only_if(contract.fixings > 0, feature::fixings);
}

template <std::size_t N>
Features features_in(const BasketTerms<N>& contract) {
  return style_feature(contract.style()) | (contract.callable ? feature::callable : feature::vanilla);
}

template <std::size_t N>
Features features_in(const JointTerms<N>& contract) {
  return feature::european | feature::callable | only_if(contract.whole->start != absent, feature::path_variable);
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
    features |= features_in(model, expiry_of(contract));
  if constexpr (MayHavePath<Terms> && !Has<Model, feature::black_scholes>) features |= feature::path_variable;
  // The formula for a geometric mean cannot take a cash dividend, and nor can the reduction to one state.
  if (has_all(features, feature::geometric_mean | feature::cash_dividends)) features |= feature::path_variable;
  if constexpr (requires { model.law.features(); }) features |= model.law.features();
  return features;
}

}  // namespace freebound::FREEBOUND_DETAIL
