#pragma once

// A sparse linear system, for the unsplit two-dimensional stepper. sparse_lu.hpp implements it with Eigen. The two are
// apart so that the grids can be compiled without reading Eigen. Both lie outside the namespace that is named after the
// processor, because a program must contain only one copy of the code that calls Eigen.

#include <memory>
#include <span>

#include "freebound/detail/platform/target.hpp"

namespace freebound_detail {

/// A sparse matrix A, and the LU factors of 1 - weight A. The unknowns are eliminated in the order given, so the caller
/// must number them to limit fill-in.
class SparseSystem {
 public:
  /// The memory to allow for the factors, including what Eigen reserves for them.
  static constexpr double bytes_an_unknown = 4000;

  /// One entry of A. Those at the same place add up.
  struct Entry {
    int row, column;
    double value;
  };

  virtual ~SparseSystem() = default;
  /// Adds weight A x to `sum`.
  virtual void add_product(double weight, std::span<const double> x, std::span<double> sum) const = 0;
  virtual void factorise(double weight) = 0;
  /// Replaces b by the x with (1 - weight A) x = b.
  virtual void solve(std::span<double> b) const = 0;
};

/// Real must be double. This is a template only so that a program with no unsplit scheme need not compile Eigen's LU.
template <class Real>
FREEBOUND_ONE_COPY std::unique_ptr<SparseSystem> make_sparse_system(std::span<const SparseSystem::Entry> entries,
                                                                    int size);

}  // namespace freebound_detail
