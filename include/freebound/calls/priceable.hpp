#pragma once

// Decides at compile time whether a method can price a contract under a model, from the table in
// detail/problem/method_table.hpp. A call that cannot work fails to compile with a one-sentence message.

#include <concepts>

#include "freebound/contracts/barrier.hpp"
#include "freebound/detail/problem/method_table.hpp"

namespace freebound {
inline namespace FREEBOUND_TARGET {
namespace detail {

/// False for an option or barrier option whose payoff is the user's own callable.
template <class Contract>
inline constexpr bool has_builtin_payoff = true;
template <class P, class E>
inline constexpr bool has_builtin_payoff<Option<P, E>> = BuiltinPayoff<P> || is_rainbow<P>;
template <class O>
inline constexpr bool has_builtin_payoff<Barrier<O>> = has_builtin_payoff<O>;

/// The features, such as American exercise or a digital payoff, that can be told from a contract's type alone: those
/// that it certainly has, and those that it may have. `possible` need only be right for the features that a
/// compile-time rule requires.
struct KnownFeatures {
  Features certain = 0, possible = ~Features{0};
};

template <class Contract>
inline constexpr KnownFeatures known_features{
    .certain = only_if(!has_builtin_payoff<Contract>, feature::callable),
    .possible = ~only_if(!has_builtin_payoff<Contract>, feature::vanilla | feature::digital)};

template <class P, class E>
inline constexpr KnownFeatures known_features<Option<P, E>> = [] {
  const Features style =
      only_if(std::same_as<E, European>, feature::european) | only_if(std::same_as<E, American>, feature::american) |
      only_if(std::same_as<E, Bermudan>, feature::bermudan) | only_if(std::same_as<E, Perpetual>, feature::perpetual);
  const Features certain =
      style | only_if(is_rainbow<P>, feature::basket) | only_if(!has_builtin_payoff<Option<P, E>>, feature::callable);
  return KnownFeatures{
      certain, certain | only_if(std::same_as<E, AnyExercise>, feature::american) |
                   only_if(OneOf<P, Call, Put, AnyPayoff> || is_rainbow<P>, feature::vanilla) |
                   only_if(OneOf<P, DigitalCall, DigitalPut, AssetCall, AssetPut, AnyPayoff>, feature::digital)};
}();

/// False if the contract's type alone rules the method out, so that the mistake fails to compile.
template <class Method, class Contract>
inline constexpr bool may_suit = [] {
  const auto [certain, possible] = known_features<Contract>;
  return !is_refused_at_compile_time(rules_of<Method>, certain, possible) ||
         (std::same_as<Method, Integral> && !is_refused_at_compile_time(rules_of<DatedIntegral>, certain, possible));
}();

/// Whether `solve` can use this method to give the value as a function of the model's states.
template <class Method, class Terms, class Model>
inline constexpr bool has_solution =
    method_name<Method> != method_name<Auto> && !std::same_as<Method, Formula> && !MayHavePath<Terms> &&
    !Has<Terms, feature::joint_structured> && !Has<Model, feature::many_assets> &&
    (dimensions<Model> == 1 ? IsOnOneState<Terms> : !std::same_as<Method, Integral>);

}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// Whether `price(contract, model, method)` compiles for these types. A call that compiles may still report
/// Status::unsupported because of a value, such as an exercise style that is chosen at run time.
template <class Contract, class Model, class Method = Auto>
concept Priceable =
    detail::HasCanonicalForm<Contract> && detail::HasCanonicalForm<Model> && detail::may_suit<Method, Contract> &&
    detail::has_plan<Method, detail::TermsOf<Contract, Model>, detail::Canonical<Model>>;

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Fails to compile, with a one-sentence message, if the arguments are of the wrong kinds or do not go together. It
/// returns whether the rest of the call should be compiled, so that no further errors follow that message.
template <class Contract, class Model, class Method>
consteval bool makes_sense() {
  static_assert(HasCanonicalForm<Contract>,
                "freebound: the first argument must be a contract, such as Option{Put{100.0}, American{1.0}}.");
  static_assert(HasCanonicalForm<Model>, "freebound: the second argument must be a model, such as BlackScholes.");
  static_assert(IsMethod<Method>, "freebound: the third argument must be a method, such as Grid<>, or a Tolerance.");
  constexpr bool applies = Priceable<Contract, Model, Method>;
  static_assert(
      applies || is_malformed<Method> || !(HasCanonicalForm<Contract> && HasCanonicalForm<Model> && IsMethod<Method>),
      "freebound: this method cannot price this contract under this model; docs/methods.md lists what goes "
      "together.");
  return applies;
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
