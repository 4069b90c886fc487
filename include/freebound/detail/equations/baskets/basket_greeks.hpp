#pragma once

// Reads the price and Greeks of an option on several assets from a mesh in the coordinates z of principal_axes.hpp. The
// chain rule converts derivatives in z into each asset's delta and the matrix of gammas.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/equations/baskets/principal_axes.hpp"
#include "freebound/detail/pde/equation_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Today's values on the mesh.
template <std::size_t N>
struct BasketValues {
  PrincipalAxes<N> axes;
  pde::MeshNd<N> mesh;
  pde::Layer today;
  std::size_t ridge = 0;  ///< the index of the node on the first axis at which the value has a kink, or 0 if none

  [[nodiscard]] std::size_t nearest(const std::array<double, N>& point) const { return Patch(*this, point).nearest; }

  /// Returns the value and Greeks at a point z, whose spots are `spots`, from the polynomial through five nodes along
  /// each axis.
  [[nodiscard]] Sample at(const std::array<double, N>& point, Span<const double> spots) const {
    const Patch patch(*this, point);
    Sample result;
    const auto gamma = [&](std::size_t a, std::size_t b) -> double& {
      return result.sensitivities.at(AssetSlots{N}.gamma(a, b));
    };
    result.value = patch.derivative(today.values, N, N);
    std::array<double, N> by_log{};
    for (std::size_t k = 0; k < N; ++k) {
      for (std::size_t a = 0; a < N; ++a) by_log[a] += axes.inverse[k][a] * patch.derivative(today.values, k, N);
      for (std::size_t l = 0; l < N; ++l) {
        const double second = patch.derivative(today.values, k, l);
        for (std::size_t ab = 0; ab < N * N; ++ab)
          gamma(ab / N, ab % N) += axes.inverse[k][ab / N] * axes.inverse[l][ab % N] * second;
      }
    }
    result.theta = axes.rate() * result.value - patch.derivative(today.rate_of_change, N, N);
    for (std::size_t a = 0; a < N; ++a) {
      result.theta -= axes.drift(a) * by_log[a];
      result.sensitivities.at(AssetSlots::delta(a)) = by_log[a] / spots[a];
      gamma(a, a) -= by_log[a];
      for (std::size_t b = 0; b < N; ++b) gamma(a, b) /= spots[a] * spots[b];
    }
    if (!today.floor.empty() && today.values[patch.nearest] <= today.floor[patch.nearest] &&
        today.floor[patch.nearest] != 0)
      result.theta = 0;
    return result;
  }

  /// Returns the value and Greeks at any spots that the mesh covers.
  [[nodiscard]] Sample at(Span<const double> spots) const {
    constexpr double covered = 3.5;
    std::array<double, N> point{};
    for (std::size_t a = 0; a < N; ++a) {
      check_positive("spot", spots[a]);
      for (std::size_t k = 0; k < N; ++k) point[k] += axes.inverse[k][a] * std::log(spots[a] / axes.spot[a]);
    }
    for (const double z : point)
      check_range("the distance of spot from today's, in deviations,", std::abs(z), 0, covered);
    return at(point, spots);
  }

  /// Returns the first and second derivatives along a direction, at z = 0.
  [[nodiscard]] std::pair<double, double> along(const std::array<double, N>& direction) const {
    const Patch patch(*this, {});
    std::pair<double, double> result{};
    for (std::size_t k = 0; k < N; ++k) {
      result.first += direction[k] * patch.derivative(today.values, k, N);
      for (std::size_t l = 0; l < N; ++l)
        result.second += direction[k] * direction[l] * patch.derivative(today.values, k, l);
    }
    return result;
  }

 private:
  /// The nodes around a point, with their interpolation weights. They are kept to one side of the kink at `ridge`.
  struct Patch {
    static constexpr std::size_t count = 5;
    std::array<std::array<Taylor, count>, N> weights{};
    std::array<std::size_t, N> stride;
    std::size_t corner = 0, nearest = 0;

    Patch(const BasketValues& nodes, const std::array<double, N>& point) : stride(nodes.mesh.shape.stride) {
      for (std::size_t k = 0; k < N; ++k) {
        const Array<double>& axis = nodes.mesh.states[k];
        const std::size_t cell = find_cell(axis, point[k]);
        const std::size_t node = point[k] - axis[cell] < axis[cell + 1] - point[k] ? cell : cell + 1;
        std::size_t start = std::clamp(node, count / 2, axis.size() - 1 - count / 2) - count / 2;
        const bool straddles = k == 0 && start < nodes.ridge && nodes.ridge + 1 < start + count;
        if (straddles)
          start = std::min(cell >= nodes.ridge ? nodes.ridge : std::max(nodes.ridge + 1, count) - count,
                           axis.size() - count);
        corner += start * stride[k];
        nearest += node * stride[k];
        for (std::size_t j = 0; j < count; ++j) {
          std::array<double, count> unit{};
          unit[j] = 1;
          weights[k][j] = interpolate(Span<const double>(axis).subspan(start, count), unit, point[k]);
        }
      }
    }

    /// Differentiates the interpolant along two axes. Passing N for an axis leaves that derivative out.
    [[nodiscard]] double derivative(const Field& field, std::size_t first_axis, std::size_t second_axis) const {
      std::array<std::size_t, N + 1> orders{};
      ++orders[first_axis];
      ++orders[second_axis];
      double total = 0;
      for (std::size_t code = 0; code < (N == 2 ? count * count : count * count * count); ++code) {
        double weight = 1;
        std::size_t offset = corner;
        for (std::size_t k = 0, rest = code; k < N; ++k, rest /= count) {
          const Taylor& w = weights[k][rest % count];
          weight *= orders[k] == 0 ? w.value : (orders[k] == 1 ? w.slope : w.curvature);
          offset += rest % count * stride[k];
        }
        total += weight * field[offset];
      }
      return total;
    }
  };
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
