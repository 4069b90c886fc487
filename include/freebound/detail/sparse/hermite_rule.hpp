#pragma once

// The Gauss-Hermite nodes of a standard normal variable, for integrating over it and for differentiating along it.

#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/numerics/containers.hpp"
#include "freebound/detail/numerics/lanes.hpp"

namespace freebound::FREEBOUND_DETAIL::sparse {

/// An axis that has been refined n times has 2 n + 1 nodes, so that zero is always one of them.
class HermiteRule {
 public:
  Array<double> nodes, weights;

  /// The nodes are the roots of a Hermite polynomial, which lie in pairs around zero. They are more than
  /// 1 / sqrt(size) apart, so a scan by that step brackets each, and bisection finds it.
  explicit HermiteRule(std::size_t refinements) : nodes(2 * refinements + 1, 0.0) {
    constexpr int bisections = 54;
    const std::size_t size = nodes.size();
    const double step = 1 / std::sqrt(static_cast<double>(size));
    for (std::size_t k = refinements + 1; k < size; ++k) {
      const auto is_past = [&](double y) { return (polynomial(size, y) > 0) == ((size - k) % 2 == 1); };
      double low = nodes[k - 1] + step;
      while (!is_past(low + step)) low += step;
      double high = low + step;
      for (int n = 0; n < bisections; ++n) (is_past((low + high) / 2) ? high : low) = (low + high) / 2;
      nodes[size - 1 - k] = -(nodes[k] = low);
    }
    for (const double node : nodes)
      weights.push_back(1 / (static_cast<double>(size) * square(polynomial(size - 1, node))));
    for (std::size_t at = 0; at < size * size; ++at) modes_.push_back(polynomial(at / size, nodes[at % size]));
  }

  [[nodiscard]] std::size_t size() const { return nodes.size(); }

  /// Returns, by rows, the matrix that takes a polynomial's values at the nodes to its expected values, given that
  /// another standard normal variable, with this correlation, is at each node. That multiplies the n-th Hermite
  /// polynomial by the n-th power of the correlation, which is Mehler's formula.
  [[nodiscard]] Array<double> expectation(double correlation) const {
    Array<double> matrix(size() * size());
    double power = 1;
    for (std::size_t n = 0; n < size(); ++n, power *= correlation) {
      const double* const mode = &modes_[n * size()];
      for (std::size_t i = 0; i < size(); ++i) {
        for (std::size_t j = 0; j < size(); ++j) matrix[i * size() + j] += power * mode[i] * mode[j] * weights[j];
      }
    }
    return matrix;
  }

  /// Returns the weight of node j in a derivative of that polynomial at zero. The order is 0, 1 or 2.
  [[nodiscard]] double derivative_at_zero(std::size_t order, std::size_t j) const {
    double sum = 0;
    for (std::size_t n = order; n < size(); ++n) {
      const auto degree = static_cast<double>(n);
      const double factor = order == 0 ? 1 : std::sqrt(order == 1 ? degree : degree * (degree - 1));
      sum += factor * polynomial(n - order, 0) * polynomial(n, nodes[j]) * weights[j];
    }
    return sum;
  }

 private:
  /// The Hermite polynomials, scaled so that each has a mean square of one.
  static double polynomial(std::size_t degree, double y) {
    double before = 0;
    double value = 1;
    for (std::size_t n = 0; n < degree; ++n) {
      const auto k = static_cast<double>(n);
      before = std::exchange(value, (y * value - std::sqrt(k) * before) / std::sqrt(k + 1));
    }
    return value;
  }

  Array<double> modes_;  // [degree][node]
};

}  // namespace freebound::FREEBOUND_DETAIL::sparse
