#pragma once

#include <cstddef>
#include <utility>

#include "freebound/detail/calls/engine_entry.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {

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

/// So that a type derived from Assets has their Greeks too.
template <class Model>
requires(Has<Canonical<Model>, feature::several_assets> &&
         !std::same_as<Model, Assets<dimensions<Canonical<Model>>>>) struct GreeksOf<Model>
    : GreeksOf<Assets<dimensions<Canonical<Model>>>> {
};

template <class Contract, class Model, class Method>
Outcome single(const Contract& contract, const Model& model, const Method& method, const Demand& demand) {
  if constexpr (makes_sense<Contract, Model, Method>()) {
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

/// Greeks, or under Assets<N>, AssetGreeks<N>.
template <class Model>
using GreeksFor = typename detail::GreeksOf<Model>::Type;

inline namespace FREEBOUND_TARGET {

/// The price, to within the tolerance.
/// Throws InvalidInput for input that cannot be priced, and NotConverged for a tolerance out of reach.
template <class Contract, class Model, class Method>
Price price(const Contract& contract, const Model& model, const Method& method, const Tolerance& tolerance) {
  return detail::single(contract, model, method, {detail::Wanted::value, tolerance.absolute, tolerance.max_work});
}

template <class Contract, class Model>
Price price(const Contract& contract, const Model& model, const Tolerance& tolerance) {
  return price(contract, model, Auto{}, tolerance);
}

/// The price at the default tolerance, or from one solve if the method has a size.
template <class Contract, class Model, class Method = Auto>
Price price(const Contract& contract, const Model& model, const Method& method = {}) {
  return detail::single(contract, model, method, {});
}

/// As `price`, with the Greeks. Each is refined until it is good to 0.05% of itself, or until its error over a move of
/// a tenth (in the spot as a share, in years, in volatility, in rate) is within the tolerance.
template <class Contract, class Model, class Method>
GreeksFor<Model> greeks(const Contract& contract, const Model& model, const Method& method,
                        const Tolerance& tolerance) {
  return detail::GreeksOf<Model>::from(
      detail::single(contract, model, method, {detail::Wanted::greeks, tolerance.absolute, tolerance.max_work}));
}

template <class Contract, class Model>
GreeksFor<Model> greeks(const Contract& contract, const Model& model, const Tolerance& tolerance) {
  return greeks(contract, model, Auto{}, tolerance);
}

template <class Contract, class Model, class Method = Auto>
GreeksFor<Model> greeks(const Contract& contract, const Model& model, const Method& method = {}) {
  return detail::GreeksOf<Model>::from(detail::single(contract, model, method, {detail::Wanted::greeks}));
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
