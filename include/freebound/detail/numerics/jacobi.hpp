#pragma once

// The eigenvalues and eigenvectors of a small symmetric matrix.

#include "freebound/detail/platform/intrinsics.hpp"
#include "freebound/detail/platform/target.hpp"

#include <Eigen/Jacobi>

namespace freebound::FREEBOUND_DETAIL {

/// Diagonalises a symmetric matrix by Jacobi rotations, leaving its eigenvalues in ascending order. The rotations are
/// accumulated in `directions`. Eigen's own eigenvalue module would add a tenth to the time that a file takes to
/// compile.
template <class Matrix>
void diagonalise(Matrix& matrix, Matrix& directions) {
  const int sweeps = matrix.rows() > 3 ? 12 : 6;  // Each sweep roughly squares the off-diagonal remainder.
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (Eigen::Index p = 0; p < matrix.rows(); ++p) {
      for (Eigen::Index q = p + 1; q < matrix.rows(); ++q) {
        Eigen::JacobiRotation<double> rotation;
        rotation.makeJacobi(matrix, p, q);
        if (sweep + 2 >= sweeps && matrix(p, p) > matrix(q, q))
          rotation = rotation * Eigen::JacobiRotation<double>(0, 1);
        matrix.applyOnTheLeft(p, q, rotation.adjoint());
        matrix.applyOnTheRight(p, q, rotation);
        directions.applyOnTheRight(p, q, rotation);
      }
    }
  }
}

}  // namespace freebound::FREEBOUND_DETAIL
