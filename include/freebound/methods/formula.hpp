#pragma once

#include "freebound/detail/core/method.hpp"

namespace freebound {

/// The closed form or Fourier integral, for the contracts that have one.
struct Formula {};

inline namespace FREEBOUND_TARGET {
namespace detail {

template <>
inline constexpr std::string_view method_name<Formula> = "formula";

}  // namespace detail
}  // namespace FREEBOUND_TARGET

}  // namespace freebound
