#pragma once

// exp and log for SIMD packs of doubles, accurate to a few units in the last place. Neither handles infinities or
// subnormal numbers.

#include <array>
#include <bit>
#include <cstdint>
#include <numbers>
#include <type_traits>

#include "freebound/detail/numerics/lanes.hpp"
#include "freebound/detail/numerics/non_finite.hpp"

namespace freebound::FREEBOUND_DETAIL {

inline constexpr int mantissa_bits = 52;
inline constexpr double integer_shift = 0x1.8p52;  // adding it rounds to an integer, held in the low bits
inline constexpr double ln2_high = 0x1.62e42fee00000p-1;
inline constexpr double ln2_low = 0x1.a39ef35793c76p-33;

/// Returns x, or `otherwise` where x is infinite or NaN. It tests the bits, so fast-math cannot assume the case away.
template <std::size_t Count>
FREEBOUND_INLINE Pack<Count> finite_or(const Pack<Count>& x, const std::type_identity_t<Pack<Count>>& otherwise) {
  FREEBOUND_EACH_REGISTER(Pack<Count>,
                          (std::bit_cast<RegisterBits>(instruction::opaque(x.part[k])) & exponent_bits) == exponent_bits
                              ? otherwise.part[k]
                              : x.part[k]);
}

/// The precision to which a function is computed. Half the digits take little more than half the time.
enum class Digits { all, half };

/// The relative error of a function at Digits::half.
inline constexpr double half_precision = 3e-8;

/// e^x = 2^n e^f with |f| <= ln(2)/2. The argument is clamped to [-700, 700].
template <Digits Precision = Digits::all, std::size_t Count>
FREEBOUND_INLINE Pack<Count> exp(const Pack<Count>& argument) {
  // Both polynomials interpolate e^f at Chebyshev nodes.
  constexpr std::array<double, 7> short_series{1.0,
                                               1.000000037716214,
                                               0.5000000047117757,
                                               0.16666415514653277,
                                               0.04166635289677516,
                                               0.008375126398153335,
                                               0.001394110843397268};
  constexpr std::array<double, 12> series{1.0,
                                          1.0,
                                          0.5000000000000001,
                                          0.16666666666666669,
                                          0.041666666666624164,
                                          0.008333333333330065,
                                          0.0013888888917196719,
                                          0.00019841269863040545,
                                          2.4801521322368692e-05,
                                          2.7557268480310024e-06,
                                          2.7620075879983367e-07,
                                          2.5100375832561234e-08};
  const Pack<Count> x = min(700.0, max(-700.0, argument));
  Pack<Count> shifted = mul_add(x, std::numbers::log2e, integer_shift + 1023);
  Pack<Count> power_of_two;
  FREEBOUND_UNROLL
  for (std::size_t k = 0; k < Count; ++k) {
    shifted.part[k] = instruction::opaque(shifted.part[k]);
    power_of_two.part[k] = std::bit_cast<Register>(std::bit_cast<RegisterBits>(shifted.part[k]) << mantissa_bits);
  }
  const Pack<Count> n = shifted - (integer_shift + 1023);
  if constexpr (Precision == Digits::half)
    return polynomial(short_series, mul_add(n, -std::numbers::ln2, x)) * power_of_two;
  return polynomial(series, mul_add(n, -ln2_low, mul_add(n, -ln2_high, x))) * power_of_two;
}

template <Digits Precision>
FREEBOUND_INLINE double exp(double x) {
  return std::exp(x);
}

/// Returns e^x, quickly if x is as small as a rate times a few months. Taylor's series is then exact to rounding.
FREEBOUND_INLINE double exp_near_zero(double x) {
  if (!(std::abs(x) < 1.0 / 32)) return std::exp(x);
  const double x2 = x * x;
  return 1 + (x + x2 * ((1.0 / 2 + x * (1.0 / 6)) +
                        x2 * ((1.0 / 24 + x * (1.0 / 120)) + x2 * (1.0 / 720 + x * (1.0 / 5040)))));
}

/// ln x = n ln 2 + 2 atanh((m - 1)/(m + 1)), where x = 2^n m and m is within a factor sqrt(2) of one.
template <std::size_t Count>
FREEBOUND_INLINE Pack<Count> log(const Pack<Count>& x) {
  // atanh(t)/t as 1 + t^2 p(t^2), with p interpolated at seven Chebyshev nodes.
  constexpr std::array<double, 8> series{1.0,
                                         0.3333333333333335,
                                         0.19999999999949752,
                                         0.14285714312987743,
                                         0.1111110556739754,
                                         0.09091444562630861,
                                         0.07665860800278021,
                                         0.07308224842521703};
  constexpr auto one = std::bit_cast<std::uint64_t>(1.0);
  constexpr auto lowest_mantissa = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  Pack<Count> mantissa;
  Pack<Count> shifted;
  FREEBOUND_UNROLL
  for (std::size_t k = 0; k < Count; ++k) {
    const auto bits = std::bit_cast<RegisterBits>(x.part[k]);
    const RegisterBits exponent = (bits + (one - lowest_mantissa)) >> mantissa_bits;
    mantissa.part[k] = std::bit_cast<Register>(bits - (exponent << mantissa_bits) + one);
    shifted.part[k] = instruction::opaque(
        std::bit_cast<Register>(exponent + std::bit_cast<std::uint64_t>(integer_shift)) - (integer_shift + 1023));
  }
  const Pack<Count> t = (mantissa - 1.0) / (mantissa + 1.0);
  return mul_add(shifted, std::numbers::ln2, (t + t) * polynomial(series, t * t));
}

}  // namespace freebound::FREEBOUND_DETAIL
