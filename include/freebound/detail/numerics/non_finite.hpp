#pragma once

// NaN and infinity, and tests for them, in a form that survives -ffast-math.

#include <bit>
#include <cstdint>

#include "freebound/detail/platform/target.hpp"

// Under fast-math, a recent Clang treats code that passes or returns a known NaN or infinity as unreachable. So there
// the constants are not constexpr, which hides their values.
#if defined(__clang__) && __clang_major__ >= 16 && __FINITE_MATH_ONLY__
#define FREEBOUND_NON_FINITE inline
#else
#define FREEBOUND_NON_FINITE inline constexpr
#endif

namespace freebound::FREEBOUND_DETAIL {

inline constexpr std::uint64_t exponent_bits = 0x7ff0'0000'0000'0000;

/// A quiet NaN. It is the initial value of a field with no sensible default, and the value of a result that does not
/// exist.
FREEBOUND_NON_FINITE double unset = std::bit_cast<double>(exponent_bits | std::uint64_t{1} << 51U);
FREEBOUND_NON_FINITE double infinite = std::bit_cast<double>(exponent_bits);

/// Tests the bits, through a volatile, since under fast-math the compiler may assume that std::isfinite is always true.
inline bool is_finite(double x) {
  const volatile auto bits = std::bit_cast<std::uint64_t>(x);
  return (bits & exponent_bits) != exponent_bits;
}

inline bool is_nan(double x) {
  const volatile auto bits = std::bit_cast<std::uint64_t>(x);
  return bits << 1 > exponent_bits << 1;
}

}  // namespace freebound::FREEBOUND_DETAIL
