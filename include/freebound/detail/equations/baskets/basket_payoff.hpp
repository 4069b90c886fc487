#pragma once

// Evaluates a payoff on several assets at the nodes of a mesh on their principal axes or their spots. It gives the
// terminal values, the American floor and the Bermudan exercise step, with smoothing where a kink falls between nodes.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/equations/baskets/basket_frame.hpp"
#include "freebound/detail/numerics/tridiagonal.hpp"
#include "freebound/detail/pde/equation_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Axes is PrincipalAxes or SpotAxes. All the values that this class writes are multiplied by `Axes::discount`.
template <std::size_t N, class Axes>
class BasketPayoff {
 public:
  BasketPayoff(const BasketTerms<N>& contract, const Axes& axes, const pde::MeshNd<N>& mesh)
      : contract_(contract), axes_(axes), z_(mesh.states), shape_(mesh.shape) {}

  void fill(Field& field, double time) const {
    const std::array<double, N> centre = axes_.centre(time);
    const double discount = axes_.discount(time);
    // A spot is a product of one factor from each axis. The factors for every asset and node are kept in
    // one array, padded to whole SIMD registers.
    std::array<std::size_t, N + 1> first{};
    for (std::size_t k = 0; k < N; ++k) first[k + 1] = first[k] + (k + 1 < N ? shape_.size[k] : shape_.row_length);
    Array<double> factors;
    factors.reserve(N * first[N] + register_width);
    factors.resize(N * first[N]);
    for (std::size_t ak = 0; ak < N * N; ++ak) {
      const std::size_t a = ak / N;
      const std::size_t k = ak % N;
      for (std::size_t i = 0; i < z_[k].size(); ++i)
        factors[a * first[N] + first[k] + i] = axes_.exponent(a, k, z_[k][i]);
    }
    transform_on_lanes(factors, [](const NarrowPack& x) { return exp(x); });
    for (std::size_t start = 0; start < shape_.total; start += shape_.row_length) {
      std::array<double, N> row = centre;
      for (std::size_t k = 0; k + 1 < N; ++k) {
        for (std::size_t a = 0, i = shape_.index(start, k); a < N; ++a) row[a] *= factors[a * first[N] + first[k] + i];
      }
      for (std::size_t j = 0; j < shape_.row_length; j += register_width) {
        std::array<NarrowPack, N> spots;
        for (std::size_t a = 0; a < N; ++a)
          spots[a] = row[a] * load<NarrowPack>(&factors[a * first[N] + first[N - 1] + j]);
        field.set(start + j, discount * contract_(spots));
      }
    }
  }

  /// Writes the payoff at expiry. A kink between nodes would make the error erratic, so the cells near a kink take the
  /// payoff's average. A kink shows as a second difference well above the geometric mean of those to each side, which a
  /// sum of exponentials never has. Smooth cells must not be taken for kinks, since averaging them on only the coarser
  /// meshes would spoil the extrapolation.
  void fill_smoothed(Field& values, double typical_spot) const {
    Field point_values(shape_);
    fill(point_values, contract_.expiry());
    values = point_values;
    std::array<Array<Stencil<double>>, N> bends;
    for (std::size_t k = 0; k < N; ++k) {
      bends[k].resize(z_[k].size());
      for (std::size_t i = 1; axes_.diffusion[k] > 0 && i + 1 < z_[k].size(); ++i)
        bends[k][i] = second_derivative(z_[k][i] - z_[k][i - 1], z_[k][i + 1] - z_[k][i]);
    }
    for_each_inner_node(3, [&](std::size_t at, const std::array<std::size_t, N>& index) {
      bool is_rough = false;
      for (std::size_t k = 0; k < N; ++k) {
        const std::size_t stride = shape_.stride[k];
        const auto bend = [&](std::size_t offset, std::size_t i) {
          return std::abs(
              bends[k][i](point_values[offset - stride], point_values[offset], point_values[offset + stride]));
        };
        const double rounding = -1e-13 * bends[k][index[k]].centre * (typical_spot + std::abs(point_values[at]));
        const double around = std::sqrt(bend(at - 2 * stride, index[k] - 2) * bend(at + 2 * stride, index[k] + 2));
        is_rough |= bend(at, index[k]) > 1.5 * around + rounding;
      }
      if (is_rough) values[at] = cell_average(index);
    });
  }

