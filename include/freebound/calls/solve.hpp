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
  else if constexpr (Has<Model, feature::several_assets>)
    return AssetSolution<dimensions<Model>>(std::move(solved.parts_nd), solved.error);
  else if constexpr (Has<Model, feature::stochastic_variance>)
    return HestonSolution(std::move(solved.parts_nd), solved.error);
  else
    return TwoFactorSolution(std::move(solved.parts_nd), solved.error);
}

/// A copy of the caller's method, and the list that refers to it.
template <class Contract, class Model, class Method>
struct KeptMethod {
  Method method;
  decltype(engine_form<false>(method)) form = engine_form<false>(method);
  Candidates candidates = candidates_for<Contract, Model, false>(form);

  explicit KeptMethod(const Method& given) : method(given) {}
};

template <class Contract, class Model, class Method>
auto whole(const Contract& contract, const Model& model, const Method& method, const Demand& demand, Keep keep) {
  if constexpr (makes_sense<Contract, Model, Method>()) {
    constexpr bool is_solvable = has_solution<Method, TermsOf<Contract, Model>, Canonical<Model>>;
    static_assert(is_solvable,
                  "freebound: solve needs a grid, tree or boundary method, and a contract whose value depends on the "
                  "spots alone.");
    if constexpr (is_solvable) {
      const auto kept = std::make_shared<const KeptMethod<Contract, Model, Method>>(method);
      return solution_from<Canonical<Model>>(
          solve_whole(any_problem(contract, model), {kept, &kept->candidates}, demand, keep));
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
