#pragma once

// The conversion of a public contract or model to its canonical form, the internal type that the methods read. Each
// contract and model supplies an overload of `canonical`, and this file has what those overloads share.

#include <concepts>
#include <string_view>
#include <type_traits>
#include <utility>

#include "freebound/detail/core/checks.hpp"
#include "freebound/detail/core/features.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class T, class... Choices>
concept OneOf = (std::same_as<T, Choices> || ...);

/// Names T in a way that depends on a template parameter, so that a source file instantiates T only if it uses that
/// template.
template <class T, class Parameter>
using Deferred = std::conditional_t<sizeof(Parameter*) != 0, T, void>;

/// `canonical(Checked{}, x)` checks a public contract or model, and returns its canonical form. Many public types share
/// one form, so a method is compiled once for them all. This tag lets argument-dependent lookup find the overload that
/// each header adds.
struct Checked {
  bool has_signed_state = false;

  /// A strike or barrier may be negative only if the state may.
  void check_level(std::string_view field, double level) const {
    has_signed_state ? check_range(field, level, -max_amount, max_amount) : check_amount(field, level);
  }
};

template <class T>
concept HasCanonicalForm = requires(const T x) {
  canonical(Checked{}, x);
};

template <HasCanonicalForm T>
using Canonical = decltype(canonical(Checked{}, std::declval<const T&>()));

}  // namespace freebound::FREEBOUND_DETAIL
