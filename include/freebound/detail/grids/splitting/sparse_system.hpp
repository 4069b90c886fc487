#pragma once

// A wrapper of Eigen's sparse LU, for the unsplit two-dimensional stepper. It lies outside the namespace that is named
// after the processor, because a program must contain only one copy of it.

#include <cstddef>
#include <new>
#include <span>
#include <vector>

#include "freebound/detail/platform/intrinsics.hpp"
#include "freebound/results/errors.hpp"

#include <Eigen/SparseCore>
#include <Eigen/SparseLU>

namespace freebound_detail {

/// A sparse matrix A, and the LU factors of 1 - weight A. The unknowns are eliminated in the order given, so the caller
/// must number them to limit fill-in.
template <class Real = double>  // keeps Eigen from being instantiated unless this is used
class SparseSystem {
 public:
  /// The memory to allow for the factors, including what Eigen reserves for them.
  static constexpr double bytes_an_unknown = 4000;

  FREEBOUND_ONE_COPY SparseSystem(const std::vector<Eigen::Triplet<Real>>& entries, int size) : matrix_(size, size) {
    matrix_.setFromTriplets(entries.begin(), entries.end());
    constexpr double least_pivot = 1e-3;  // relative to the column's largest entry; row swaps would spoil the order
    solver_.setPivotThreshold(least_pivot);
  }

  FREEBOUND_ONE_COPY ~SparseSystem() {}

  /// Adds weight A x to `sum`.
  FREEBOUND_ONE_COPY void add_product(double weight, std::span<const Real> x, std::span<Real> sum) const {
    view(sum).noalias() += weight * (matrix_ * Eigen::Map<const Vector>(x.data(), matrix_.rows()));
  }

  FREEBOUND_ONE_COPY void factorise(double weight) {
    Matrix identity(matrix_.rows(), matrix_.cols());
    identity.setIdentity();
    const Matrix system = identity - weight * matrix_;
    // Eigen frees a block twice if memory runs out while the factors grow. A trial allocation fails cleanly before
    // that.
    void* volatile room =
        ::operator new(static_cast<std::size_t>(bytes_an_unknown) * static_cast<std::size_t>(matrix_.rows()));
    ::operator delete(room);
    solver_.compute(system);
    // When Eigen cannot allocate, it leaves a message but sets no status.
    if (solver_.lastErrorMessage().starts_with("UNABLE")) throw std::bad_alloc();
    if (!solver_.lastErrorMessage().empty() || solver_.info() != Eigen::Success)
      freebound::detail::give_up("the unsplit system is singular");
  }

  /// Replaces b by the x with (1 - weight A) x = b.
  FREEBOUND_ONE_COPY void solve(std::span<Real> b) const { view(b) = solver_.solve(view(b)).eval(); }

 private:
  using Matrix = Eigen::SparseMatrix<Real>;
  using Vector = Eigen::Matrix<Real, Eigen::Dynamic, 1>;

  [[nodiscard]] Eigen::Map<Vector> view(std::span<Real> values) const { return {values.data(), matrix_.rows()}; }

  Matrix matrix_;
  Eigen::SparseLU<Matrix, Eigen::NaturalOrdering<int>> solver_;
};

}  // namespace freebound_detail
