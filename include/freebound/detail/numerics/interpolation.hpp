#pragma once

// Local polynomial interpolation on non-uniform nodes, used to read a value, delta and gamma between the nodes of a
// mesh.

#include <algorithm>
#include <array>
#include <cstddef>

#include "freebound/detail/numerics/containers.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A function's value and first two derivatives at a point.
struct Taylor {
  double value = 0, slope = 0, curvature = 0;
};

inline constexpr std::size_t max_interpolation_nodes = 6;

/// Evaluates at `x` the polynomial through up to six points, and its first two derivatives, in Newton's form.
FREEBOUND_NOINLINE inline Taylor interpolate(Span<const double> nodes, Span<const double> values, double x) {
  const std::size_t size = nodes.size();
  std::array<double, max_interpolation_nodes> differences{};
  std::copy(values.begin(), values.end(), differences.begin());
  for (std::size_t order = 1; order < size; ++order) {
    for (std::size_t i = size - 1; i >= order; --i) {
      differences[i] = (differences[i] - differences[i - 1]) / (nodes[i] - nodes[i - order]);
    }
  }
  Taylor result;
  for (std::size_t i = size; i-- > 0;) {
    const double offset = x - nodes[i];
    result = {result.value * offset + differences[i], result.slope * offset + result.value,
              result.curvature * offset + 2 * result.slope};
  }
  return result;
}

/// Returns the i with nodes[i] <= x < nodes[i + 1], or the nearest cell if x is outside. The nodes must ascend.
inline std::size_t find_cell(Span<const double> nodes, double x) {
  return static_cast<std::size_t>(std::upper_bound(nodes.begin() + 1, nodes.end() - 1, x) - nodes.begin()) - 1;
}

/// Returns the index of the first of `count` nodes that are centred on a cell, but kept within [first, last).
inline std::size_t stencil_start(std::size_t cell, std::size_t count, std::size_t first, std::size_t last) {
  return std::clamp(cell + 1, first + count / 2, last - count + count / 2) - count / 2;
}

/// Evaluates at `x` the polynomial through the `count` nodes around it.
inline Taylor interpolate_near(Span<const double> nodes, Span<const double> values, double x, std::size_t count) {
  const std::size_t start = stencil_start(find_cell(nodes, x), count, 0, nodes.size());
  return interpolate(nodes.subspan(start, count), values.subspan(start, count), x);
}

/// Returns the Lagrange basis polynomial of node j, evaluated at x.
inline double lagrange_weight(Span<const double> nodes, std::size_t j, double x) {
  double weight = 1;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    if (k != j) weight *= (x - nodes[k]) / (nodes[j] - nodes[k]);
  }
  return weight;
}

}  // namespace freebound::FREEBOUND_DETAIL
