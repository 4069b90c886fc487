#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "freebound/grid_nd/asset_axes.hpp"
#include "freebound/grid_nd/plan_nd.hpp"

namespace freebound {

namespace detail {

template <std::size_t N>
struct AssetNodes {
  AssetAxes<N> axes;
  std::array<std::vector<double>, N> z;
  Shape<N> shape;
  std::size_t ridge = 0;  ///< the place on the first axis where the value has a kink, or 0

  [[nodiscard]] std::size_t nearest(const std::array<double, N>& point) const { return Patch(*this, point).nearest; }

  /// The value and Greeks today at a point z, from the polynomial through five nodes along each axis.
  [[nodiscard]] AssetGreeks<N> at(const Solved& solved, const std::array<double, N>& point,
                                  const std::array<double, N>& spots) const {
    const Patch patch(*this, point);
    AssetGreeks<N> result;
    result.value = patch.derivative(solved.values, N, N);
    std::array<double, N> by_log{};
    for (std::size_t k = 0; k < N; ++k) {
      for (std::size_t a = 0; a < N; ++a) by_log[a] += axes.inverse[k][a] * patch.derivative(solved.values, k, N);
      for (std::size_t l = 0; l < N; ++l) {
        const double second = patch.derivative(solved.values, k, l);
        for (std::size_t ab = 0; ab < N * N; ++ab)
          result.gamma[ab / N][ab % N] += axes.inverse[k][ab / N] * axes.inverse[l][ab % N] * second;
      }
    }
    result.theta = axes.rate * result.value - patch.derivative(solved.rate_of_change, N, N);
    for (std::size_t a = 0; a < N; ++a) {
      result.theta -= axes.drift[a] * by_log[a];
      result.delta[a] = by_log[a] / spots[a];
      result.gamma[a][a] -= by_log[a];
      for (std::size_t b = 0; b < N; ++b) result.gamma[a][b] /= spots[a] * spots[b];
    }
    if (solved.is_exercisable && solved.values[patch.nearest] <= solved.exercise[patch.nearest] &&
        solved.exercise[patch.nearest] != 0)
      result.theta = 0;
    return result;
  }

  /// The first and second derivative at z = 0 along a direction.
  [[nodiscard]] std::pair<double, double> along(const Field& field, const std::array<double, N>& direction) const {
    const Patch patch(*this, {});
    std::pair<double, double> result{};
    for (std::size_t k = 0; k < N; ++k) {
      result.first += direction[k] * patch.derivative(field, k, N);
      for (std::size_t l = 0; l < N; ++l) result.second += direction[k] * direction[l] * patch.derivative(field, k, l);
    }
    return result;
  }

 private:
  struct Patch {
    static constexpr std::size_t count = 5;
    std::array<std::array<Taylor, count>, N> weights{};
    std::array<std::size_t, N> stride;
    std::size_t corner = 0, nearest = 0;

    Patch(const AssetNodes& nodes, const std::array<double, N>& point) : stride(nodes.shape.stride) {
      for (std::size_t k = 0; k < N; ++k) {
        const std::vector<double>& axis = nodes.z[k];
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
          weights[k][j] = interpolate(std::span(axis).subspan(start, count), unit, point[k]);
        }
      }
    }

    /// Axis N stands for none.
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

}  // namespace detail

/// Today's solution on several assets, at any spots within three and a half deviations of today's along each principal
/// axis; others are refused.
template <std::size_t N>
class AssetSolution {
 public:
  using Spots = std::array<double, N>;

  AssetSolution(detail::AssetNodes<N> nodes, detail::Solved solved, double error)
      : nodes_(std::move(nodes)), solved_(std::move(solved)), error_(error) {}

  [[nodiscard]] double value(const Spots& spots) const { return at(spots).value; }
  [[nodiscard]] Spots delta(const Spots& spots) const { return at(spots).delta; }
  [[nodiscard]] std::array<Spots, N> gamma(const Spots& spots) const { return at(spots).gamma; }
  [[nodiscard]] double theta(const Spots& spots) const { return at(spots).theta; }

  /// The error estimate of the value at today's spots; NaN after one solve of a fixed size.
  [[nodiscard]] double error() const { return error_; }

 private:
  [[nodiscard]] AssetGreeks<N> at(const Spots& spots) const {
    constexpr double covered = 3.5;
    Spots point{};
    for (std::size_t a = 0; a < N; ++a) {
      detail::check_positive("spot", spots[a]);
      for (std::size_t k = 0; k < N; ++k)
        point[k] += nodes_.axes.inverse[k][a] * std::log(spots[a] / nodes_.axes.spot[a]);
    }
    for (const double z : point)
      detail::check_range("the distance of spot from today's, in deviations,", std::abs(z), 0, covered);
    return nodes_.at(solved_, point, spots);
  }

  detail::AssetNodes<N> nodes_;
  detail::Solved solved_;
  double error_;
};

}  // namespace freebound
