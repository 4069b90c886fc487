#pragma once

#include <concepts>
#include <memory>
#include <utility>

#include "freebound/detail/calls/engine_entry.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {

template <class Model>
auto solution_from(Solved&& solved) {
  if constexpr (dimensions<Model> == 1)
    return Solution(std::move(solved.parts), solved.error);
  else if constexpr (std::same_as<Model, TwoFactor> || HasLaw<Model, SabrLaw, RandomRate>)
    return TwoFactorSolution(std::move(solved.parts_nd), solved.error);
  else if constexpr (HasLaw<Model, StochasticVariance, RandomRateAndVariance>)
    return HestonSolution(std::move(solved.parts_nd), solved.error);
  else
    return AssetSolution<dimensions<Model>>(std::move(solved.parts_nd), solved.error);
}

template <class Contract, class Model, class Method>
auto whole(const Contract& contract, const Model& model, const Method& method, const Demand& demand, Keep keep) {
  if constexpr (makes_sense<Contract, Model, Method>()) {
    constexpr bool is_solvable = has_solution<Method, TermsOf<Contract, Model>, Canonical<Model>>;
    static_assert(is_solvable,
                  "freebound: solve needs a grid, tree or boundary method, and a contract whose value depends on the "
                  "spots alone.");
    if constexpr (is_solvable) {
      const auto owner = std::make_shared<const Method>(method);
      auto form = engine_form<false>(*owner);
      return solution_from<Canonical<Model>>(
          SolutionEngine<TermsOf<Contract, Model>, Canonical<Model>, decltype(form)>::solve(
              make_problem(contract, model), form, owner, demand, keep));
    }
  }
}

template <class Model>
struct GridOf {
  using Type = Grid<>;
};
template <HasCanonicalForm Model>
struct GridOf<Model> {
  using Type = UsualGrid<Canonical<Model>>;
};

}  // namespace detail

/// The whole solution, refined until the value at today's spot is within the tolerance.
/// For one state it is a Solution; Heston, TwoFactor and several assets have types of their own.
template <class Contract, class Model, class Method>
auto solve(const Contract& contract, const Model& model, const Method& method, const Tolerance& tolerance,
           Keep keep = Keep::today) {
  return detail::whole(contract, model, method, {detail::Wanted::solution, tolerance.absolute, tolerance.max_work},
                       keep);
}

/// The whole solution at the default tolerance, or from one solve if the method has a size.
template <class Contract, class Model, class Method = typename detail::GridOf<Model>::Type>
auto solve(const Contract& contract, const Model& model, const Method& method = {}, Keep keep = Keep::today) {
  return detail::whole(contract, model, method, {detail::Wanted::solution}, keep);
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
