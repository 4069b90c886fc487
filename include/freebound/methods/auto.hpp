#pragma once

// The default method, which chooses among the others. detail/calls/candidates.hpp holds the order in which it tries
// them.

#include <string_view>

#include "freebound/detail/core/method.hpp"

namespace freebound {

/// The default method. It takes the fastest method that applies, and falls back on the next if that one cannot meet the
/// tolerance. The order is a formula, quadrature for a European basket, the integral equation, the value along the
/// spot's deterministic path if the volatility is tiny, and a grid. Price::method says which one gave the result.
struct Auto {};

inline namespace FREEBOUND_TARGET {
namespace detail {

template <>
inline constexpr std::string_view method_name<Auto> = "auto";

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
