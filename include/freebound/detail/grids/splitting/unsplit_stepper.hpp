#pragma once

// Time steps in two dimensions without ADI splitting. Each stage of a step solves (1 - w A) u = b + w m by a sparse LU,
// where A is the whole operator, w the implicit weight and m the Lagrange multiplier of early exercise. This is far
// slower than an ADI scheme, and serves to check one.
//
// A. George, "Nested dissection of a regular finite element mesh", SIAM Journal on Numerical Analysis 10(2), 1973,
// 345-363. The multiplier is Ikonen and Toivanen's (Applied Mathematics Letters 17, 2004, 809-814), as J. Toivanen's
// article "Finite Difference Methods for Early Exercise Options" gives it.

#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "freebound/detail/core/canonical.hpp"
#include "freebound/detail/grids/line/clock.hpp"
#include "freebound/detail/grids/splitting/sparse_system.hpp"
#include "freebound/detail/grids/splitting/split_operator.hpp"
#include "freebound/methods/grid_nd.hpp"
#include "freebound/results/errors.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

/// Returns the nine-point stencil of node (i, j), indexed by the neighbour's position along the first axis and then
/// along the second.
template <std::size_t Dims>
std::array<std::array<double, 3>, 3> nine_points(const SplitStencils<Dims>& c, std::size_t i, std::size_t j) {
  const auto weights = [](const Stencil<double>& s) { return std::array{s.lower, s.centre, s.upper}; };
  const std::size_t at = i * c.shape.stride[0] + j;
  std::array along{c.along[0][i], c.along[1][j]};
  if (c.form == Form::by_lines) along[0] = c.template on_line<double>(c.parts[i], j);
  if (c.form == Form::nodal) along = {c.nodal[0].template at<double>(at), c.nodal[1].template at<double>(at)};
  std::array<std::array<double, 3>, 3> points{};
  for (std::size_t a = 0; a < 3; ++a) {
    points[a][1] += weights(along[0])[a];
    points[1][a] += weights(along[1])[a];
    for (std::size_t b = 0; c.form != Form::separate && b < 3; ++b) {
      const double covariance = c.form == Form::nodal ? c.covariance[at] : c.lines.covariance[0][j];
      points[a][b] += covariance * weights(c.slopes[0][i])[a] * weights(c.slopes[1][j])[b];
    }
  }
  return points;
}

/// Returns the largest sum of absolute weights at any node, which is Gershgorin's bound on the eigenvalues.
template <std::size_t Dims>
double largest_row_sum(const SplitStencils<Dims>& c) {
  double worst = 0;
  for (std::size_t i = 0; i < c.shape.size[0]; ++i) {
    for (std::size_t j = 0; j < c.shape.size[1]; ++j) {
      double sum = 0;
      for (const auto& row : nine_points(c, i, j)) sum += std::abs(row[0]) + std::abs(row[1]) + std::abs(row[2]);
      worst = std::max(worst, sum);
    }
  }
  return worst;
}

