#pragma once

// What a method says of itself. docs/architecture.md shows how one joins the library.

#include <string_view>

#include "freebound/detail/core/features.hpp"
#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The name that results carry, and the book format uses.
template <class Method>
inline constexpr std::string_view method_name{};

template <class M>
concept IsMethod = !method_name<M>.empty();

/// True for a method whose own policies have already failed a static_assert, so that no second error follows.
template <class Method>
inline constexpr bool is_malformed = false;

/// Whether the caller has fixed the method's size.
template <class Method>
bool has_fixed_size(const Method& method) {
  if constexpr (requires { method.steps; })
    return method.steps.has_value();
  else if constexpr (requires { method.time_steps; })
    return method.space_steps || method.time_steps;
  else
    return false;
}

}  // namespace freebound::FREEBOUND_DETAIL
