#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <type_traits>
#include <vector>

#include "freebound/core/errors.hpp"
#include "freebound/grid/clock.hpp"
#include "freebound/grid_nd/sparse_system.hpp"
#include "freebound/grid_nd/split_operator.hpp"

namespace freebound::detail {

/// The nine weights of node (i, j), by its neighbours' places along the first axis and the second.
inline std::array<std::array<double, 3>, 3> nine_points(const Coefficients<2>& c, std::size_t i, std::size_t j) {
  const auto weights = [](const Stencil<double>& s) { return std::array{s.lower, s.centre, s.upper}; };
  std::array<std::array<double, 3>, 3> points{};
  for (std::size_t a = 0; a < 3; ++a) {
    points[a][1] += weights(c.is_coupled() ? c.along[0][i] + c.scale[j] * c.scaled[i] : c.along[0][i])[a];
    points[1][a] += weights(c.along[1][j])[a];
    for (std::size_t b = 0; c.is_coupled() && b < 3; ++b)
      points[a][b] += c.mixed * c.scale[j] * weights(c.slope_first[i])[a] * weights(c.slope_last[j])[b];
  }
  return points;
}

/// Gershgorin's bound on the operator's eigenvalues.
inline double stiffness(const Coefficients<2>& c) {
  double worst = 0;
  for (std::size_t i = 0; i < c.along[0].size(); ++i) {
    for (std::size_t j = 0; j < c.along[1].size(); ++j) {
      double sum = 0;
      for (const auto& row : nine_points(c, i, j)) sum += std::abs(row[0]) + std::abs(row[1]) + std::abs(row[2]);
      worst = std::max(worst, sum);
    }
  }
  return worst;
}

/// The nodes in George's nested dissection: each half of a rectangle, and then the line between them. That keeps the
/// factors of n unknowns to n log n entries.
inline std::vector<std::size_t> dissection_order(const Shape<2>& shape) {
  using Corner = std::array<std::size_t, 2>;
  std::vector<std::size_t> offsets;
  const auto dissect = [&](const auto& self, const Corner& first, const Corner& end) -> void {
    const std::size_t axis = end[0] - first[0] > end[1] - first[1] ? 0 : 1;
    Corner line_first = first;
    Corner line_end = end;
    if (end[axis] - first[axis] > 2) {
      line_first[axis] = line_end[axis] = (first[axis] + end[axis]) / 2;
      self(self, first, line_end);
      Corner beyond = line_first;
      beyond[axis] = ++line_end[axis];
      self(self, beyond, end);
    }
    for (std::size_t i = line_first[0]; i < line_end[0]; ++i) {
      for (std::size_t j = line_first[1]; j < line_end[1]; ++j) offsets.push_back(i * shape.stride[0] + j);
    }
  };
  dissect(dissect, {}, shape.size);
  return offsets;
}

/// A one-dimensional scheme on the whole two-dimensional operator. The matrix is factorised again only when the
/// implicit weight changes, so its steps are even. For the same reason early exercise follows Ikonen and Toivanen, who
/// carry the constraint's multiplier from step to step as a source; that is second order while the steps shrink with
/// the cells' squares.
template <TimeScheme Scheme>
class UnsplitStepper {
  using Real =
      std::conditional_t<TimeScheme<Scheme>, double, void>;  // named so, Eigen is compiled only if this is used
  using System = freebound_detail::SparseSystem<Real>;

 public:
  static constexpr double bytes_a_node = System::bytes_an_unknown;

  using Timing = Scheme;
  static Timing timing(const Scheme& scheme) { return scheme; }
  static double cost(double nodes) { return 2 * std::log2(nodes); }
  static double setup_cost(double nodes) { return 400 + 3 * std::sqrt(nodes); }

  UnsplitStepper(const Scheme& /*scheme*/, SplitOperator<2>& split, const Coefficients<2>& c, bool /*american*/)
      : offsets_(dissection_order(split.shape())),
        system_(entries(c, split.shape()), static_cast<int>(offsets_.size())) {
    for (auto* array : {&current_, &previous_, &right_, &multiplier_}) array->resize(offsets_.size());
  }

  template <class Jumps>
  void step(Field& values, const Field* exercise, const Tick& tick, Jumps&& /*jumps*/) {
    const Stage& stage = tick.stage;
    previous_.swap(current_);
    const double dt = stage.implicit_weight + stage.explicit_weight;
    for (std::size_t k = 0; k < offsets_.size(); ++k) {
      current_[k] = values[offsets_[k]];
      right_[k] = dt * multiplier_[k] + stage.current * current_[k] + stage.previous * previous_[k];
    }
    system_.add_product(stage.explicit_weight, current_, right_);
    if (stage.implicit_weight != 0) {
      if (std::abs(stage.implicit_weight - factorised_weight_) > 1e-12 * stage.implicit_weight)
        system_.factorise(factorised_weight_ = stage.implicit_weight);
      system_.solve(right_);
    }
    for (std::size_t k = 0; k < offsets_.size(); ++k) {
      const std::size_t at = offsets_[k];
      const double unforced = right_[k] - dt * multiplier_[k];
      values[at] = exercise != nullptr ? at_least((*exercise)[at], unforced) : unforced;
      multiplier_[k] = (values[at] - unforced) / dt;
    }
  }

 private:
  [[nodiscard]] std::vector<Eigen::Triplet<Real>> entries(const Coefficients<2>& c, const Shape<2>& shape) const {
    std::vector<int> unknown_at(shape.total);
    for (std::size_t k = 0; k < offsets_.size(); ++k) unknown_at[offsets_[k]] = static_cast<int>(k);
    std::vector<Eigen::Triplet<Real>> result;
    for (const std::size_t at : offsets_) {
      const auto points = nine_points(c, shape.index(at, 0), shape.index(at, 1));
      for (std::size_t k = 0; k < 9; ++k) {
        if (const double weight = points[k / 3][k % 3]; weight != 0)
          result.emplace_back(unknown_at[at], unknown_at[at + k / 3 * shape.stride[0] + k % 3 - shape.stride[0] - 1],
                              weight);
      }
    }
    return result;
  }

  std::vector<std::size_t> offsets_;  // of each unknown's node
  System system_;
  std::vector<double> current_, previous_, right_, multiplier_;
  double factorised_weight_ = 0;
};

}  // namespace freebound::detail
