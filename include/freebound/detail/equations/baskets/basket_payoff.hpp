#pragma once

// Evaluates a payoff on several assets at the nodes of a mesh on their principal axes or their spots. It gives the
// terminal values, the American floor and the Bermudan exercise step, with smoothing where a kink falls between nodes.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>

#include "freebound/detail/equations/baskets/basket_frame.hpp"
#include "freebound/detail/numerics/host.hpp"
#include "freebound/detail/numerics/tridiagonal.hpp"
#include "freebound/detail/pde/equation_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Axes is PrincipalAxes or SpotAxes. All the values that this class writes are multiplied by `Axes::discount`.
template <std::size_t N, class Axes>
class BasketPayoff {
 public:
  BasketPayoff(const BasketTerms<N>& contract, const Axes& axes, const pde::MeshNd<N>& mesh)
      : contract_(contract), axes_(axes), z_(mesh.states), shape_(mesh.shape) {}

  FREEBOUND_KERNEL void fill(Field& field, double time) const {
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
    // The payoff is taken by value, so that the compiler knows that no store changes it.
    const auto write = [&, values = field.data(), length = shape_.row_length](const auto payoff) {
      for_each_row([&](std::size_t start, const std::array<std::size_t, N>& index) {
        std::array<double, N> row = centre;
        for (std::size_t k = 0; k + 1 < N; ++k) {
          for (std::size_t a = 0; a < N; ++a) row[a] *= factors[a * first[N] + first[k] + index[k]];
        }
        for (std::size_t j = 0; j < length; j += register_width) {
          std::array<NarrowPack, N> spots;
          FREEBOUND_UNROLL
          for (std::size_t a = 0; a < N; ++a)
            spots[a] = row[a] * load<NarrowPack>(&factors[a * first[N] + first[N - 1] + j]);
          store(values + start + j, discount * payoff(spots));
        }
      });
    };
    contract_.callable ? run_rehearsed([&] { write(std::cref(contract_)); }) : write(contract_.payoff);
  }

  /// Writes the payoff at expiry. A kink between nodes would make the error erratic, so the cells near a kink take the
  /// payoff's average. An average also adds a cell's width squared over 24 times the second derivative. That is taken
  /// out again, or it would be there only in a strip along the kink, and leave an error of the third order.
  ///
  /// A kink shows as a second difference well above the geometric mean of those to each side, which a sum of
  /// exponentials never has. Smooth cells must not be taken for kinks, since averaging them on only the coarser meshes
  /// would spoil the extrapolation.
  void fill_smoothed(Field& values, double typical_spot) const {
    fill(values, contract_.expiry());
    Field roughness(shape_);
    Field added(shape_);
    Field bends(shape_);
    for (std::size_t k = 0; k < N; ++k) {
      if (axes_.diffusion[k] > 0) find_kinks_along(k, values, typical_spot, bends, roughness, added);
    }
    const CellFactors factors = cell_factors();
    const double discount = axes_.discount(contract_.expiry());
    run_rehearsed([&] {
      for_each_inner_node([&](std::size_t at, const std::array<std::size_t, N>& index) {
        if (roughness[at] > 0) values[at] = discount * cell_average(factors, index) - added[at];
      });
    });
  }

