#pragma once

// A matrix whose rows each have their weights on one run of consecutive columns, and its product with one vector in
// each lane (SIMD slot).

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <vector>

#include "freebound/detail/numerics/lanes.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Weights on a run of consecutive nodes.
struct NodeWeights {
  std::size_t first = 0;
  Array<double> weights{};
};

class BandedRows {
 public:
  BandedRows() = default;

  explicit BandedRows(const std::vector<NodeWeights>& rows) : size_(rows.size()) {
    for (std::size_t top = 0; top < size_; top += rows_at_once) {
      const std::size_t bottom = std::min(top + rows_at_once, size_);
      Band band{rows[top].first, 0};
      for (std::size_t row = top; row < bottom; ++row)
        band = {std::min(band.first, rows[row].first), std::max(band.end, rows[row].first + rows[row].weights.size())};
      const std::size_t start = columns_.size();
      columns_.resize(start + band.end - band.first);
      for (std::size_t row = top; row < bottom; ++row) {
        for (std::size_t k = 0; k < rows[row].weights.size(); ++k)
          columns_[start + rows[row].first - band.first + k][row - top] = rows[row].weights[k];
      }
      bands_.push_back(band);
    }
  }

  /// Calls take(row, sum) for each row in turn. The vectors' entry i is the Real at `values + i * stride`.
  template <Lanes Real, std::invocable<std::size_t, Real> Take>
  FREEBOUND_INLINE void multiply(const double* values, std::size_t stride, const Take take) const {
    const Column* column = columns_.data();
    for (std::size_t top = 0; top < size_; top += rows_at_once) {
      const Band band = bands_[top / rows_at_once];
      std::array<Real, rows_at_once> sums{0.0, 0.0, 0.0, 0.0};
      for (std::size_t i = band.first; i < band.end; ++i, ++column) {
        const Real value = load<Real>(values + i * stride);
        FREEBOUND_UNROLL
        for (std::size_t k = 0; k < rows_at_once; ++k) sums[k] = mul_add(Real((*column)[k]), value, sums[k]);
      }
      FREEBOUND_UNROLL
      for (std::size_t k = 0; k < rows_at_once; ++k) {
        if (top + k < size_) take(top + k, sums[k]);
      }
    }
  }

  /// Adds the transpose's product with weight_of(row) to the vectors at `sums`, which are laid out as for multiply().
  template <Lanes Real, std::invocable<std::size_t> Weight>
  FREEBOUND_INLINE void add_transposed(const Weight weight_of, double* sums, std::size_t stride) const {
    const Column* column = columns_.data();
    for (std::size_t top = 0; top < size_; top += rows_at_once) {
      const Band band = bands_[top / rows_at_once];
      std::array<Real, rows_at_once> weights;
      for (std::size_t k = 0; k < rows_at_once; ++k) weights[k] = top + k < size_ ? weight_of(top + k) : Real(0.0);
      for (std::size_t i = band.first; i < band.end; ++i, ++column) {
        Real sum = load<Real>(sums + i * stride);
        FREEBOUND_UNROLL
        for (std::size_t k = 0; k < rows_at_once; ++k) sum = mul_add(Real((*column)[k]), weights[k], sum);
        store(sums + i * stride, sum);
      }
    }
  }

 private:
  /// So many rows share each load of a value, which leaves the multiplications as the limit.
  static constexpr std::size_t rows_at_once = 4;
  using Column = std::array<double, rows_at_once>;

  /// The columns in which any of those rows has a weight.
  struct Band {
    std::size_t first, end;
  };

  std::size_t size_ = 0;
  Array<Band> bands_;
  Array<Column> columns_;
};

}  // namespace freebound::FREEBOUND_DETAIL
