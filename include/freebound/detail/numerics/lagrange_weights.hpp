#pragma once

// The weights of local polynomial interpolation on fixed nodes, for reading many sets of values at the same points.

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

#include "freebound/detail/numerics/interpolation.hpp"
#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Beyond the nodes it extrapolates along a straight line. It remembers the last point and its cell, so it must not be
/// shared between threads.
class LagrangeWeights {
 public:
  /// The value at a point is the sum of weight[j] times the value at node first + j. On a node, `count` is 1.
  struct Weights {
    std::size_t first = 0, count = 1;
    std::size_t piece = 0;  ///< the number of corners below the point, counting each twice
    std::array<double, max_interpolation_nodes> weight{1};
  };

  LagrangeWeights() = default;

  /// Each polynomial passes through up to `most` of the ascending nodes. The values may have a kink or jump within each
  /// of the cells `corners`, which ascend too, so no polynomial reaches across one.
  LagrangeWeights(Array<double> nodes, std::size_t most, Span<const std::size_t> corners = {})
      : nodes_(std::move(nodes)), cells_(nodes_.size() - 1) {
    std::size_t passed = 0;
    for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
      const bool is_corner = passed < corners.size() && corners[passed] == cell;
      const std::size_t first = is_corner ? cell : (passed > 0 ? corners[passed - 1] + 1 : 0);
      const std::size_t end = is_corner ? cell + 2 : (passed < corners.size() ? corners[passed] + 1 : nodes_.size());
      cells_[cell] = stencil(cell, std::min(most, end - first), first, end);
      cells_[cell].piece = 2 * passed + (is_corner ? 1 : 0);
      passed += is_corner ? 1 : 0;
    }
  }

  [[nodiscard]] const Array<double>& nodes() const { return nodes_; }

  /// The result is valid until the next call.
  FREEBOUND_INLINE const Weights& at(double x) {
    if (x != last_point_ && !cells_.empty()) find(last_point_ = x);
    return last_;
  }

 private:
  /// Where the cells widen fast, a polynomial of high degree would magnify errors, so it takes fewer nodes. The
  /// result's weights are the reciprocals of the denominators in Lagrange's formula.
  [[nodiscard]] Weights stencil(std::size_t cell, std::size_t count, std::size_t first, std::size_t end) const {
    constexpr double widest_ratio = 6;  // of the widest cell to the narrowest
    const auto start = [&] { return std::clamp(cell + 1, first + count / 2, end - count + count / 2) - count / 2; };
    const auto is_uneven = [&] {
      double least = nodes_[cell + 1] - nodes_[cell];
      double most = least;
      for (std::size_t i = start(); i + 1 < start() + count; ++i) {
        least = std::min(least, nodes_[i + 1] - nodes_[i]);
        most = std::max(most, nodes_[i + 1] - nodes_[i]);
      }
      return most > widest_ratio * least;
    };
    while (count > 2 && is_uneven()) count = std::max<std::size_t>(count - 2, 2);
    Weights result{start(), count};
    const double* const x = &nodes_[result.first];
    const double unit = 1 / (nodes_[cell + 1] - nodes_[cell]);
    for (std::size_t j = 0; j < count; ++j) {
      double product = 1;
      for (std::size_t k = 0; k < count; ++k) product *= k == j ? 1 : unit * (x[j] - x[k]);
      result.weight[j] = 1 / product;
    }
    return result;
  }

  FREEBOUND_INLINE void find(double x) {
    const auto holds = [&](std::size_t cell) { return x >= nodes_[cell] && x < nodes_[cell + 1]; };
    if (!holds(cell_)) cell_ = cell_ + 1 < cells_.size() && holds(cell_ + 1) ? cell_ + 1 : find_cell(nodes_, x);
    const Weights& stencil = cells_[cell_];
    const double unit = 1 / (nodes_[cell_ + 1] - nodes_[cell_]);
    last_.piece = stencil.piece;
    if (x == nodes_[cell_] || x == nodes_.back()) {
      last_.first = x == nodes_[cell_] ? cell_ : cell_ + 1;
      last_.count = 1;
      last_.weight[0] = 1;
      last_.piece -= stencil.piece % 2;  // This node ends the piece below a corner.
    } else if (!holds(cell_)) {
      const double share = unit * (x - nodes_[cell_]);
      last_ = {cell_, 2, stencil.piece, {1 - share, share}};
    } else {
      last_.first = stencil.first;
      last_.count = stencil.count;
      // Each weight is the product of the distances to all the other nodes, over its denominator.
      std::array<double, max_interpolation_nodes> d;
      FREEBOUND_UNROLL
      for (std::size_t j = 0; j < d.size(); ++j) d[j] = j < stencil.count ? unit * (x - nodes_[stencil.first + j]) : 1;
      const std::array pairs{d[0] * d[1], d[2] * d[3], d[4] * d[5]};
      const std::array others{pairs[1] * pairs[2], pairs[0] * pairs[2], pairs[0] * pairs[1]};
      FREEBOUND_UNROLL
      for (std::size_t j = 0; j < d.size(); ++j) last_.weight[j] = stencil.weight[j] * d[j ^ 1U] * others[j / 2];
    }
  }

  Array<double> nodes_;
  Array<Weights> cells_;
  std::size_t cell_ = 0;
  double last_point_ = -1e308;
  Weights last_;
};

}  // namespace freebound::FREEBOUND_DETAIL
