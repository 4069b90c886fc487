#pragma once

// Implements sparse_system.hpp by Eigen's sparse LU.

#include <cstddef>
#include <memory>
#include <new>
#include <span>
#include <vector>

#include "freebound/detail/grids/splitting/sparse_system.hpp"
#include "freebound/detail/platform/intrinsics.hpp"
#include "freebound/results/errors.hpp"

#include <Eigen/SparseCore>
#include <Eigen/SparseLU>

namespace freebound_detail {

template <class Real>
class SparseLu final : public SparseSystem {
 public:
  FREEBOUND_ONE_COPY SparseLu(std::span<const Entry> entries, int size) : matrix_(size, size) {
    std::vector<Eigen::Triplet<Real>> triplets;
    triplets.reserve(entries.size());
    for (const Entry& entry : entries) triplets.emplace_back(entry.row, entry.column, entry.value);
    matrix_.setFromTriplets(triplets.begin(), triplets.end());
    constexpr double least_pivot = 1e-3;  // relative to the column's largest entry; row swaps would spoil the order
    solver_.setPivotThreshold(least_pivot);
  }

  FREEBOUND_ONE_COPY ~SparseLu() override {}

  FREEBOUND_ONE_COPY void add_product(double weight, std::span<const Real> x, std::span<Real> sum) const override {
    view(sum).noalias() += weight * (matrix_ * Eigen::Map<const Vector>(x.data(), matrix_.rows()));
  }

  FREEBOUND_ONE_COPY void factorise(double weight) override {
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

  FREEBOUND_ONE_COPY void solve(std::span<Real> b) const override { view(b) = solver_.solve(view(b)).eval(); }

 private:
  using Matrix = Eigen::SparseMatrix<Real>;
  using Vector = Eigen::Matrix<Real, Eigen::Dynamic, 1>;

  [[nodiscard]] Eigen::Map<Vector> view(std::span<Real> values) const { return {values.data(), matrix_.rows()}; }

  Matrix matrix_;
  Eigen::SparseLU<Matrix, Eigen::NaturalOrdering<int>> solver_;
};

template <class Real>
FREEBOUND_ONE_COPY std::unique_ptr<SparseSystem> make_sparse_system(std::span<const SparseSystem::Entry> entries,
                                                                    int size) {
  return std::make_unique<SparseLu<Real>>(entries, size);
}

}  // namespace freebound_detail
