#pragma once

// The SIMD vocabulary of the library. A Pack is a short vector of doubles on which arithmetic acts element by element,
// and each of its slots is a lane. Numerical loops are written once over a type Real, which is a Pack or a `double` (a
// single lane).

#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstring>

#include "freebound/detail/numerics/containers.hpp"
#include "freebound/detail/numerics/registers.hpp"

namespace freebound::FREEBOUND_DETAIL {

// Returns a Result whose register k is the expression. This is a macro because a lambda would not be inlined reliably.
#define FREEBOUND_EACH_REGISTER(Result, expression)                      \
  Result result;                                                         \
  FREEBOUND_UNROLL                                                       \
  for (std::size_t k = 0; k < Count; ++k) result.part[k] = (expression); \
  return result

inline namespace FREEBOUND_LANES {

/// The result of comparing two packs: one truth value for each lane.
template <std::size_t Count>
struct Mask {
  RegisterMask part[Count];

  FREEBOUND_INLINE friend Mask operator&&(const Mask& a, const Mask& b) {
    FREEBOUND_EACH_REGISTER(Mask, a.part[k] & b.part[k]);
  }
  FREEBOUND_INLINE friend Mask operator||(const Mask& a, const Mask& b) {
    FREEBOUND_EACH_REGISTER(Mask, a.part[k] | b.part[k]);
  }
  FREEBOUND_INLINE friend Mask operator!(const Mask& a) { FREEBOUND_EACH_REGISTER(Mask, a.part[k] == RegisterMask{}); }
};

/// A pack of Count SIMD registers of doubles. Using more than one register hides the latency of a recurrence.
template <std::size_t Count>
struct Pack {
  Register part[Count];

  Pack() = default;
  FREEBOUND_INLINE Pack(double value) {
    FREEBOUND_UNROLL
    for (std::size_t k = 0; k < Count; ++k) part[k] = value - Register{};
  }

  FREEBOUND_INLINE friend Pack operator-(const Pack& a) { FREEBOUND_EACH_REGISTER(Pack, -a.part[k]); }

#define FREEBOUND_OPERATOR(Result, symbol)                                       \
  FREEBOUND_INLINE friend Result operator symbol(const Pack& a, const Pack& b) { \
    FREEBOUND_EACH_REGISTER(Result, a.part[k] symbol b.part[k]);                 \
  }
  FREEBOUND_OPERATOR(Pack, +)
  FREEBOUND_OPERATOR(Pack, -)
  FREEBOUND_OPERATOR(Pack, *)
  FREEBOUND_OPERATOR(Pack, /)
  FREEBOUND_OPERATOR(Mask<Count>, <)
  FREEBOUND_OPERATOR(Mask<Count>, >)
  FREEBOUND_OPERATOR(Mask<Count>, <=)
  FREEBOUND_OPERATOR(Mask<Count>, >=)
#undef FREEBOUND_OPERATOR

  FREEBOUND_INLINE Pack& operator+=(const Pack& other) { return *this = *this + other; }
  FREEBOUND_INLINE Pack& operator-=(const Pack& other) { return *this = *this - other; }
  FREEBOUND_INLINE Pack& operator*=(const Pack& other) { return *this = *this * other; }

  /// Returns a b + c. Writing it as one expression lets every compiler emit a fused multiply-add.
  FREEBOUND_INLINE friend Pack mul_add(const Pack& a, const Pack& b, const Pack& c) {
    FREEBOUND_EACH_REGISTER(Pack, a.part[k] * b.part[k] + c.part[k]);
  }
  FREEBOUND_INLINE friend Pack max(const Pack& a, const Pack& b) {
    FREEBOUND_EACH_REGISTER(Pack, instruction::max(a.part[k], b.part[k]));
  }
  FREEBOUND_INLINE friend Pack min(const Pack& a, const Pack& b) {
    FREEBOUND_EACH_REGISTER(Pack, instruction::min(a.part[k], b.part[k]));
  }
  FREEBOUND_INLINE friend Pack abs(const Pack& a) { return max(a, -a); }
  FREEBOUND_INLINE friend Pack sqrt(const Pack& a) { FREEBOUND_EACH_REGISTER(Pack, instruction::sqrt(a.part[k])); }
  FREEBOUND_INLINE friend Pack select(const Mask<Count>& mask, const Pack& yes, const Pack& no) {
    FREEBOUND_EACH_REGISTER(Pack, mask.part[k] ? yes.part[k] : no.part[k]);
  }
};

using NarrowPack = Pack<1>;
using WidePack = Pack<2>;

}  // namespace FREEBOUND_LANES

template <class Real>
inline constexpr std::size_t lane_count = sizeof(Real) / sizeof(double);

/// A `double` or a Pack.
template <class Real>
concept Lanes = std::same_as<Real, double> || std::same_as<Real, Pack<sizeof(Real) / sizeof(Register)>>;

// The same functions for a plain double.
using std::abs;
using std::exp;
using std::log;
using std::sqrt;
FREEBOUND_INLINE double mul_add(double a, double b, double c) { return a * b + c; }
FREEBOUND_INLINE double max(double a, double b) { return a > b ? a : b; }
FREEBOUND_INLINE double min(double a, double b) { return a < b ? a : b; }
FREEBOUND_INLINE double select(bool mask, double yes, double no) { return mask ? yes : no; }
FREEBOUND_INLINE bool any(bool mask) { return mask; }

/// Returns a product as it is, but keeps the compiler from fusing it into the addition that follows. Where a sum has
/// two products, GCC may otherwise fuse the wrong one, and put a multiplication on a recurrence's chain of
/// dependencies.
template <class Real>
FREEBOUND_INLINE Real kept_apart(Real product) {
  if constexpr (register_width > 1 && !std::same_as<Real, double>) {
    FREEBOUND_UNROLL
    for (Register& part : product.part) part = instruction::opaque(part);
  }
  return product;
}

/// Returns the larger of the floor and the value. A NaN value stays NaN, since max then returns its second argument.
template <class Real>
FREEBOUND_INLINE Real at_least(const Real& floor, const Real& value) {
  return max(floor, value);
}

template <class Real>
FREEBOUND_INLINE Real square(const Real& x) {
  return x * x;
}

template <Lanes Real>
FREEBOUND_INLINE double lane(const Real& x, std::size_t index) {
  double value = 0;
  std::memcpy(&value, reinterpret_cast<const char*>(&x) + index * sizeof(double), sizeof(double));
  return value;
}

template <Lanes Real>
FREEBOUND_INLINE void set_lane(Real& x, std::size_t index, double value) {
  std::memcpy(reinterpret_cast<char*>(&x) + index * sizeof(double), &value, sizeof(double));
}

template <std::size_t Count>
FREEBOUND_INLINE NarrowPack register_of(const Pack<Count>& x, std::size_t index) {
  NarrowPack result;
  result.part[0] = x.part[index];
  return result;
}

/// Loads the lanes from consecutive doubles, which need no alignment.
template <Lanes Real>
FREEBOUND_INLINE Real load(const double* from) {
  if constexpr (std::same_as<Real, double>) {
    return *from;
  } else {
    Real result;
    FREEBOUND_UNROLL
    for (std::size_t k = 0; k < lane_count<Real> / register_width; ++k) {
      Register part;
      std::memcpy(&part, from + k * register_width, sizeof part);
      result.part[k] = part;
    }
    return result;
  }
}

FREEBOUND_INLINE void store(double* to, double x) { *to = x; }

template <std::size_t Count>
FREEBOUND_INLINE void store(double* to, const Pack<Count>& x) {
  FREEBOUND_UNROLL
  for (std::size_t k = 0; k < Count; ++k) instruction::write(to + k * register_width, x.part[k]);
}

/// Returns the Real whose lane k is value_of(k).
template <Lanes Real, std::invocable<std::size_t> Function>
FREEBOUND_INLINE Real gather(Function&& value_of) {
  std::array<double, lane_count<Real>> values;
  for (std::size_t k = 0; k < values.size(); ++k) values[k] = value_of(k);
  return load<Real>(values.data());
}

/// Reduces the lanes to one number by combining them in pairs.
template <Lanes Real, std::invocable<double, double> Combine>
FREEBOUND_INLINE double fold_lanes(const Real& x, Combine combine) {
  std::array<double, lane_count<Real>> values;
  store(values.data(), x);
  FREEBOUND_UNROLL
  for (std::size_t half = values.size() / 2; half > 0; half /= 2) {
    FREEBOUND_UNROLL
    for (std::size_t k = 0; k < half; ++k) values[k] = combine(values[k], values[k + half]);
  }
  return values[0];
}

template <Lanes Real>
FREEBOUND_INLINE double sum_lanes(const Real& x) {
  return fold_lanes(x, [](double a, double b) { return a + b; });
}

template <Lanes Real>
FREEBOUND_INLINE double least_lane(const Real& x) {
  return fold_lanes(x, [](double a, double b) { return min(a, b); });
}

template <std::size_t Count>
FREEBOUND_INLINE bool any(const Mask<Count>& mask) {
  RegisterMask merged = mask.part[0];
  FREEBOUND_UNROLL
  for (std::size_t k = 1; k < Count; ++k) merged |= mask.part[k];
  return instruction::any(merged);
}

/// Transposes a square matrix whose rows are `register_width` packs, by exchanging ever larger blocks.
template <std::size_t Block = 1>
FREEBOUND_INLINE void transpose([[maybe_unused]] NarrowPack* square) {
  if constexpr (Block < register_width) {
    constexpr auto lanes = std::make_index_sequence<register_width>{};
    FREEBOUND_UNROLL
    for (std::size_t k = 0; k < register_width; ++k) {
      if ((k & Block) != 0) continue;
      const Register a = square[k].part[0];
      const Register b = square[k + Block].part[0];
      square[k].part[0] = instruction::interleave<Block, 0>(a, b, lanes);
      square[k + Block].part[0] = instruction::interleave<Block, 1>(a, b, lanes);
    }
    transpose<2 * Block>(square);
  }
}

/// Rounds a count up to a multiple of the register's width.
constexpr std::size_t whole_registers(std::size_t count) {
  return (count + register_width - 1) / register_width * register_width;
}

/// Replaces each x by f(x), a register at a time.
template <std::invocable<NarrowPack> Function>
void transform_on_lanes(Array<double>& values, Function&& f) {
  const std::size_t size = values.size();
  values.resize(whole_registers(size));
  for (std::size_t i = 0; i < size; i += register_width) store(&values[i], f(load<NarrowPack>(&values[i])));
  values.resize(size);
}

/// Evaluates a polynomial by Horner's rule. The coefficients start with the constant term.
template <Lanes Real, std::size_t Size>
FREEBOUND_INLINE Real polynomial(const std::array<double, Size>& coefficients, const Real& x) {
  Real sum = coefficients[Size - 1];
  FREEBOUND_UNROLL
  for (std::size_t k = 2; k <= Size; ++k) sum = mul_add(sum, x, Real(coefficients[Size - k]));
  return sum;
}

}  // namespace freebound::FREEBOUND_DETAIL
