#pragma once

// The call `solve`, which returns a contract's value as a function of the spot, where `price` gives it at today's spot
// alone. The types that it returns are in results/solution.hpp and results/solution_nd.hpp.

#include <concepts>
#include <memory>
#include <utility>

#include "freebound/detail/calls/engine_entry.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Wraps the internal result in the public type of solution that suits the model.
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

/// A copy of the caller's method, and the list of solvers to try, which points into that copy. A Solution keeps both
/// alive, because it may have to solve again for a spot that its mesh does not cover.
template <class Contract, class Model, class Method>
struct KeptMethod {
  Method method;
  decltype(engine_form<false>(method)) form = engine_form<false>(method);
  Candidates candidates = candidates_for<Contract, Model, false>(form);

  explicit KeptMethod(const Method& given) : method(given) {}
};

/// Does the work of each overload of `solve`.
template <class Contract, class Model, class Method>
auto whole(const Contract& contract, const Model& model, const Method& method, const Demand& demand, Keep keep,
           const StepObserver* observer = nullptr) {
  if constexpr (makes_sense<Contract, Model, Method>()) {
    constexpr bool is_solvable = has_solution<Method, TermsOf<Contract, Model>, Canonical<Model>>;
    static_assert(is_solvable,
                  "freebound: solve needs a grid, tree or boundary method, and a contract whose value depends on the "
                  "spots alone.");
    if constexpr (is_solvable) {
      const auto kept = std::make_shared<const KeptMethod<Contract, Model, Method>>(method);
      return solution_from<Canonical<Model>>(
          solve_whole(any_problem(contract, model), {kept, &kept->candidates}, demand, keep, observer));
    }
  }
}

/// Does the same, and shows each step to an observer, which may change its own state.
template <class Contract, class Model, class Method, std::invocable<const GridStep&> Observer>
auto observed(const Contract& contract, const Model& model, const Method& method, const Demand& demand,
              Observer& observer) {
  const auto show = [&](const GridStep& step) { observer(step); };
  const StepObserver any_observer = show;
  return whole(contract, model, method, demand, Keep::today, &any_observer);
}

/// Gives the default method of `solve`. A type that is not a model gets `Grid<>`, so that the call reaches the
/// one-sentence error in `makes_sense`.
template <class Model>
struct GridOf {
  using Type = Grid<>;
};
template <HasCanonicalForm Model>
struct GridOf<Model> {
  using Type = UsualGrid<Canonical<Model>>;
};

}  // namespace detail

/// Returns a contract's value and Greeks as functions of the spot, with any exercise boundary. The mesh is refined
/// until the value at today's spot is within the tolerance.
///
/// The method must be a grid, a tree, Integral or a front method, and not Auto or Formula. The contract's value must
/// depend on the model's states alone, which rules out Asians and lookbacks. Under a model of one state, passing
/// Keep::surface also stores the values at later times.
///
/// @returns A Solution for a model of one state; a HestonSolution under Heston, Bates and HestonHullWhite; an
/// AssetSolution under Assets; and otherwise a TwoFactorSolution.
/// @throws InvalidInput if the input cannot be priced.
/// @throws NotConverged if the tolerance cannot be met.
template <class Contract, class Model, class Method>
auto solve(const Contract& contract, const Model& model, const Method& method, const Tolerance& tolerance,
           Keep keep = Keep::today) {
  return detail::whole(contract, model, method, {detail::Wanted::solution, tolerance.absolute, tolerance.max_work},
                       keep);
}

/// Returns a contract's value and Greeks as functions of the spot, at the default tolerance (see Tolerance). A method
/// that is given a number of steps solves once instead. The default method is `Grid<>`, or `Grid<Implicit>` under
/// Leland and UncertainVol, or `GridNd<>` under a model of several states. The result, `keep` and the exceptions are as
/// for the overload that takes a Tolerance.
template <class Contract, class Model, class Method = typename detail::GridOf<Model>::Type>
auto solve(const Contract& contract, const Model& model, const Method& method = {}, Keep keep = Keep::today) {
  return detail::whole(contract, model, method, {detail::Wanted::solution}, keep);
}

/// Solves on a Grid, and calls `observer(step)` with a GridStep at expiry and after each time step. If the mesh is
/// refined, the observer sees only the solve that is kept. An exception from the observer ends the call. A case that
/// needs no mesh, such as a volatility of zero, has no steps to show.
template <class Contract, class Model, class... Policies, std::invocable<const GridStep&> Observer>
auto solve(const Contract& contract, const Model& model, const Grid<Policies...>& grid, Observer&& observer) {
  return detail::observed(contract, model, grid, {detail::Wanted::solution}, observer);
}

/// Does the same, to a tolerance.
template <class Contract, class Model, class... Policies, std::invocable<const GridStep&> Observer>
auto solve(const Contract& contract, const Model& model, const Grid<Policies...>& grid, const Tolerance& tolerance,
           Observer&& observer) {
  return detail::observed(contract, model, grid, {detail::Wanted::solution, tolerance.absolute, tolerance.max_work},
                          observer);
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
