#pragma once

// Interpolates a grid's values between its nodes, as is needed when a dividend or another event moves the state.

#include <cstddef>

#include "freebound/detail/numerics/containers.hpp"
#include "freebound/detail/numerics/interpolation.hpp"
#include "freebound/detail/numerics/peaks.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Local cubic interpolation on ascending nodes, with linear extrapolation beyond them. Successive calls at nearby
/// points are fast, because the object remembers the last cell; it must therefore not be shared between threads.
/// Fitting again to as many nodes allocates nothing.
class PiecewiseCubic {
 public:
  void reserve(std::size_t size) {
    for (auto* table : {&nodes_, &values_, &first_, &second_, &third_}) table->reserve(size);
  }

  /// Fits four or more points. The values may have a kink at any node that is one of the `peaks`, so no cubic reaches
  /// across such a node.
  void fit(Span<const double> nodes, Span<const double> values, Span<const Peak> peaks = {}) {
    corners_.clear();
    for (const Peak& peak : peaks) {
      const std::size_t cell = find_cell(nodes, peak.state);
      if (nodes[cell] == peak.state) corners_.push_back(cell);
    }
    nodes_.assign(nodes.begin(), nodes.end());
    values_.assign(values.begin(), values.end());
    divide(values_, 1, first_);
    divide(first_, 2, second_);
    divide(second_, 3, third_);
    cell_ = 0;
  }

  double operator()(double x) const {
    if (x <= nodes_.front()) return values_.front() + first_.front() * (x - nodes_.front());
    if (x >= nodes_.back()) return values_.back() + first_.back() * (x - nodes_.back());
    const std::size_t i = first_node_for(x);
    return values_[i] +
           (x - nodes_[i]) * (first_[i] + (x - nodes_[i + 1]) * (second_[i] + (x - nodes_[i + 2]) * third_[i]));
  }

  /// The transpose of evaluating at x: shares `weight` among the nodes whose values make the result there.
  void spread(double x, double weight, Span<double> weights) const {
    const bool is_inside = x > nodes_.front() && x < nodes_.back();
    const std::size_t count = is_inside ? 4 : 2;
    const std::size_t i = is_inside ? first_node_for(x) : (x <= nodes_.front() ? 0 : nodes_.size() - 2);
    for (std::size_t j = 0; j < count; ++j) weights[i + j] += weight * lagrange_weight({&nodes_[i], count}, j, x);
  }

 private:
  /// Returns the first of the four nodes through which the cubic at x passes.
  std::size_t first_node_for(double x) const {
    while (nodes_[cell_ + 1] < x) ++cell_;
    while (nodes_[cell_] > x) --cell_;
    std::size_t first = 0;
    std::size_t end = nodes_.size();
    for (const std::size_t corner : corners_) {
      if (corner <= cell_ && corner > first && corner + 4 <= end) first = corner;
      if (corner > cell_ && corner < end && corner >= first + 3) end = corner + 1;
    }
    return stencil_start(cell_, 4, first, end);
  }

  /// Computes the divided differences of one order from those of the order below.
  void divide(const Array<double>& from, std::size_t order, Array<double>& to) const {
    to.resize(from.size() - 1);
    for (std::size_t i = 0; i < to.size(); ++i) to[i] = (from[i + 1] - from[i]) / (nodes_[i + order] - nodes_[i]);
  }

  Array<double> nodes_, values_, first_, second_, third_;
  Array<std::size_t> corners_;
  mutable std::size_t cell_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL
