#pragma once

// The collocation nodes and quadrature weights for one piece of the exercise boundary, that is, for a span of time over
// which ln(boundary) is one polynomial b. BoundaryPiece solves for b with them.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/integral/collocation.hpp"
#include "freebound/detail/integral/dated/date_values.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

inline constexpr std::size_t most_piece_nodes = whole_registers(resolutions.back().nodes);

/// A number for each node of a piece.
using Nodal = std::array<double, most_piece_nodes>;

/// The constants of a piece at one level of `resolutions`.
///
/// As in Collocation, the boundary is a polynomial in z = (time back / length)^(1/4), where time runs back from the
/// piece's end. Here its value at z = 0 is not fixed, since the boundary may jump there.
struct PieceRule {
  std::size_t size, stride;  ///< the number of nodes, and that number rounded up to whole SIMD registers
  Array<double> root;        ///< sqrt(time back / length) at each node, padded with copies of the last
  Array<double> weight;      ///< each node's share of the time
  RootRule inner;
  Array<double> basis;  ///< [point k][node j][node i]: the weight of b_j in b(t_i - u_k)
  Array<double> to_chebyshev;

  static const PieceRule& at(std::size_t level) { return table_at<PieceRule, resolutions.size()>(level); }

  [[nodiscard]] Nodal series_of(const Nodal& values) const {
    Nodal series;
    fit_chebyshev<double>(to_chebyshev, {values.data(), size}, {series.data(), size});
    return series;
  }

  /// Returns the boundary at the k-th inner point of each node in the register that starts with the node `first`.
  [[nodiscard]] FREEBOUND_INLINE Points at_inner_point(const Nodal& boundary, std::size_t k, std::size_t first) const {
    Points sum = 0.0;
    for (std::size_t j = 0; j < size; ++j)
      sum = mul_add(load<Points>(&basis[(k * size + j) * stride + first]), boundary[j], sum);
    return sum;
  }

  FREEBOUND_COLD explicit PieceRule(std::size_t level)
      : size(resolutions.at(level).nodes),
        stride(whole_registers(size)),
        inner(resolutions.at(level).points),
        basis(inner.size * size * stride) {
    Array<double> z = chebyshev_nodes(size, 1);
    const Lagrange polynomial(z);
    to_chebyshev = polynomial.to_chebyshev();
    z.resize(stride, 1);
    for (const double node : z) root.push_back(square(node));
    for (std::size_t i = 0; i < size; ++i)
      weight.push_back((square(root[std::min(i + 1, size - 1)]) - (i > 0 ? square(root[i - 1]) : -square(root[0]))) /
                       2);
    for (std::size_t k = 0; k < inner.size; ++k) {
      for (std::size_t i = 0; i < stride; ++i) {
        const Array<double> weights = polynomial.weights_at(z[i] * std::sqrt(std::sqrt(1 - square(inner.root[k]))));
        for (std::size_t j = 0; j < size; ++j) basis[(k * size + j) * stride + i] = weights[j];
      }
    }
  }
};

}  // namespace freebound::FREEBOUND_DETAIL::dated
