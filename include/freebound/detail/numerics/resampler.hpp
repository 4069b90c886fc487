#pragma once

// Interpolation from one set of nodes to another, with the weights computed once.

#include <array>
#include <cstddef>

#include "freebound/detail/numerics/interpolation.hpp"
#include "freebound/detail/numerics/lanes.hpp"

namespace freebound::FREEBOUND_DETAIL {

class Resampler {
 public:
  Resampler() = default;
  /// It uses the cubic through the four nearest nodes. If `is_linear_below`, a point below the first node is read from
  /// the straight line through the first two.
  Resampler(Span<const double> from, Span<const double> to, bool is_linear_below = false) {
    for (const double x : to) {
      Entry entry{stencil_start(find_cell(from, x), cubic, 0, from.size()), {}};
      const Span<const double> nodes = from.subspan(entry.start, is_linear_below && x < from.front() ? 2 : cubic);
      for (std::size_t j = 0; j < nodes.size(); ++j) entry.weights[j] = lagrange_weight(nodes, j, x);
      entries_.push_back(entry);
    }
  }

  /// Returns the value at target node i, from the values at the source nodes.
  template <Lanes Real = double>
  [[nodiscard]] Real at(std::size_t i, Span<const Real> values) const {
    const Entry& entry = entries_[i];
    Real sum = 0.0;
    for (std::size_t j = 0; j < cubic; ++j) sum += entry.weights[j] * values[entry.start + j];
    return sum;
  }

 private:
  static constexpr std::size_t cubic = 4;
  struct Entry {
    std::size_t start;
    std::array<double, cubic> weights;
  };
  Array<Entry> entries_;
};

}  // namespace freebound::FREEBOUND_DETAIL
