#pragma once

// Polynomial interpolation on [0, 1], with which the integral-equation methods represent an exercise boundary. Values
// at any nodes are converted to a Chebyshev series, which can be summed at many points at once with SIMD.

#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <utility>

#include "freebound/detail/numerics/lanes.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The interpolating polynomial on a set of nodes, in barycentric form.
class Lagrange {
 public:
  /// With `has_root_at_zero`, the polynomial also passes through the origin.
  FREEBOUND_COLD explicit Lagrange(Array<double> nodes, bool has_root_at_zero = false)
      : nodes_(std::move(nodes)), has_root_at_zero_(has_root_at_zero), scales_(nodes_.size()) {
    for (std::size_t j = 0; j < nodes_.size(); ++j) {
      scales_[j] = has_root_at_zero ? nodes_[j] : 1;
      for (std::size_t k = 0; k < nodes_.size(); ++k) scales_[j] *= k == j ? 1 : nodes_[j] - nodes_[k];
    }
  }

  /// Returns the weight of each node's value in the polynomial's value at x.
  [[nodiscard]] FREEBOUND_COLD Array<double> weights_at(double x) const {
    double product = has_root_at_zero_ ? x : 1;
    for (const double node : nodes_) product *= x - node;
    Array<double> weights(nodes_.size());
    for (std::size_t j = 0; j < nodes_.size(); ++j)
      weights[j] = x == nodes_[j] ? 1 : product / ((x - nodes_[j]) * scales_[j]);
    return weights;
  }

  /// Returns the matrix, indexed [degree][node], that maps the values at the nodes to the coefficients of T_degree(2x -
  /// 1).
  [[nodiscard]] FREEBOUND_COLD Array<double> to_chebyshev() const {
    const std::size_t size = nodes_.size();
    const std::size_t terms = size + (has_root_at_zero_ ? 1 : 0);
    const auto count = static_cast<double>(terms);
    Array<double> matrix(terms * size);
    for (std::size_t k = 0; k < terms; ++k) {
      const double angle = std::numbers::pi * (static_cast<double>(k) + 0.5) / count;
      const Array<double> weights = weights_at((1 + std::cos(angle)) / 2);
      for (std::size_t degree = 0; degree < terms; ++degree) {
        const double wave = (degree == 0 ? 1 : 2) * std::cos(static_cast<double>(degree) * angle) / count;
        for (std::size_t j = 0; j < size; ++j) matrix[degree * size + j] += wave * weights[j];
      }
    }
    return matrix;
  }

 private:
  Array<double> nodes_;
  bool has_root_at_zero_;
  Array<double> scales_;
};

/// Returns `count` Chebyshev extreme points on [0, 1], ascending. Zero and the `skipped` points after it are left out.
FREEBOUND_COLD inline Array<double> chebyshev_nodes(std::size_t count, double skipped) {
  Array<double> nodes(count);
  for (std::size_t i = 0; i < count; ++i) {
    nodes[i] = square(std::sin(std::numbers::pi / 2 * (static_cast<double>(i + 1) + skipped) /
                               (static_cast<double>(count) + skipped)));
  }
  return nodes;
}

/// Finds the Chebyshev coefficients from the values at the nodes. `matrix` comes from Lagrange::to_chebyshev().
template <Lanes Real>
void fit_chebyshev(Span<const double> matrix, Span<const Real> values, Span<Real> coefficients) {
  for (std::size_t degree = 0; degree < coefficients.size(); ++degree) {
    Real sum = 0.0;
    for (std::size_t j = 0; j < values.size(); ++j) sum = mul_add(matrix[degree * values.size() + j], values[j], sum);
    coefficients[degree] = sum;
  }
}

/// Returns the sum of c_k T_k(2x - 1), by Clenshaw's recurrence.
template <Lanes Real, Lanes Point>
FREEBOUND_INLINE Point chebyshev_sum(Span<const Real> coefficients, const Point& x) {
  const Point twice = mul_add(4.0, x, -2.0);
  Point last = 0.0;
  Point before = 0.0;
  // Taking two terms at a time spares copying one result over the other.
  std::size_t degree = coefficients.size() - 1;
  if (degree % 2 == 1) last = coefficients[degree--];
  for (; degree > 0; degree -= 2) {
    before = mul_add(twice, last, coefficients[degree] - before);
    last = mul_add(twice, before, coefficients[degree - 1] - last);
  }
  return mul_add(0.5 * twice, last, coefficients[0] - before);
}

}  // namespace freebound::FREEBOUND_DETAIL
