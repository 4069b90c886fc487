#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/contracts/multi_asset.hpp"
#include "freebound/grid_nd/asset_solution.hpp"

namespace freebound::detail {

/// One solve on several assets. The values are discounted to today, which leaves the plain heat equation.
template <class P, std::size_t N>
class AssetLevel {
 public:
  AssetLevel(const JointClaim<P>& claim, AssetNodes<N> nodes, double typical_spot, Wanted wanted)
      : claim_(&claim), nodes_(std::move(nodes)), typical_spot_(typical_spot), wanted_(wanted) {
    for (std::size_t a = 0; a < N; ++a) {
      for (std::size_t k = 0; k < N; ++k) {
        for (const double z : nodes_.z[k]) factors_[a][k].push_back(std::exp(nodes_.axes.loading[a][k] * z));
      }
      factors_[a].back().resize(shape().row_length, 1.0);
    }
  }

  /// The edges are too far off to matter, so nothing diffuses across them.
  [[nodiscard]] Coefficients<N> coefficients() const {
    Coefficients<N> c;
    for (std::size_t k = 0; k < N; ++k) {
      const std::vector<double>& z = nodes_.z[k];
      c.along[k].assign(z.size(), {0, 0, 0});
      for (std::size_t i = 1; i + 1 < z.size(); ++i) {
        const double below = z[i] - z[i - 1];
        const double above = z[i + 1] - z[i];
        c.along[k][i] = (nodes_.axes.diffusion[k] / 2) * second_derivative(below, above) +
                        (k == 0 ? nodes_.axes.advection : 0) * first_derivative(below, above);
      }
    }
    return c;
  }

  /// A kink between nodes would make the error erratic, so the cells near one take the payoff's average.
  void set_expiry_values(Field& values) const {
    Field point_values(shape());
    fill_payoff(point_values, claim_->expiry());
    values = point_values;
    const std::array<Stencils, N> bends = coefficients().along;
    for_each_inner_node(3, [&](std::size_t at, const std::array<std::size_t, N>& index) {
      bool is_rough = false;
      for (std::size_t k = 0; k < N; ++k) {
        const std::size_t stride = shape().stride[k];
        const auto bend = [&](std::size_t offset, std::size_t i) {
          return std::abs(
              bends[k][i](point_values[offset - stride], point_values[offset], point_values[offset + stride]));
        };
        const double rounding = -1e-13 * bends[k][index[k]].centre * (typical_spot_ + std::abs(point_values[at]));
        is_rough |= bend(at, index[k]) >
                    1.5 * std::min(bend(at - 2 * stride, index[k] - 2), bend(at + 2 * stride, index[k] + 2)) + rounding;
      }
      if (is_rough) values[at] = cell_average(index);
    });
  }

  void update_exercise_values(Field& exercise, const Tick& tick) const { fill_payoff(exercise, tick.time); }

  /// max(value, payoff), averaged over the cell where the two cross, as if their difference were linear there.
  void apply_date(Field& values, const Tick& tick) const {
    Field gain(shape());
    fill_payoff(gain, tick.time);
    shape().for_each_node([&](std::size_t at) { gain[at] -= values[at]; });
    shape().for_each_node([&](std::size_t at) { values[at] += std::max(gain[at], 0.0); });
    for_each_inner_node(1, [&](std::size_t at, const std::array<std::size_t, N>& /*index*/) {
      double change = 0;
      bool crosses = false;
      for (const std::size_t stride : shape().stride) {
        change += square((gain[at + stride] - gain[at - stride]) / 2);
        crosses |= gain[at + stride] * gain[at] <= 0 || gain[at - stride] * gain[at] <= 0;
      }
      if (crosses && change > 4 * square(gain[at]))
        values[at] += square(std::sqrt(change) / 2 - std::abs(gain[at])) / (2 * std::sqrt(change));
    });
  }

  static const Field* jump_term(const Field& /*field*/, bool /*is_change*/) { return nullptr; }

  [[nodiscard]] AssetGreeks<N> derivatives(const Solved& solved) const {
    return nodes_.at(decided(solved), {}, nodes_.axes.spot);
  }

  /// Delta and gamma are along one oblique line, on which an error in any asset's shows.
  [[nodiscard]] Sample read(const Solved& solved) const {
    constexpr std::array<double, 3> oblique{0.8, -0.5, 0.3};
    const AssetGreeks<N> greeks = derivatives(solved);
    Sample sample{.value = greeks.value, .theta = greeks.theta};
    sample.add_lasting_noise(edge_error * claim_->scale(typical_spot_));
    if (wanted_ == Wanted::greeks) {
      const auto move = [&](std::size_t a) { return oblique[a] * nodes_.axes.spot[a] / typical_spot_; };
      for (std::size_t a = 0; a < N; ++a) {
        sample.delta += move(a) * greeks.delta[a];
        for (std::size_t b = 0; b < N; ++b) sample.gamma += move(a) * move(b) * greeks.gamma[a][b];
      }
    } else {
      // A price needs only the directions in which the spots can move.
      std::array<double, N> direction{};
      for (std::size_t k = 0; k < N; ++k)
        direction[k] = oblique[k] * std::sqrt(nodes_.axes.diffusion[k] * claim_->expiry()) / nodes_.axes.reach;
      std::tie(sample.delta, sample.gamma) = nodes_.along(decided(solved).values, direction);
    }
    if (solved.is_exercisable) add_boundary_noise(sample, solved);
    return sample;
  }