  /// Replaces the values by max(value, payoff). In a cell where the two cross, the maximum is averaged over the cell as
  /// if their difference were linear.
  void exercise(Field& values, double time) const {
    Field gain(shape_);
    fill(gain, time);
    shape_.for_each_node([&](std::size_t at) { gain[at] -= values[at]; });
    shape_.for_each_node([&](std::size_t at) { values[at] += std::max(gain[at], 0.0); });
    for_each_inner_node(1, [&](std::size_t at, const std::array<std::size_t, N>& /*index*/) {
      double change = 0;
      bool crosses = false;
      for (const std::size_t stride : shape_.stride) {
        change += square((gain[at + stride] - gain[at - stride]) / 2);
        crosses |= gain[at + stride] * gain[at] <= 0 || gain[at - stride] * gain[at] <= 0;
      }
      if (crosses && change > 4 * square(gain[at]))
        values[at] += square(std::sqrt(change) / 2 - std::abs(gain[at])) / (2 * std::sqrt(change));
    });
  }

 private:
  /// Calls visit(offset, index) for the nodes at least `margin` from every edge.
  template <class Visit>
  void for_each_inner_node(std::size_t margin, Visit&& visit) const {
    for (std::size_t start = 0; start < shape_.total; start += shape_.row_length) {
      std::array<std::size_t, N> index{};
      bool inside = true;
      for (std::size_t k = 0; k + 1 < N; ++k) {
        index[k] = shape_.index(start, k);
        inside &= index[k] >= margin && index[k] + margin < shape_.size[k];
      }
      for (index.back() = margin; inside && index.back() + margin < shape_.size.back(); ++index.back())
        visit(start + index.back(), index);
    }
  }

  /// Averages the payoff over a cell by the midpoint rule. The points along the last axis are evaluated together by
  /// SIMD.
  [[nodiscard]] double cell_average(const std::array<std::size_t, N>& index) const {
    constexpr std::size_t points = 8;
    constexpr std::size_t outer_points = N == 2 ? 8 : 4;
    const auto place = [&](std::size_t k, std::size_t point, std::size_t count) {
      const double* const z = &z_[k][index[k]];
      return z[0] + (z[1] - z[-1]) / 2 * ((static_cast<double>(point) + 0.5) / static_cast<double>(count) - 0.5);
    };
    const std::array<double, N> centre = axes_.centre(contract_.expiry());
    NarrowPack sum = 0.0;
    constexpr std::size_t lines = N == 2 ? outer_points : outer_points * outer_points;
    for (std::size_t first = 0; first < points; first += register_width) {
      std::array<NarrowPack, N> along;
      for (std::size_t a = 0; a < N; ++a)
        along[a] = gather<NarrowPack>(
            [&](std::size_t lane) { return axes_.exponent(a, N - 1, place(N - 1, first + lane, points)); });
      for (std::size_t line = 0; line < lines; ++line) {
        std::array<NarrowPack, N> spots;
        for (std::size_t a = 0; a < N; ++a) {
          double exponent = 0;
          for (std::size_t k = 0, rest = line; k + 1 < N; ++k, rest /= outer_points)
            exponent += axes_.exponent(a, k, place(k, rest % outer_points, outer_points));
          spots[a] = centre[a] * exp(exponent + along[a]);
        }
        sum += contract_(spots);
      }
    }
    return axes_.discount(contract_.expiry()) * sum_lanes(sum) / (points * lines);
  }

  const BasketTerms<N>& contract_;
  const Axes& axes_;
  const std::array<Array<double>, N>& z_;
  const Shape<N>& shape_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
