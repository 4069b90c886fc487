#pragma once

// The method that prices by a closed form or a Fourier integral. The formulas themselves are in detail/analytic/.

#include "freebound/detail/core/method.hpp"

namespace freebound {

/// The method that prices by a closed form, or under jumps and Heston by a Fourier integral. It has no settings. It
/// covers European options with built-in payoffs under most models, and some barriers, lookbacks, geometric Asians,
/// American digitals and perpetual options under Black-Scholes; docs/methods.md has the table. For anything else the
/// call fails to compile, or reports Status::unsupported.
struct Formula {};

inline namespace FREEBOUND_TARGET {
namespace detail {

template <>
inline constexpr std::string_view method_name<Formula> = "formula";

}  // namespace detail
}  // namespace FREEBOUND_TARGET

}  // namespace freebound
