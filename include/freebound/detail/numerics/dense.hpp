#pragma once

// A solver for small dense linear systems, with a separate system in each lane (SIMD slot) of Real.

#include <cstddef>

#include "freebound/detail/numerics/lanes.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Solves by Gaussian elimination. The matrix is stored by rows and is overwritten, and the solution replaces `right`.
/// There is no pivoting, since the lanes would need different row swaps, so the matrix should be nearly triangular, or
/// positive definite.
template <Lanes Real>
void solve_dense(Span<Real> matrix, Span<Real> right) {
  const std::size_t size = right.size();
  Real* const a = matrix.data();
  for (std::size_t i = 0; i < size; ++i) {
    const Real inverse = 1.0 / a[i * size + i];
    for (std::size_t j = i + 1; j < size; ++j) a[i * size + j] *= inverse;
    right[i] *= inverse;
    for (std::size_t k = i + 1; k < size; ++k) {
      const Real factor = -a[k * size + i];
      for (std::size_t j = i + 1; j < size; ++j) a[k * size + j] = mul_add(factor, a[i * size + j], a[k * size + j]);
      right[k] = mul_add(factor, right[i], right[k]);
    }
  }
  for (std::size_t i = size; i-- > 0;) {
    for (std::size_t j = i + 1; j < size; ++j) right[i] -= a[i * size + j] * right[j];
  }
}

}  // namespace freebound::FREEBOUND_DETAIL
