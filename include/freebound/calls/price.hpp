#pragma once

// The calls that price one contract: `price`, and `greeks`, which also gives its sensitivities. Each has the form
// price(contract, model[, method][, tolerance]). calls/batch.hpp prices many contracts at once.

#include <cstddef>
#include <utility>

#include "freebound/detail/calls/engine_entry.hpp"
#include "freebound/models/with_curves.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Gives the public type of a model's Greeks, and converts the internal result to it.
template <class Model>
struct GreeksOf {
  using Type = Greeks;
  static Greeks&& from(Outcome&& outcome) { return std::move(outcome); }
};

template <std::size_t N>
struct GreeksOf<Assets<N>> {
  using Type = AssetGreeks<N>;
  static Type from(Outcome&& outcome) { return asset_greeks<N>(std::move(outcome)); }
};

template <std::size_t N>
Assets<N> like_assets(const Assets<N>& model);
template <class Model, std::size_t N>
Assets<N> like_assets(const Correlated<Model, N>& model);
template <class Model>
auto like_assets(const WithCurves<Model>& model) -> decltype(like_assets(model.model));

/// Any other model of several assets, such as a type derived from Assets, has the same Greeks as Assets.
template <class Model>
requires(!std::same_as<Model, decltype(like_assets(std::declval<Model>()))>) struct GreeksOf<Model>
    : GreeksOf<decltype(like_assets(std::declval<Model>()))> {
};

/// Prices one contract, for `price` and `greeks`, and throws if the result's status is not ok.
template <class Contract, class Model, class Method>
Outcome single(const Contract& contract, const Model& model, const Method& method, const Demand& demand) {
  if constexpr (makes_sense<Contract, Model, Method>()) {
    if constexpr (MayFitColumns<Trade<Contract, Model>> && OneOf<Method, Auto, Formula>) {
      Outcome outcome;
      const ColumnsBy columns(
          [&](std::size_t /*row*/, EuropeanColumns& block, std::size_t k) {
            block.read(k, contract, model);
            block.set_tolerance(k, demand.tolerance);
          },
          [&](std::size_t /*row*/, const EuropeanColumns& block, std::size_t k) {
            demand.wanted == Wanted::greeks ? block.write(k, outcome) : block.write(k, static_cast<Price&>(outcome));
          });
      if (price_in_columns(columns, demand)) return outcome;
    }
    const auto form = engine_form<false>(method);
    Outcome outcome = price_one(*any_problem(contract, model), candidates_for<Contract, Model, false>(form), demand);
    throw_unless_ok(outcome);
    return outcome;
  } else {
    return {};
  }
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// The type that `greeks` returns under a model: `AssetGreeks<N>` under `Assets<N>`, and otherwise Greeks.
template <class Model>
using GreeksFor = typename detail::GreeksOf<Model>::Type;

inline namespace FREEBOUND_TARGET {

/// Returns the price of a contract under a model, by the given method, refined until its estimated error is within the
/// tolerance. If the method has a number of steps, refinement starts from there.
///
/// @throws InvalidInput if the input cannot be priced.
/// @throws NotConverged if the tolerance cannot be met.
template <class Contract, class Model, class Method>
Price price(const Contract& contract, const Model& model, const Method& method, const Tolerance& tolerance) {
  return detail::single(contract, model, method, {detail::Wanted::value, tolerance.absolute, tolerance.max_work});
}

/// Returns the price of a contract under a model to within the tolerance, by the fastest method that applies (Auto).
///
/// @throws InvalidInput if the input cannot be priced.
/// @throws NotConverged if the tolerance cannot be met.
template <class Contract, class Model>
Price price(const Contract& contract, const Model& model, const Tolerance& tolerance) {
  return price(contract, model, Auto{}, tolerance);
}

/// Returns the price of a contract under a model at the default tolerance, which in one dimension is usually 1e-6 of
/// the strike (see Tolerance). The default method is Auto. A method that is given a number of steps solves once
/// instead, and the price's error is then NaN.
///
/// @throws InvalidInput if the input cannot be priced.
/// @throws NotConverged if the tolerance cannot be met.
template <class Contract, class Model, class Method = Auto>
Price price(const Contract& contract, const Model& model, const Method& method = {}) {
  return detail::single(contract, model, method, {});
}

/// Returns the price of a contract under a model and its Greeks, by the given method. The mesh is refined until the
/// price is within the tolerance and every Greek has settled. A Greek has settled when its change from the previous
/// mesh is within 0.05% of its value, plus an allowance for Greeks near zero. The allowance is the change that would
/// alter the price by the tolerance over a move of a tenth: of the spot, of a year, or of a unit of volatility or rate.
///
/// @throws InvalidInput if the input cannot be priced.
/// @throws NotConverged if the tolerance cannot be met.
template <class Contract, class Model, class Method>
GreeksFor<Model> greeks(const Contract& contract, const Model& model, const Method& method,
                        const Tolerance& tolerance) {
  return detail::GreeksOf<Model>::from(
      detail::single(contract, model, method, {detail::Wanted::greeks, tolerance.absolute, tolerance.max_work}));
}

/// Returns the price of a contract under a model to within the tolerance, and its Greeks, by the fastest method that
/// applies (Auto).
///
/// @throws InvalidInput if the input cannot be priced.
/// @throws NotConverged if the tolerance cannot be met.
template <class Contract, class Model>
GreeksFor<Model> greeks(const Contract& contract, const Model& model, const Tolerance& tolerance) {
  return greeks(contract, model, Auto{}, tolerance);
}

/// Returns the price of a contract under a model and its Greeks, at the default tolerance (see Tolerance). The default
/// method is Auto. A method that is given a number of steps uses only that size, and the price's error is then NaN.
///
/// @throws InvalidInput if the input cannot be priced.
/// @throws NotConverged if the tolerance cannot be met.
template <class Contract, class Model, class Method = Auto>
GreeksFor<Model> greeks(const Contract& contract, const Model& model, const Method& method = {}) {
  return detail::GreeksOf<Model>::from(detail::single(contract, model, method, {detail::Wanted::greeks}));
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
