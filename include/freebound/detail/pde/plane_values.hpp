#pragma once

// Converts between a function of two states and its values on a mesh: interpolation one way, and sampling with
// corrections for kinks and jumps the other.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/pde/equation_nd.hpp"
#include "freebound/detail/pde/nodal_values.hpp"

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

/// Sets the values at the nodes from a function that has kinks and jumps (breaks) along curves.
///
/// Each line of nodes that crosses such a curve can correct for it, as nodal_values.hpp does in one dimension. The
/// lines along the two axes share the correction. Each takes the squared cosine of its angle to the curve's normal,
/// measured in cells, so a curve parallel to one axis is corrected wholly by the lines that cross it.
template <std::size_t Dims>
class PlaneSampler {
 public:
  /// `size` is a typical value of f.
  PlaneSampler(const MeshNd<Dims>& mesh, const std::array<Metric, Dims>& metrics, double size, FunctionOfTwo f)
      : mesh_(mesh), metrics_(metrics), size_(size), f_(f) {}

  void set(Field& values) const {
    for (std::size_t i = 0; i < mesh_.shape.size[0]; ++i) {
      for (std::size_t j = 0; j < mesh_.shape.size[1]; ++j)
        values[i * mesh_.shape.stride[0] + j] = f_(mesh_.states[0][i], mesh_.states[1][j]);
    }
    for (std::size_t along = 0; along < Dims; ++along) {
      for (std::size_t line = 0; line < mesh_.shape.size[1 - along]; ++line) correct_line(along, line, values);
    }
  }

 private:
  [[nodiscard]] auto on_line(std::size_t along, double other) const {
    return [=, this](double x) { return along == 0 ? f_(x, other) : f_(other, x); };
  }

  void correct_line(std::size_t along, std::size_t line, Field& values) const {
    const Array<double>& states = mesh_.states[along];
    const Array<double>& others = mesh_.states[1 - along];
    const auto f = on_line(along, others[line]);
    const auto beside = on_line(along, others[line] + offset_share * (others[line > 0 ? line - 1 : 1] - others[line]));
    for (double at : breaks_on_mesh(f, states, size_)) {
      std::size_t cell = find_cell(states, at);
      const double width = states[cell + 1] - states[cell];
      const double blur = kink_width * metrics_[along].magnitude(at);
      const auto measured = [&](FunctionOfOne g, double x) {
        return measure_break(g, x - blur, x + blur, slope_probe * width);
      };
      const auto size_of = [&](const Break& change) { return std::abs(change.value) + width * std::abs(change.slope); };
      const Break change = measured(f, at);
      const double moved = locate_break(beside, at - search_share * width, at + search_share * width);
      if (size_of(measured(beside, moved)) < size_of(change) / 2) continue;  // The curve runs along this line.
      // A node on the break belongs to the side whose value it has.
      for (const std::size_t node : {cell, cell + 1}) {
        if (std::abs(states[node] - at) > blur) continue;
        cell = std::abs(f(states[node]) - f(at - blur)) <= std::abs(f(states[node]) - f(at + blur)) ? node : node - 1;
        break;
      }
      const double share = 1 / (1 + square((moved - at) / (width * offset_share)));
      correct_for_break(states, {values.data() + line * mesh_.shape.stride[1 - along], mesh_.shape.stride[along]}, cell,
                        at, {share * change.value, share * change.slope});
    }
  }

  /// The curve's direction is found by locating the break again on a parallel line, `offset_share` of a cell away. That
  /// search covers `search_share` of a cell to each side.
  static constexpr double offset_share = 1e-4, search_share = 0.05;

  const MeshNd<Dims>& mesh_;
  std::array<Metric, Dims> metrics_;
  double size_;
  FunctionOfTwo f_;
};

}  // namespace freebound::FREEBOUND_DETAIL::pde
