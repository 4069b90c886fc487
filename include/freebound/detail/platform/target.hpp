#pragma once

// The processor that this file is compiled for. Define FREEBOUND_PORTABLE to do without its vectors.

#if !defined(__GNUC__) || defined(FREEBOUND_PORTABLE)
#define FREEBOUND_PROCESSOR freebound_scalar
#elif defined(__AVX512F__)
#define FREEBOUND_PROCESSOR freebound_avx512
#define FREEBOUND_REGISTER_WIDTH 8
#elif defined(__AVX2__)
#define FREEBOUND_PROCESSOR freebound_avx2
#define FREEBOUND_REGISTER_WIDTH 4
#elif defined(__AVX__)
#define FREEBOUND_PROCESSOR freebound_avx
#define FREEBOUND_REGISTER_WIDTH 4
#elif defined(__SSE2__) || defined(__aarch64__)
#define FREEBOUND_PROCESSOR freebound_vector128
#define FREEBOUND_REGISTER_WIDTH 2
#else
#define FREEBOUND_PROCESSOR freebound_scalar
#endif

// The engine's types depend on the width of a register, so the linker must never take one processor's code for
// another's. So `detail` lies in the inline namespace FREEBOUND_TARGET, which gives all of it symbols of its own. Each
// header must spell that out: Clang leaves it out of the symbols of a `detail` that is opened directly.
// Contracts, models and results stay outside, so that files built for different processors can pass them to each other.
//
// With FREEBOUND_COMPILED there is one engine, which files built for any processor call. Then only the lanes, in
// FREEBOUND_LANES, are named after the processor.
#ifdef FREEBOUND_COMPILED
#define FREEBOUND_TARGET freebound_compiled
#define FREEBOUND_LANES FREEBOUND_PROCESSOR
#else
#define FREEBOUND_TARGET FREEBOUND_PROCESSOR
#define FREEBOUND_LANES packs
#endif
#define FREEBOUND_DETAIL inline FREEBOUND_TARGET::detail

// Both save compile time. Cold code is optimised for size: errors, and what runs once or hardly ever.
#ifdef __GNUC__
#define FREEBOUND_NOINLINE [[gnu::noinline]]
#define FREEBOUND_COLD [[gnu::cold, gnu::noinline]]
#else
#define FREEBOUND_NOINLINE
#define FREEBOUND_COLD
#endif

// For a class that is copied and destroyed in very many places.
#define FREEBOUND_OUT_OF_LINE_LIFETIME(Class)                      \
  FREEBOUND_NOINLINE Class(const Class&) = default;                \
  Class(Class&&) noexcept = default;                               \
  FREEBOUND_NOINLINE Class& operator=(const Class&) = default;     \
  FREEBOUND_NOINLINE Class& operator=(Class&&) noexcept = default; \
  FREEBOUND_NOINLINE ~Class() = default

// Eigen aligns and frees its memory in a way that depends on the processor, under symbols that do not. So what calls it
// lies in `freebound_detail`, which all targets share, and is never inlined: a program then has one file's copy of it.
#if defined(__clang__)
#define FREEBOUND_ONE_COPY [[gnu::noinline]]
#elif defined(__GNUC__)
#define FREEBOUND_ONE_COPY [[gnu::noipa]]
#else
#define FREEBOUND_ONE_COPY
#endif

// Defines a function that is no template: in every file that includes it, or once in freebound::compiled.
#ifdef FREEBOUND_COMPILED
#define FREEBOUND_DEFINITION
#else
#define FREEBOUND_DEFINITION inline
#endif