  /// Replaces the values by max(value, payoff). In a cell where the two cross, the maximum is averaged over the cell as
  /// if their difference were linear.
  void exercise(Field& values, double time) const {
    Field gain(shape_);
    fill(gain, time);
    shape_.for_each_node([&](std::size_t at) { gain[at] -= values[at]; });
    shape_.for_each_node([&](std::size_t at) { values[at] += std::max(gain[at], 0.0); });
    for_each_inner_node([&](std::size_t at, const std::array<std::size_t, N>& /*index*/) {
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
  /// A cell's average is taken by the midpoint rule, with this many points along an axis.
  static constexpr std::size_t points_along(std::size_t k) { return N == 2 || k + 1 == N ? 8 : 4; }

  /// What each of those points multiplies a spot by: [asset][axis][node and point].
  using CellFactors = std::array<std::array<Array<double>, N>, N>;

  /// Makes `roughness` positive at the nodes beside a kink that crosses axis k, and adds to `added` what averaging
  /// along that axis adds to a smooth function. `bends` is scratch memory.
  FREEBOUND_KERNEL void find_kinks_along(std::size_t k, const Field& payoff, double typical_spot, Field& bends,
                                         Field& roughness, Field& added) const {
    const Array<double>& z = z_[k];
    const std::size_t stride = shape_.stride[k];
    const double averaging = (1 - 1 / square(static_cast<double>(points_along(k)))) / 24;
    // By node along the axis: the stencil's two outer weights, what averaging makes of its result, and 1 if the node is
    // far enough from the ends for the test.
    std::array<Array<double>, 4> table;
    for (Array<double>& column : table) column.resize(whole_registers(z.size()));
    for (std::size_t i = 1; i + 1 < z.size(); ++i) {
      const Stencil<double> second = second_derivative(z[i] - z[i - 1], z[i + 1] - z[i]);
      table[0][i] = second.lower;
      table[1][i] = second.upper;
      table[2][i] = averaging * square((z[i + 1] - z[i - 1]) / 2);
      table[3][i] = i >= 3 && i + 3 < z.size() ? 1 : 0;
    }
    const auto for_each_pack = [&](const auto& visit) {
      for_each_row([&](std::size_t start, const std::array<std::size_t, N>& index) {
        for (std::size_t j = 0; j < shape_.row_length; j += register_width) {
          visit(start + j, [&](std::size_t column) {
            return k + 1 < N ? NarrowPack(table[column][index[k]]) : load<NarrowPack>(&table[column][j]);
          });
        }
      });
    };
    for_each_pack([&](std::size_t at, const auto& entry) {
      const double* const here = payoff.data() + at;
      const NarrowPack value = load<NarrowPack>(here);
      const NarrowPack bend =
          entry(0) * (load<NarrowPack>(here - stride) - value) + entry(1) * (load<NarrowPack>(here + stride) - value);
      added.set(at, added.pack(at) + entry(2) * bend);
      const NarrowPack rounding = 1e-13 * (entry(0) + entry(1)) * (typical_spot + abs(value));
      bends.set(at, max(abs(bend) - rounding, 0.0));
    });
    constexpr double kink_factor = 1.5;
    // Near the point where kinks meet, one would hide another, so there a node is compared with its smoother side.
    const bool has_close_kinks = contract_.has_several_kinks();
    for_each_pack([&](std::size_t at, const auto& entry) {
      const double* const here = bends.data() + at;
      const NarrowPack below = load<NarrowPack>(here - 2 * stride);
      const NarrowPack above = load<NarrowPack>(here + 2 * stride);
      const NarrowPack around = has_close_kinks ? square(min(below, above)) : below * above;
      roughness.set(at, max(roughness.pack(at), entry(3) * square(bends.pack(at)) - square(kink_factor) * around));
    });
  }

  [[nodiscard]] CellFactors cell_factors() const {
    CellFactors factors;
    for (std::size_t ak = 0; ak < N * N; ++ak) {
      const Array<double>& z = z_[ak % N];
      const std::size_t points = points_along(ak % N);
      Array<double>& own = factors[ak / N][ak % N];
      own.resize(z.size() * points);
      for (std::size_t i = 1; i + 1 < z.size(); ++i) {
        for (std::size_t point = 0; point < points; ++point) {
          const double share = (static_cast<double>(point) + 0.5) / static_cast<double>(points) - 0.5;
          own[i * points + point] = axes_.exponent(ak / N, ak % N, z[i] + (z[i + 1] - z[i - 1]) / 2 * share);
        }
      }
      transform_on_lanes(own, [](const NarrowPack& x) { return exp(x); });
    }
    const std::array<double, N> centre = axes_.centre(contract_.expiry());
    for (std::size_t a = 0; a < N; ++a) {
      for (double& factor : factors[a][0]) factor *= centre[a];
    }
    return factors;
  }

  /// Calls visit(offset, index) for the first node of each row along the last axis.
  template <class Visit>
  void for_each_row(const Visit& visit) const {
    std::array<std::size_t, N> index{};
    for (std::size_t start = 0; start < shape_.total; start += shape_.row_length) {
      visit(start, index);
      if (++index[N - 2] < shape_.size[N - 2]) continue;
      index[N - 2] = 0;
      ++index[0];
    }
  }

  /// Calls visit(offset, index) for the nodes that are on no edge.
  template <class Visit>
  void for_each_inner_node(const Visit& visit) const {
    for_each_row([&](std::size_t start, std::array<std::size_t, N> index) {
      for (std::size_t k = 0; k + 1 < N; ++k) {
        if (index[k] == 0 || index[k] + 1 == shape_.size[k]) return;
      }
      for (index.back() = 1; index.back() + 1 < shape_.size.back(); ++index.back()) visit(start + index.back(), index);
    });
  }

  /// Averages the payoff over a cell. The points along the last axis are evaluated together by SIMD.
  [[nodiscard]] FREEBOUND_KERNEL double cell_average(const CellFactors& factors,
                                                     const std::array<std::size_t, N>& index) const {
    constexpr std::size_t points = points_along(N - 1);
    constexpr std::size_t across = points_along(0);
    constexpr std::size_t lines = N == 2 ? across : across * across;
    NarrowPack sum = 0.0;
    for (std::size_t first = 0; first < points; first += register_width) {
      for (std::size_t line = 0; line < lines; ++line) {
        std::array<NarrowPack, N> spots;
        FREEBOUND_UNROLL
        for (std::size_t a = 0; a < N; ++a) {
          double factor = factors[a][0][index[0] * across + line % across];
          if constexpr (N == 3) factor *= factors[a][1][index[1] * across + line / across];
          spots[a] = factor * load<NarrowPack>(&factors[a][N - 1][index[N - 1] * points + first]);
        }
        sum += contract_(spots);
      }
    }
    return sum_lanes(sum) / (points * lines);
  }

  const BasketTerms<N>& contract_;
  const Axes& axes_;
  const std::array<Array<double>, N>& z_;
  const Shape<N>& shape_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