  [[nodiscard]] AssetSolution<N> solution(const Solved& solved, double error) const {
    return {nodes_, decided(solved), error};
  }

 private:
  static constexpr double edge_error = 1e-8;  // as a share of the scale

  [[nodiscard]] const Shape<N>& shape() const { return nodes_.shape; }

  /// The values after a Bermudan's choice today, if it has one.
  [[nodiscard]] const Solved& decided(const Solved& solved) const {
    const std::vector<double>& times = claim_->exercise.times;
    if (std::find(times.begin(), times.end(), 0.0) == times.end()) return solved;
    decided_ = {solved.values, Field(shape()), solved.rate_of_change, true};
    fill_payoff(decided_.exercise, 0);
    shape().for_each_node(
        [&](std::size_t at) { decided_.values[at] = std::max(decided_.values[at], decided_.exercise[at]); });
    return decided_;
  }

  /// As in one dimension: a boundary within two cells of the spot can move the value by an eighth of the premium's
  /// second difference.
  void add_boundary_noise(Sample& sample, const Solved& solved) const {
    const std::size_t centre = nodes_.nearest({});
    const auto premium = [&](std::size_t at) { return solved.values[at] - solved.exercise[at]; };
    for (const std::size_t stride : shape().stride) {
      const std::array near{premium(centre - 2 * stride), premium(centre - stride), premium(centre),
                            premium(centre + stride), premium(centre + 2 * stride)};
      if (*std::min_element(near.begin(), near.end()) > 0 || solved.exercise[centre] == 0) continue;
      sample.clearance = 0;
      if (nodes_.ridge > 0 && stride == shape().stride[0] && std::count(near.begin(), near.end(), 0.0) == 1)
        continue;  // that boundary is exact
      sample.noise +=
          std::max(std::abs(near[0] - 2 * near[1] + near[2]), std::abs(near[4] - 2 * near[3] + near[2])) / 8;
    }
  }

  /// Calls visit(offset, index) for the nodes at least `margin` from every edge.
  template <class Visit>
  void for_each_inner_node(std::size_t margin, Visit&& visit) const {
    for (std::size_t start = 0; start < shape().total; start += shape().row_length) {
      std::array<std::size_t, N> index{};
      bool inside = true;
      for (std::size_t k = 0; k + 1 < N; ++k) {
        index[k] = shape().index(start, k);
        inside &= index[k] >= margin && index[k] + margin < shape().size[k];
      }
      for (index.back() = margin; inside && index.back() + margin < shape().size.back(); ++index.back())
        visit(start + index.back(), index);
    }
  }

  void fill_payoff(Field& field, double time) const {
    const std::array<double, N> centre = nodes_.axes.centre(time);
    const double discount = std::exp(-nodes_.axes.rate * time);
    for (std::size_t start = 0; start < shape().total; start += shape().row_length) {
      std::array<double, N> row = centre;
      for (std::size_t k = 0; k + 1 < N; ++k) {
        for (std::size_t a = 0, i = shape().index(start, k); a < N; ++a) row[a] *= factors_[a][k][i];
      }
      for (std::size_t j = 0; j < shape().row_length; j += register_width) {
        std::array<NarrowPack, N> spots;
        for (std::size_t a = 0; a < N; ++a) spots[a] = row[a] * load<NarrowPack>(&factors_[a].back()[j]);
        field.set(start + j, discount * (*claim_)(spots));
      }
    }
  }

  /// By the midpoint rule, with the last axis on the lanes.
  [[nodiscard]] double cell_average(const std::array<std::size_t, N>& index) const {
    constexpr std::size_t points = 8;
    constexpr std::size_t outer_points = N == 2 ? 8 : 4;
    const auto place = [&](std::size_t k, std::size_t point, std::size_t count) {
      const double* const z = &nodes_.z[k][index[k]];
      return z[0] + (z[1] - z[-1]) / 2 * ((static_cast<double>(point) + 0.5) / static_cast<double>(count) - 0.5);
    };
    const std::array<double, N> centre = nodes_.axes.centre(claim_->expiry());
    NarrowPack sum = 0.0;
    constexpr std::size_t lines = N == 2 ? outer_points : outer_points * outer_points;
    for (std::size_t line = 0; line < lines; ++line) {
      for (std::size_t first = 0; first < points; first += register_width) {
        const auto along = gather<NarrowPack>([&](std::size_t lane) { return place(N - 1, first + lane, points); });
        std::array<NarrowPack, N> spots;
        for (std::size_t a = 0; a < N; ++a) {
          double exponent = 0;
          for (std::size_t k = 0, rest = line; k + 1 < N; ++k, rest /= outer_points)
            exponent += nodes_.axes.loading[a][k] * place(k, rest % outer_points, outer_points);
          spots[a] = centre[a] * exp(exponent + nodes_.axes.loading[a].back() * along);
        }
        sum += (*claim_)(spots);
      }
    }
    return std::exp(-nodes_.axes.rate * claim_->expiry()) * sum_lanes(sum) / (points * lines);
  }

  const JointClaim<P>* claim_;
  AssetNodes<N> nodes_;
  double typical_spot_;
  Wanted wanted_;
  std::array<std::array<std::vector<double>, N>, N> factors_;  // [asset][axis][node]
  mutable Solved decided_;
};

}  // namespace freebound::detail
