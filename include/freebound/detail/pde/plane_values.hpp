#pragma once

// Interpolates the values on a mesh of two states.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/pde/equation_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

using FunctionOfTwo = FunctionRef<double(double, double)>;

/// Interpolates a field at a point, by the bicubic through the sixteen nodes around it.
template <std::size_t Dims>
double interpolate_on(const MeshNd<Dims>& mesh, const Field& field, const std::array<double, Dims>& point) {
  constexpr std::size_t count = 4;
  std::array<std::array<double, count>, Dims> weights{};
  std::size_t corner = 0;
  for (std::size_t k = 0; k < Dims; ++k) {
    const Array<double>& states = mesh.states[k];
    const std::size_t start = stencil_start(find_cell(states, point[k]), count, 0, states.size());
    corner += start * mesh.shape.stride[k];
    for (std::size_t j = 0; j < count; ++j) weights[k][j] = lagrange_weight({&states[start], count}, j, point[k]);
  }
  double sum = 0;
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < count; ++j)
      sum += weights[0][i] * weights[1][j] * field[corner + i * mesh.shape.stride[0] + j];
  }
  return sum;
}

/// Writes the values along the first axis at any value of the second state, by cubic interpolation across the four
/// nearest lines of nodes.
template <std::size_t Dims>
void interpolate_across(const MeshNd<Dims>& mesh, const Field& field, double second, Span<double> line) {
  constexpr std::size_t count = 4;
  const Array<double>& states = mesh.states[1];
  const std::size_t start = stencil_start(find_cell(states, second), count, 0, states.size());
  std::fill(line.begin(), line.end(), 0.0);
  for (std::size_t j = 0; j < count; ++j) {
    const double weight = lagrange_weight({&states[start], count}, j, second);
    for (std::size_t i = 0; i < line.size(); ++i) line[i] += weight * field[i * mesh.shape.stride[0] + start + j];
  }
}

}  // namespace freebound::FREEBOUND_DETAIL::pde
