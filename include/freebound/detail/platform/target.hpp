#pragma once

// Detects the processor for which the including file is compiled, and defines the macros that depend on it or on the
// compiler: the SIMD width, the names of the internal namespaces, and the inlining attributes. Define
// FREEBOUND_PORTABLE to do without SIMD vectors.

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
// another's. `detail` therefore lies in the inline namespace FREEBOUND_TARGET, which gives it separate symbols for each
// processor. Each header must name that namespace, through FREEBOUND_DETAIL, because Clang leaves it out of the symbols
// of a `detail` that is opened directly. Contracts, models and results stay outside it, so that files built for
// different processors can pass them to each other.
//
// With FREEBOUND_COMPILED there is one engine, which files built for any processor call. Then only the SIMD types, in
// the namespace FREEBOUND_LANES, are named after the processor.
#ifdef FREEBOUND_COMPILED
#define FREEBOUND_TARGET freebound_compiled
#define FREEBOUND_LANES FREEBOUND_PROCESSOR
#else
#define FREEBOUND_TARGET FREEBOUND_PROCESSOR
#define FREEBOUND_LANES packs
#endif
#define FREEBOUND_DETAIL inline FREEBOUND_TARGET::detail

// Both attributes save compile time. Cold code is optimised for size, which suits the handling of errors, and code that
// runs once or hardly ever.
#ifdef __GNUC__
#define FREEBOUND_NOINLINE [[gnu::noinline]]
#define FREEBOUND_COLD [[gnu::cold, gnu::noinline]]
#else
#define FREEBOUND_NOINLINE
#define FREEBOUND_COLD
#endif

// Keeps a class's copying and destruction out of line, for a class that is copied and destroyed in very many places.
#define FREEBOUND_OUT_OF_LINE_LIFETIME(Class)                      \
  FREEBOUND_NOINLINE Class(const Class&) = default;                \
  Class(Class&&) noexcept = default;                               \
  FREEBOUND_NOINLINE Class& operator=(const Class&) = default;     \
  FREEBOUND_NOINLINE Class& operator=(Class&&) noexcept = default; \
  FREEBOUND_NOINLINE ~Class() = default

// Eigen aligns and frees its memory in a way that depends on the processor, under symbols that do not. So the functions
// that call Eigen lie in `freebound_detail`, which all targets share, and this attribute stops them from being inlined.
// A program then uses one source file's copy of them throughout.
#if defined(__clang__)
#define FREEBOUND_ONE_COPY [[gnu::noinline]]
#elif defined(__GNUC__)
#define FREEBOUND_ONE_COPY [[gnu::noipa]]
#else
#define FREEBOUND_ONE_COPY
#endif

// Marks the definition of a function that is not a template. It is inline in every file that includes it, or else
// defined once in freebound::compiled.
#ifdef FREEBOUND_COMPILED
#define FREEBOUND_DEFINITION
#else
#define FREEBOUND_DEFINITION inline
#endif
