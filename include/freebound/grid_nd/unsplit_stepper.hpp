#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include <Eigen/SparseCore>
#include <Eigen/SparseLU>

#include "freebound/core/errors.hpp"
#include "freebound/grid/clock.hpp"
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
      points[a][b] += weights(c.mixed_first[i])[a] * weights(c.mixed_last[j])[b];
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

/// A one-dimensional scheme on the whole two-dimensional operator. The matrix is factorised again only when the
/// implicit weight changes, so its steps are even. For the same reason early exercise follows Ikonen and Toivanen, who
/// carry the constraint's multiplier from step to step as a source; that is second order while the steps shrink with
/// the cells' squares.
template <TimeScheme Scheme, class Real = double>  // Real keeps Eigen from being instantiated unless this is used
class UnsplitStepper {
  using Matrix = Eigen::SparseMatrix<Real>;
  using Vector = Eigen::Matrix<Real, Eigen::Dynamic, 1>;

 public:
  static constexpr double bytes_a_node = 4000;  // the LU factors fill in to about 200 entries a row
  using Timing = Scheme;
  static Timing timing(const Scheme& scheme) { return scheme; }
  static double cost(double nodes) { return 4 * std::log2(nodes); }

  UnsplitStepper(const Scheme& /*scheme*/, SplitOperator<2>& split, const Coefficients<2>& c, bool /*american*/)
      : shape_(split.shape()) {
    std::vector<Eigen::Triplet<Real>> entries;
    for (std::size_t i = 0; i < shape_.size[0]; ++i) {
      for (std::size_t j = 0; j < shape_.size[1]; ++j) {
        const auto points = nine_points(c, i, j);
        for (std::size_t k = 0; k < 9; ++k) {
          if (const double weight = points[k / 3][k % 3]; weight != 0)
            entries.emplace_back(unknown(i, j), unknown(i + k / 3 - 1, j + k % 3 - 1), weight);
        }
      }
    }
    const int count = unknown(shape_.size[0], 0);
    generator_.resize(count, count);
    generator_.setFromTriplets(entries.begin(), entries.end());
    current_ = previous_ = right_ = multiplier_ = Vector::Zero(count);
  }

  template <class Jumps>
  void step(Field& values, const Field* exercise, const Tick& tick, Jumps&& /*jumps*/) {
    const Stage& stage = tick.stage;
    previous_.swap(current_);
    const double dt = stage.implicit_weight + stage.explicit_weight;
    shape_.for_each_node([&](std::size_t at) { current_[unknown(at)] = values[at]; });
    right_ = dt * multiplier_ + stage.current * current_ + stage.previous * previous_ +
             stage.explicit_weight * (generator_ * current_);
    if (stage.implicit_weight != 0) {
      if (std::abs(stage.implicit_weight - factorised_weight_) > 1e-12 * stage.implicit_weight)
        factorise(stage.implicit_weight);
      right_ = solver_.solve(right_).eval();
    }
    shape_.for_each_node([&](std::size_t at) {
      const double unforced = right_[unknown(at)] - dt * multiplier_[unknown(at)];
      values[at] = exercise != nullptr ? std::max(unforced, (*exercise)[at]) : unforced;
      multiplier_[unknown(at)] = (values[at] - unforced) / dt;
    });
  }

 private:
  [[nodiscard]] int unknown(std::size_t i, std::size_t j) const { return static_cast<int>(i * shape_.size[1] + j); }
  [[nodiscard]] int unknown(std::size_t offset) const {
    return unknown(shape_.index(offset, 0), shape_.index(offset, 1));
  }

  void factorise(double weight) {
    Matrix identity(generator_.rows(), generator_.cols());
    identity.setIdentity();
    solver_.compute(identity - weight * generator_);
    if (solver_.info() != Eigen::Success) give_up("the unsplit system is singular");
    factorised_weight_ = weight;
  }

  Shape<2> shape_;
  Matrix generator_;
  Eigen::SparseLU<Matrix> solver_;
  Vector current_, previous_, right_, multiplier_;
  double factorised_weight_ = 0;
};

}  // namespace freebound::detail
