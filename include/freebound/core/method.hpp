#pragma once

// How a method joins the library. It overloads, in `detail`,
//
//   plan(claim, model, method, wanted)   for every lowered contract and model that it can price, and
//   objection(claim, model, method[, wanted])   where that also depends on their values.

#include <concepts>
#include <string_view>
#include <utility>

#include "freebound/core/plan.hpp"

namespace freebound::detail {

template <class Method, class Claim, class Model>
concept HasPlan = requires(const Claim claim, const Model model, const Method method) {
  { plan(claim, model, method, Wanted::value) } -> Plan;
};

template <class Method, class Claim, class Model>
using PlanOf = decltype(plan(std::declval<const Claim&>(), std::declval<const Model&>(), std::declval<const Method&>(),
                             Wanted::value));

/// Why the method cannot price this claim, or nothing if it can.
template <class Method, class Claim, class Model>
std::string_view objection_to(const Claim& claim, const Model& model, const Method& method,
                              [[maybe_unused]] Wanted wanted) {
  if constexpr (requires { objection(claim, model, method, wanted); })
    return objection(claim, model, method, wanted);
  else if constexpr (requires { objection(claim, model, method); })
    return objection(claim, model, method);
  else
    return {};
}

/// The name that results carry, and the book format uses.
template <class Method>
inline constexpr std::string_view method_name{};

template <class M>
concept IsMethod = !method_name<M>.empty();

/// False where the contract's type alone rules the method out, so that the mistake fails to compile.
template <class Method, class Contract>
inline constexpr bool may_suit = true;

/// True for a method whose own policies have already failed a static_assert, so that no second error follows.
template <class Method>
inline constexpr bool is_malformed = false;

/// Whether the caller has fixed the method's size.
template <class Method>
bool is_sized(const Method& method) {
  if constexpr (requires { method.steps; })
    return method.steps.has_value();
  else if constexpr (requires { method.time_steps; })
    return method.space_steps || method.time_steps;
  else
    return false;
}

}  // namespace freebound::detail
