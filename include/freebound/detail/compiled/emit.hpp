#pragma once

// How freebound::compiled comes to hold everything that the table of methods offers. It tries every contract, model and
// method with every other, so nothing here says which go together.
//
// An explicit instantiation cannot loop over a list of types. So each source file has one function, never called, that
// hands the address of each function template it wants to an unknown callback. The compiler must then emit them all,
// and callers' files, which see only their declarations, link to those copies.

#include "freebound/detail/calls/candidates.hpp"
#include "freebound/models/built_in.hpp"

namespace freebound::FREEBOUND_DETAIL {

using Emit = void (*)(void (*function)());

template <class Function>
void emit_one(Emit emit, Function* function) {
  emit(reinterpret_cast<void (*)()>(function));
}

/// The contracts that a book can describe, in their canonical forms.
using BookTerms = TypeList<OptionTerms, AsianTerms, LookbackTerms, ForwardStart, BasketTerms<2>, BasketTerms<3>,
                           BasketTerms<most_assets>>;

/// The methods that solve an equation which a builder has made.
using EquationMethods =
    TypeList<AnyGrid, AnySplitting, AnyUnsplit, SpotAsSecondState, SparseQuadrature, FrontFixing, AnyTracking>;

template <class Terms, class Model, class Method>
void emit_planner([[maybe_unused]] Emit emit) {
  if constexpr (has_plan<Auto, Terms, Model> && has_plan<Method, Terms, Model>) {
    emit_one(emit, &Planner<Terms, Model, Method>::plan);
    emit_one(emit, &Planner<Terms, Model, Method>::why_out_of_range);
    if constexpr (can_share<Terms, Model, Method>) emit_one(emit, &Planner<Terms, Model, Method>::shared_plan);
  }
}

/// Calls visit.operator()<Terms, Model>() for each contract and the canonical form of each public model.
template <class... Terms, class... Models, class Visit>
void for_each_pair(TypeList<Terms...> /*contracts*/, TypeList<Models...> /*models*/, const Visit& visit) {
  const auto under = [&]<class Model>() { (visit.template operator()<Terms, Model>(), ...); };
  (under.template operator()<Canonical<Models>>(), ...);
}

/// Emits the Planner of each of these methods, for every pair for which the table offers it.
template <class Contracts, class Models, class... Methods>
void emit_planners(Emit emit, TypeList<Methods...> /*methods*/) {
  for_each_pair(Contracts{}, Models{},
                [=]<class Terms, class Model>() { (emit_planner<Terms, Model, Methods>(emit), ...); });
}

template <class Contracts, class Models>
void emit_problems(Emit emit) {
  for_each_pair(Contracts{}, Models{}, [=]<class Terms, class Model>() {
    if constexpr (has_plan<Auto, Terms, Model>) emit_one(emit, &hold<Terms, Model>);
  });
}

}  // namespace freebound::FREEBOUND_DETAIL
