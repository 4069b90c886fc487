#pragma once

// The default method.

#include <string_view>

#include "freebound/detail/core/method.hpp"

namespace freebound {

/// Takes the fastest method that applies, and falls back on the next if that cannot meet the tolerance.
struct Auto {};

inline namespace FREEBOUND_TARGET {
namespace detail {

template <>
inline constexpr std::string_view method_name<Auto> = "auto";

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
