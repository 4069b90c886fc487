#pragma once

#include <concepts>
#include <utility>

#include "freebound/platform/target.hpp"

namespace freebound::detail {

template <class T, class... Choices>
concept OneOf = (std::same_as<T, Choices> || ...);

/// `lower(Checked{}, x)` checks a public contract or model, and returns the form that methods read. Many public types
/// share one such form, so a method is compiled once for them all. The tag lets later headers add overloads.
struct Checked {};

template <class T>
concept Lowerable = requires(const T x) {
  lower(Checked{}, x);
};

template <Lowerable T>
using Lowered = decltype(lower(Checked{}, std::declval<const T&>()));

/// How many dimensions a lowered model's equation has.
template <class Model>
inline constexpr int dimensions = 1;

}  // namespace freebound::detail
