#pragma once

// A Problem is a contract and a model together, checked and converted to their canonical forms: the few internal types
// that the methods read, each shared by many public types. A call such as `price` makes one with make_problem, and
// hands it to the engine.

#include <concepts>
#include <cstddef>
#include <optional>
#include <utility>

#include "freebound/contracts/multi_asset.hpp"
#include "freebound/contracts/path_structured.hpp"
#include "freebound/methods/tolerance.hpp"
#include "freebound/models/correlated.hpp"
#include "freebound/models/diffusion.hpp"
#include "freebound/models/equity.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class Terms, class Model>
struct Problem {
  Terms contract;
  Model model;
};

/// What a call asks for, apart from the problem and the method.
struct Demand {
  Wanted wanted = Wanted::value;
  std::optional<double> tolerance{};
  double max_work = default_max_work;
  int threads = 0;           ///< 0 lets the method choose
  bool is_scouting = false;  ///< A rough price will do, as early in the search for an implied volatility.
};

/// Returns today's value of the state on which a one-state contract is written: the spot, or a caller's own first
/// state.
template <class Model>
auto& start_of(Model& model) {
  if constexpr (requires { model.first; })
    return model.first.start;
  else if constexpr (requires { model.start; })
    return model.start;
  else
    return model.spot;
}

/// Rewrites an option on several states as a structured contract. American exercise becomes a floor, and each Bermudan
/// date an event.
template <class... State, PayoffOn<sizeof...(State)> P>
BasicStructured<State...> as_structured(const JointOption<P>& option) {
  const auto payoff = [f = option.payoff](State... states) -> double { return f(std::array{states...}); };
  BasicStructured<State...> contract{.expiry = option.exercise.expiry, .payoff = payoff};
  if (option.exercise.style == Style::american)
    contract.floor = [payoff](State... states, double /*time*/) { return payoff(states...); };
  for (const double time : option.exercise.times) {
    contract.events.push_back({time, [payoff](State... states, const BasicContinuation<State...>& held) {
                                 return std::max(held(states...), payoff(states...));
                               }});
  }
  return checked(std::move(contract));
}

/// Adapts a contract's canonical form to the model. Only a contract on several states needs that.
template <class Terms, class Model>
struct TermsUnder {
  static Terms of(Terms&& contract) { return std::move(contract); }
};
template <std::size_t N, class P>
requires std::constructible_from<BasketTerms<N>, JointOption<P>>
struct TermsUnder<JointOption<P>, BasketModel<N>> {
  static BasketTerms<N> of(const JointOption<P>& option) { return BasketTerms<N>(option); }
};
template <PayoffOn<2> P>
struct TermsUnder<JointOption<P>, TwoFactor> {
  static TwoFactorStructured of(const JointOption<P>& option) { return as_structured<double, double>(option); }
};
template <OneOf<BasketModel<2>, LocalAssets<2>> Model>
struct TermsUnder<TwoFactorStructured, Model> {
  static JointTerms<2> of(const TwoFactorStructured& contract) {
    return JointTerms<2>(joint_contract<2>(contract, contract.expiry, contract.payoff));
  }
};
template <PayoffOn<2> P>
struct TermsUnder<JointOption<P>, LocalAssets<2>> {
  static JointTerms<2> of(const JointOption<P>& option) {
    return TermsUnder<TwoFactorStructured, Deferred<LocalAssets<2>, P>>::of(as_structured<double, double>(option));
  }
};
template <PayoffOn<3> P>
struct TermsUnder<JointOption<P>, LocalAssets<3>> {
  static JointTerms<3> of(const JointOption<P>& option) {
    return canonical(Checked{}, as_structured<double, double, double>(option));
  }
};

template <class Contract, class Model>
using TermsOf = decltype(TermsUnder<Canonical<Contract>, Canonical<Model>>::of(std::declval<Canonical<Contract>>()));

template <class Contract, class Model>
using ProblemOf = Problem<TermsOf<Contract, Model>, Canonical<Model>>;

/// Joins the canonical forms that two functions make. Each is told whether the model's state may be negative.
template <class Terms, class Model>
Problem<Terms, Model> problem_from(const std::invocable<Checked> auto& make_terms,
                                   const std::invocable<Checked> auto& make_model) {
  const Checked tag{has_signed_state<Model>};
  Problem<Terms, Model> problem{make_terms(tag), make_model(tag)};
  if constexpr (OneOf<Model, Diffusion, TwoFactor>) check_states(problem.model);
  if constexpr (std::same_as<Terms, BasketTerms<most_assets>> && std::same_as<Model, BasketModel<most_assets>>) {
    if (problem.contract.count != problem.model.count) {
      refuse("the number of assets in the payoff", static_cast<double>(problem.contract.count),
             joined({"the model's, ", text(static_cast<double>(problem.model.count))}));
    }
  }
  return problem;
}

template <HasCanonicalForm Contract, HasCanonicalForm Model>
ProblemOf<Contract, Model> make_problem(const Contract& contract, const Model& model) {
  const auto terms = [&](Checked tag) {
    if constexpr (std::same_as<TermsOf<Contract, Model>, Canonical<Contract>>)
      return canonical(tag, contract);
    else
      return TermsUnder<Canonical<Contract>, Canonical<Model>>::of(canonical(tag, contract));
  };
  return problem_from<TermsOf<Contract, Model>, Canonical<Model>>(terms,
                                                                  [&](Checked tag) { return canonical(tag, model); });
}

}  // namespace freebound::FREEBOUND_DETAIL
