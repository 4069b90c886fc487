#pragma once

// The processor-specific layer under lanes.hpp. A Register is the widest SIMD vector of doubles that the compiler
// targets, or a plain double where there is none. Each of its slots is a lane.

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "freebound/detail/platform/target.hpp"

#if defined(__GNUC__) && !defined(FREEBOUND_PORTABLE)
#define FREEBOUND_INLINE [[gnu::always_inline]] inline
// FREEBOUND_KERNEL inlines all that a hot loop calls. In a large file GCC's budget for inlining would otherwise run
// out, which halves the speed.
#define FREEBOUND_KERNEL [[gnu::flatten]]
#define FREEBOUND_UNROLL _Pragma("GCC unroll 16")
// With GCC's own builtins, a file that leaves out Eigen need not include the intrinsics' header, which would take a
// second to compile.
#if defined(__clang__) || !defined(__AVX__)
#include "freebound/detail/platform/intrinsics.hpp"
#endif
#else
#define FREEBOUND_INLINE inline
#define FREEBOUND_KERNEL
#define FREEBOUND_UNROLL
#endif

namespace freebound::FREEBOUND_DETAIL {
inline namespace FREEBOUND_LANES {

#ifdef FREEBOUND_REGISTER_WIDTH
inline constexpr std::size_t register_width = FREEBOUND_REGISTER_WIDTH;
using Register = double __attribute__((vector_size(8 * FREEBOUND_REGISTER_WIDTH)));
using RegisterBits = std::uint64_t __attribute__((vector_size(8 * FREEBOUND_REGISTER_WIDTH)));
#else
inline constexpr std::size_t register_width = 1;
using Register = double;
using RegisterBits = std::uint64_t;
#endif
using RegisterMask = decltype(Register{} < Register{1.0});

namespace instruction {
#if FREEBOUND_REGISTER_WIDTH + 0 == 8 && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wsign-conversion"  // the mask's type differs between versions
inline constexpr int all_lanes = -1, usual_rounding = 4;
FREEBOUND_INLINE Register max(Register a, Register b) {
  return __builtin_ia32_maxpd512_mask(a, b, a, all_lanes, usual_rounding);
}
FREEBOUND_INLINE Register min(Register a, Register b) {
  return __builtin_ia32_minpd512_mask(a, b, a, all_lanes, usual_rounding);
}
FREEBOUND_INLINE Register sqrt(Register a) { return __builtin_ia32_sqrtpd512_mask(a, a, all_lanes, usual_rounding); }
#pragma GCC diagnostic pop
#elif FREEBOUND_REGISTER_WIDTH + 0 == 8
FREEBOUND_INLINE Register max(Register a, Register b) { return _mm512_max_pd(a, b); }
FREEBOUND_INLINE Register min(Register a, Register b) { return _mm512_min_pd(a, b); }
FREEBOUND_INLINE Register sqrt(Register a) { return _mm512_sqrt_pd(a); }
#elif FREEBOUND_REGISTER_WIDTH + 0 == 4 && !defined(__clang__)
FREEBOUND_INLINE Register max(Register a, Register b) { return __builtin_ia32_maxpd256(a, b); }
FREEBOUND_INLINE Register min(Register a, Register b) { return __builtin_ia32_minpd256(a, b); }
FREEBOUND_INLINE Register sqrt(Register a) { return __builtin_ia32_sqrtpd256(a); }
#elif FREEBOUND_REGISTER_WIDTH + 0 == 4
FREEBOUND_INLINE Register max(Register a, Register b) { return _mm256_max_pd(a, b); }
FREEBOUND_INLINE Register min(Register a, Register b) { return _mm256_min_pd(a, b); }
FREEBOUND_INLINE Register sqrt(Register a) { return _mm256_sqrt_pd(a); }
#elif FREEBOUND_REGISTER_WIDTH + 0 == 2 && defined(__SSE2__)
FREEBOUND_INLINE Register max(Register a, Register b) { return _mm_max_pd(a, b); }
FREEBOUND_INLINE Register min(Register a, Register b) { return _mm_min_pd(a, b); }
FREEBOUND_INLINE Register sqrt(Register a) { return _mm_sqrt_pd(a); }
#elif FREEBOUND_REGISTER_WIDTH + 0 == 2
FREEBOUND_INLINE Register max(Register a, Register b) { return vmaxq_f64(a, b); }
FREEBOUND_INLINE Register min(Register a, Register b) { return vminq_f64(a, b); }
FREEBOUND_INLINE Register sqrt(Register a) { return vsqrtq_f64(a); }
#else
FREEBOUND_INLINE Register max(Register a, Register b) { return a > b ? a : b; }
FREEBOUND_INLINE Register min(Register a, Register b) { return a < b ? a : b; }
FREEBOUND_INLINE Register sqrt(Register a) { return std::sqrt(a); }
#endif

/// Whether a comparison is true in some lane.
FREEBOUND_INLINE bool any(RegisterMask mask) {
#if FREEBOUND_REGISTER_WIDTH + 0 == 8 && !defined(__clang__)
  using Bits = long long __attribute__((vector_size(64)));
  return __builtin_ia32_ptestmq512(Bits(mask), Bits(mask), 0xff) != 0;
#elif FREEBOUND_REGISTER_WIDTH + 0 == 8
  return _mm512_test_epi64_mask(__m512i(mask), __m512i(mask)) != 0;
#elif FREEBOUND_REGISTER_WIDTH + 0 == 4
  return __builtin_ia32_movmskpd256(Register(mask)) != 0;
#elif FREEBOUND_REGISTER_WIDTH + 0 == 2
  return (mask[0] | mask[1]) != 0;
#else
  return mask;
#endif
}

/// Divides a and b into blocks of `Block` lanes, and returns their even blocks (Half = 0) or their odd blocks (Half =
/// 1), taken from a and b in turn.
template <std::size_t Block, std::size_t Half, std::size_t... Lane>
FREEBOUND_INLINE Register interleave(Register a, [[maybe_unused]] Register b, std::index_sequence<Lane...> /*lanes*/) {
#if defined(FREEBOUND_REGISTER_WIDTH) && (defined(__clang__) || __GNUC__ >= 12)
  return __builtin_shufflevector(a, b, (Lane / Block % 2 * register_width + (Lane & ~Block) + Half * Block)...);
#elif defined(FREEBOUND_REGISTER_WIDTH)
  return Register{(Lane / Block % 2 == 0 ? a : b)[(Lane & ~Block) + Half * Block]...};
#else
  return a;
#endif
}

/// Stores a register to doubles of any alignment. Unlike memcpy, this typed store tells the optimiser that no pointer
/// or size has changed.
FREEBOUND_INLINE void write(double* to, Register x) {
#ifdef FREEBOUND_REGISTER_WIDTH
  using Unaligned [[gnu::aligned(alignof(double))]] = Register;
  *reinterpret_cast<Unaligned*>(to) = x;
#else
  *to = x;
#endif
}

/// Returns its argument, hidden from the optimiser, so that fast-math cannot cancel a deliberate rounding.
FREEBOUND_INLINE Register opaque(Register a) {
#if defined(FREEBOUND_REGISTER_WIDTH) && defined(__SSE2__)
  __asm__("" : "+v"(a));
#elif defined(FREEBOUND_REGISTER_WIDTH)
  __asm__("" : "+w"(a));
#else
  const volatile Register copy = a;
  a = copy;
#endif
  return a;
}
}  // namespace instruction

}  // namespace FREEBOUND_LANES
}  // namespace freebound::FREEBOUND_DETAIL
