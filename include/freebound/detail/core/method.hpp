#pragma once

// The traits by which the engine recognises a pricing method, such as a grid or a tree. docs/extending.md shows how to
// add one.

#include <string_view>

#include "freebound/detail/core/features.hpp"
#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A method's name, as results report it and as a book's file spells it. Each method specialises this.
template <class Method>
inline constexpr std::string_view method_name{};

template <class M>
concept IsMethod = !method_name<M>.empty();

/// True for a method whose own policies have already failed a static_assert, so that no second error follows.
template <class Method>
inline constexpr bool is_malformed = false;

/// Whether the caller has fixed the method's number of steps in space or time.
template <class Method>
bool has_fixed_size(const Method& method) {
  if constexpr (requires { method.steps; })
    return method.steps.has_value();
  else if constexpr (requires { method.has_fixed_size(); })
    return method.has_fixed_size();
  else if constexpr (requires { method.time_steps; })
    return method.space_steps || method.time_steps;
  else
    return false;
}

}  // namespace freebound::FREEBOUND_DETAIL