/// Returns the nodes' offsets in George's nested-dissection order: each half of a rectangle, and then the line between
/// the halves. That keeps the LU factors of n unknowns to O(n log n) entries.
template <std::size_t Dims>
FREEBOUND_NOINLINE Array<std::size_t> dissection_order(const Shape<Dims>& shape) {
  using Corner = std::array<std::size_t, 2>;
  Array<std::size_t> offsets;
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

/// Applies one of the one-dimensional grid's time schemes to the whole two-dimensional operator. The matrix must be
/// factorised again whenever the implicit weight changes, so the steps within a period are of equal length. To keep the
/// matrix fixed, early exercise follows Ikonen and Toivanen, who carry the constraint's multiplier from step to step as
/// a source term. The error is second order in the mesh step, provided that the time step shrinks with its square.
template <std::size_t Dims>
class UnsplitStepper {
  using Real = Deferred<double, UnsplitStepper>;  // Eigen is compiled only if this class is used.
  using System = freebound_detail::SparseSystem;

 public:
  static constexpr double bytes_a_node = System::bytes_an_unknown;

  static AnyScheme timing(const AnyUnsplit& method) { return method.scheme; }
  static double cost(double nodes) { return 2 * std::log2(nodes); }
  static double setup_cost(double nodes) { return 400 + 3 * std::sqrt(nodes); }

  UnsplitStepper(const AnyUnsplit& /*method*/, SplitOperator<Dims>& split, const pde::Layer& /*like*/,
                 Span<const double> /*states*/, Span<const GivenNode> given)
      : stencils_(split.stencils()),
        given_(given),
        offsets_(dissection_order(split.shape())),
        unknown_at_(split.shape().total) {
    for (std::size_t k = 0; k < offsets_.size(); ++k) unknown_at_[offsets_[k]] = k;
    for (auto* array : {&current_, &previous_, &right_, &multiplier_}) array->resize(offsets_.size());
    build();
  }

  /// Rebuilds the matrix for new coefficients, and returns the work that this costs. Nothing is done if the
  /// coefficients are given node by node and have not changed.
  double follow_coefficients() {
    if (stencils_.form == Form::nodal && stencils_.nodal == built_from_ && stencils_.covariance == built_covariance_)
      return 0;
    build();
    const auto nodes = static_cast<double>(offsets_.size());
    return nodes * setup_cost(nodes);
  }

  void step(pde::Layer& layer, const grid::Tick& tick, FunctionRef<const Field*(const Field&, bool)> explicit_terms) {
    Field& values = layer.values;
    const Stage& stage = tick.stage;
    std::swap(previous_, current_);
    const double dt = stage.implicit_weight + stage.explicit_weight;
    const Field* const flow = explicit_terms(values, false);
    for (std::size_t k = 0; k < offsets_.size(); ++k) {
      current_[k] = values[offsets_[k]];
      right_[k] = dt * multiplier_[k] + stage.current * current_[k] + stage.previous * previous_[k];
      if (flow != nullptr) right_[k] += dt * (*flow)[offsets_[k]];
    }
    system_->add_product(stage.explicit_weight, current_, right_);
    for (const auto& [node, value] : given_) right_[unknown_at_[node]] = value;
    if (stage.implicit_weight != 0) {
      if (std::abs(stage.implicit_weight - factorised_weight_) > 1e-12 * stage.implicit_weight)
        system_->factorise(factorised_weight_ = stage.implicit_weight);
      system_->solve(right_);
    }
    for (std::size_t k = 0; k < offsets_.size(); ++k) {
      const std::size_t at = offsets_[k];
      const double unforced = right_[k] - dt * multiplier_[k];
      values[at] = layer.floor.empty() ? unforced : at_least(layer.floor[at], unforced);
      if (!layer.cap.empty()) values[at] = min(layer.cap[at], values[at]);
      multiplier_[k] = (values[at] - unforced) / dt;
    }
  }

 private:
  void build() {
    const Shape<Dims>& shape = stencils_.shape;
    const auto unknown = [&](std::size_t at) { return static_cast<int>(unknown_at_[at]); };
    std::vector<bool> is_given(shape.total);
    for (const GivenNode& given : given_) is_given[given.node] = true;
    std::vector<System::Entry> entries;
    for (const std::size_t at : offsets_) {
      if (is_given[at]) continue;
      const auto points = nine_points(stencils_, shape.index(at, 0), shape.index(at, 1));
      for (std::size_t k = 0; k < 9; ++k) {
        if (const double weight = points[k / 3][k % 3]; weight != 0)
          entries.push_back({unknown(at), unknown(at + k / 3 * shape.stride[0] + k % 3 - shape.stride[0] - 1), weight});
      }
    }
    system_ = freebound_detail::make_sparse_system<Real>(entries, static_cast<int>(offsets_.size()));
    factorised_weight_ = 0;
    built_from_ = stencils_.nodal;
    built_covariance_ = stencils_.covariance;
  }

  const SplitStencils<Dims>& stencils_;
  Span<const GivenNode> given_;
  std::array<StencilField, Dims> built_from_;
  Field built_covariance_;
  Array<std::size_t> offsets_;     // the offset in a Field of each unknown's node
  Array<std::size_t> unknown_at_;  // the inverse of that
  std::unique_ptr<System> system_;
  Array<double> current_, previous_, right_, multiplier_;
  double factorised_weight_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
