#pragma once

#include <concepts>
#include <string_view>
#include <type_traits>
#include <utility>

#include "freebound/detail/core/checks.hpp"
#include "freebound/detail/core/features.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class T, class... Choices>
concept OneOf = (std::same_as<T, Choices> || ...);

/// T, named through a template's parameter, so that a file instantiates it only if it uses that template.
template <class T, class Parameter>
using Deferred = std::conditional_t<sizeof(Parameter*) != 0, T, void>;

/// `canonical(Checked{}, x)` checks a public contract or model, and returns the form that methods read. Many public
/// types share one such form, so a method is compiled once for them all. The tag lets each header add its overload.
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
