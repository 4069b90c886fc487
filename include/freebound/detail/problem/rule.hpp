#pragma once

// The form of a row in the table of methods, and how the rows are read.

#include <cstddef>
#include <span>
#include <string_view>

#include "freebound/detail/core/features.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A row either offers a method or refuses it. It applies where all of `all`, one of `any` and none of `none` hold.
struct MethodRule {
  std::string_view reason{};  ///< Why the method refuses. It is empty for an offer.
  Features all = 0, any = 0, none = 0;
  bool stops_compiling = false;

  [[nodiscard]] constexpr MethodRule when(Features more) const {
    return {reason, all | more, any, none, stops_compiling};
  }
  [[nodiscard]] constexpr MethodRule when_any(Features more) const {
    return {reason, all, any | more, none, stops_compiling};
  }
  [[nodiscard]] constexpr MethodRule unless(Features more) const {
    return {reason, all, any, none | more, stops_compiling};
  }
  /// Makes the call fail to compile, where the contract's own type shows that this refusal applies. Marking a further
  /// row so would break programs that compile today.
  [[nodiscard]] constexpr MethodRule at_compile_time() const { return {reason, all, any, none, true}; }

  /// Whether it surely applies to something that has the features `certain`, and may have those in `possible`.
  [[nodiscard]] constexpr bool applies(Features certain, Features possible) const {
    return has_all(certain, all) && (any == 0 || has_any(certain, any)) && !has_any(possible, none);
  }
};

/// Offers a method for these kinds of contract. Its conditions may name only features that types settle.
constexpr MethodRule takes(Features contracts) { return {.any = contracts}; }
constexpr MethodRule refuses(std::string_view reason) { return {.reason = reason}; }

using MethodRules = std::span<const MethodRule>;

constexpr bool is_offered(MethodRules rules, Features features) {
  bool found = false;
  for (const MethodRule& rule : rules) found |= rule.reason.empty() && rule.applies(features, features);
  return found;
}

/// The reason of the first refusal that applies, or nothing.
constexpr std::string_view refusal(MethodRules rules, Features features) {
  for (const MethodRule& rule : rules) {
    if (rule.applies(features, features) && !rule.reason.empty()) return rule.reason;
  }
  return {};
}

constexpr bool is_refused_at_compile_time(MethodRules rules, Features certain, Features possible) {
  bool found = false;
  for (const MethodRule& rule : rules) found |= rule.stops_compiling && rule.applies(certain, possible);
  return found;
}

}  // namespace freebound::FREEBOUND_DETAIL
