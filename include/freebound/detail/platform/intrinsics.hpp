#pragma once

// Includes the processor's SIMD intrinsics. This file must be included before Eigen, so that the warnings below are
// silenced where the intrinsics are first declared.

#include "freebound/detail/platform/target.hpp"

#if defined(__AVX512F__) && defined(__GNUC__) && !defined(__clang__)
// GCC 12 warns of a deliberately undefined value inside its own intrinsics, wherever Eigen calls them.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#elif defined(__AVX__)
#include <immintrin.h>
#elif defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif
