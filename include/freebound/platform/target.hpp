#pragma once

// The processor that this file is compiled for. Define FREEBOUND_PORTABLE to do without its vectors.

#if !defined(__GNUC__) || defined(FREEBOUND_PORTABLE)
#define FREEBOUND_TARGET freebound_scalar
#elif defined(__AVX512F__)
#define FREEBOUND_TARGET freebound_avx512
#define FREEBOUND_REGISTER_WIDTH 8
#elif defined(__AVX2__)
#define FREEBOUND_TARGET freebound_avx2
#define FREEBOUND_REGISTER_WIDTH 4
#elif defined(__AVX__)
#define FREEBOUND_TARGET freebound_avx
#define FREEBOUND_REGISTER_WIDTH 4
#elif defined(__SSE2__) || defined(__aarch64__)
#define FREEBOUND_TARGET freebound_vector128
#define FREEBOUND_REGISTER_WIDTH 2
#else
#define FREEBOUND_TARGET freebound_scalar
#endif

// The engine's types depend on the width of a register, so the linker must never take one target's code for another's.
// Every later `namespace freebound::detail` reopens this one, which gives all of it symbols of its own. Contracts,
// models and results stay outside, so that files built for different targets can pass them to each other.
namespace freebound {
inline namespace FREEBOUND_TARGET {
namespace detail {}
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
