#pragma once

// The implicit half of an ADI step: a tridiagonal solve along each axis in turn. A_k is the part of the operator that
// acts along axis k.
//
// A line is the set of nodes along one axis, and a row is a line along the last axis, which is contiguous in memory.
// Neighbouring lines are solved together, one in each lane (SIMD slot); such a group of lines is a bundle.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "freebound/detail/grids/splitting/edges.hpp"
#include "freebound/detail/grids/splitting/line_solver.hpp"
#include "freebound/detail/grids/splitting/stencils.hpp"
#include "freebound/detail/grids/splitting/workers.hpp"
#include "freebound/detail/numerics/field.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

template <std::size_t Dims>
class AxisSolver {
  using Real = NarrowPack;
  using Bundle = WidePack;  // successive loads are far apart, so it pays to take several cache lines
  static constexpr std::size_t width = lane_count<Real>;

 public:
  /// The stencils must outlive this object, and follow_stencils() must be called whenever they change. `region` says
  /// where exercise may occur along the first axis. Without `keeps_pivots`, lines that have their own coefficients are
  /// factorised again for each solve, which saves memory.
  AxisSolver(const SplitStencils<Dims>& stencils, pde::Region region, Workers workers, bool keeps_pivots)
      : c_(stencils), shape_(stencils.shape), region_(region), keeps_pivots_(keeps_pivots), workers_(workers) {
    const std::size_t longest = std::max(*std::max_element(shape_.size.begin(), shape_.size.end()), shape_.row_length);
    scratch_.assign(workers.count(), {LineSolver<Real>(longest), LineSolver<Bundle>(longest),
                                      Array<double>(longest * lane_count<Bundle>),
                                      Array<double>(is_nodal() ? 3 * longest * lane_count<Bundle> : 0),
                                      Array<Pivot<Bundle>>(is_nodal() ? longest : 0)});
  }

  void follow_stencils() { factorised_weight_ = no_weight; }

  /// Replaces x by the solution y of (1 - weight A_1) ... (1 - weight A_Dims) y = x. The early-exercise constraint, if
  /// any, is imposed in a last solve along the first axis.
  ///
  /// If the first axis's coefficients depend on the other states, the factors do not commute, and the first axis must
  /// be solved first. Otherwise its high frequencies would spread to lines whose variance is too small to damp them,
  /// and would grow.
  ///
  /// The `given` nodes lie on edges, and keep their given values. The solves along an edge change them, so they are
  /// written again after each axis.
  void solve(Field& x, double weight, std::optional<Constraint> constraint, Span<const GivenNode> given) {
    const auto restore = [&] {
      for (const auto& [node, value] : given) x[node] = value;
    };
    if (!(std::abs(weight - factorised_weight_) <= 1e-12 * weight)) factorise_axes(factorised_weight_ = weight);
    restore();
    if (c_.is_coupled()) solve_own_lines(x.data(), std::nullopt);
    for (std::size_t axis = Dims - 1; axis > 0; --axis) {
      restore();
      axis == Dims - 1 ? solve_along_rows(x.data()) : solve_like_lines(x.data(), axis, std::nullopt);
    }
    restore();
    if (constraint) constraint->is_solved = c_.is_coupled();
    if (!c_.is_coupled()) solve_like_lines(x.data(), 0, constraint);
    if (c_.is_coupled() && constraint) solve_own_lines(x.data(), constraint);
    restore();
  }

 private:
  struct Scratch {
    LineSolver<Real> solver;
    LineSolver<Bundle> bundle_solver;
    Array<double> lines, weights;
    Array<Pivot<Bundle>> pivots;
  };

  [[nodiscard]] bool is_nodal() const { return Dims == 2 && c_.form == Form::nodal; }

  /// Calls visit(solver, offset of the first node, worker) for each bundle of lines along an axis other than the last.
  /// Within each slab (the nodes that share their indices along the earlier axes), full bundles come first, and the
  /// remaining lines follow one register at a time.
  template <class Visit>
  void for_each_bundle(std::size_t axis, const Visit& visit) {
    const std::size_t stride = shape_.stride[axis];
    const std::size_t slab_size = stride * shape_.size[axis];
    const std::size_t bundles = stride / lane_count<Bundle>;
    const std::size_t tasks = bundles + stride % lane_count<Bundle> / width;
    workers_.share_out(shape_.total / slab_size * tasks, [&](std::size_t task, std::size_t worker) {
      const std::size_t slab = task / tasks * slab_size;
      const std::size_t k = task % tasks;
      if (k < bundles) return visit(scratch_[worker].bundle_solver, slab + k * lane_count<Bundle>, worker);
      visit(scratch_[worker].solver, slab + bundles * lane_count<Bundle> + (k - bundles) * width, worker);
    });
  }

  /// Returns a function that gives -weight A_1 at node i, for the bundle that begins with the line at `start`. It
  /// serves lines along the first axis that have their own coefficients.
  template <Lanes Lines>
  [[nodiscard]] FREEBOUND_INLINE auto own_weighted(std::size_t start) const {
    const double weight = factorised_weight_;
    const auto of_lines = [&](const Array<double>& array) {
      return is_nodal() ? Lines(0.0) : -weight * load<Lines>(&array[start]);
    };
    return [=, nodal = is_nodal() ? c_.nodal.data() : nullptr, stride = shape_.stride[0], parts = c_.parts.data(),
            variance = of_lines(c_.lines.variance), drift = of_lines(c_.lines.drift),
            discount = of_lines(c_.lines.discount)](std::size_t i) {
      if (Dims == 2 && nodal != nullptr) return Lines(-weight) * nodal->template at<Lines>(start + i * stride);
      return SplitStencils<Dims>::combined(parts[i], variance, drift, discount);
    };
  }

  /// Returns those lines' LU factors for the upward sweep (0) or the downward sweep (1). The result is empty if the
  /// exercise region needs no such sweep.
  template <Lanes Lines>
  [[nodiscard]] Span<Pivot<Lines>> own_pivots(std::size_t sweep, std::size_t start, std::size_t worker) {
    if (own_pivots_[sweep].empty()) return {};
    const std::size_t line = keeps_pivots_ ? start : worker * lane_count<Bundle>;
    return {reinterpret_cast<Pivot<Lines>*>(&own_pivots_[sweep][line / width * shape_.size[0]]), shape_.size[0]};
  }

  template <Lanes Lines>
  void factorise_own_lines(std::size_t start, std::size_t worker) {
    factorise<Sweep::upward>(own_pivots<Lines>(0, start, worker), own_weighted<Lines>(start));
    factorise<Sweep::downward>(own_pivots<Lines>(1, start, worker), own_weighted<Lines>(start));
  }

  /// Factorises the lines for a new weight. The factors are kept, since a step solves each line up to four times with
  /// one weight, and steps of equal length share that weight.
  void factorise_axes(double weight) {
    const std::array needs{region_ != pde::Region::high,
                           region_ == pde::Region::high || region_ == pde::Region::anywhere};
    for (std::size_t axis = c_.is_coupled() ? 1 : 0; axis < Dims && !is_nodal(); ++axis) {
      auto& [upward, downward] = like_pivots_[axis];
      upward.make_room(axis > 0 || needs[0] ? shape_.size[axis] : 0);
      downward.make_room(axis == 0 && needs[1] ? shape_.size[axis] : 0);
      const auto weighted = [&](std::size_t i) { return -weight * c_.along[axis][i]; };
      factorise<Sweep::upward>(Span<Pivot<double>>(upward), weighted);
      factorise<Sweep::downward>(Span<Pivot<double>>(downward), weighted);
    }
    if (!c_.is_coupled()) return;
    const std::size_t nodes = keeps_pivots_ ? shape_.total : workers_.count() * lane_count<Bundle> * shape_.size[0];
    for (std::size_t sweep = 0; sweep < 2; ++sweep) own_pivots_[sweep].make_room(needs[sweep] ? nodes / width : 0);
    if (!keeps_pivots_) return;
    for_each_bundle(0, [&]<class Lines>(LineSolver<Lines>& /*solver*/, std::size_t start, std::size_t worker) {
      factorise_own_lines<Lines>(start, worker);
    });
  }

  template <Lanes Lines, Lanes Shared, class Weighted>
  FREEBOUND_INLINE void solve_bundle(LineSolver<Lines>& solver, double* values, std::size_t start, std::size_t stride,
                                     const std::array<Span<const Pivot<Shared>>, 2>& pivots, const Weighted& weighted,
                                     const std::optional<Constraint>& constraint) const {
    if (constraint)
      return solver.solve(values + start, stride, pivots, weighted, constraint->from(start), factorised_weight_);
    if (pivots[0].empty()) return solver.template solve<Sweep::downward>(values + start, stride, pivots[1]);
    solver.solve(values + start, stride, pivots[0]);
  }

  void solve_own_lines(double* values, const std::optional<Constraint>& constraint) {
    for_each_bundle(0, [&]<class Lines>(LineSolver<Lines>& solver, std::size_t start, std::size_t worker) {
      if (!keeps_pivots_) factorise_own_lines<Lines>(start, worker);
      solve_bundle<Lines, Lines>(solver, values, start, shape_.stride[0],
                                 {own_pivots<Lines>(0, start, worker), own_pivots<Lines>(1, start, worker)},
                                 own_weighted<Lines>(start), constraint);
    });
  }

  /// Solves along an axis whose lines all have the same coefficients.
  void solve_like_lines(double* values, std::size_t axis, const std::optional<Constraint>& constraint) {
    for_each_bundle(axis, [&]<class Lines>(LineSolver<Lines>& solver, std::size_t start, std::size_t /*worker*/) {
      solve_bundle<Lines, double>(
          solver, values, start, shape_.stride[axis], {like_pivots_[axis][0], like_pivots_[axis][1]},
          [along = c_.along[axis].data(), weight = factorised_weight_](std::size_t i) {
            return broadcast<Lines>(-weight * along[i]);
          },
          constraint);
    });
  }

  /// Transposes a bundle of rows so that each row lies in one lane, or back again if IsBack, one square block at a
  /// time. If a block runs past the grid's last row, that row is repeated, and later blocks are left as they are.
  template <bool IsBack, class Value>
  FREEBOUND_INLINE void turn(Value* field, std::size_t first_row, double* lanes) const {
    const std::size_t length = shape_.row_length;
    for (std::size_t part = 0; part < lane_count<Bundle> && (first_row + part) * length < shape_.total; part += width) {
      std::array<Value*, width> rows;
      for (std::size_t k = 0; k < width; ++k)
        rows[k] = field + std::min((first_row + part + k) * length, shape_.total - length);
      for (std::size_t j = 0; j < length; j += width) {
        const auto in_lanes = [&](std::size_t k) { return lanes + (j + k) * lane_count<Bundle> + part; };
        std::array<Real, width> square;
        FREEBOUND_UNROLL
        for (std::size_t k = 0; k < width; ++k) square[k] = load<Real>(IsBack ? in_lanes(k) : rows[k] + j);
        transpose(square.data());
        FREEBOUND_UNROLL
        for (std::size_t k = 0; k < width; ++k) {
          if constexpr (IsBack)
            store(rows[k] + j, square[k]);
          else
            store(in_lanes(k), square[k]);
        }
      }
    }
  }

  void solve_along_rows(double* values) {
    constexpr std::size_t rows = lane_count<Bundle>;
    const std::size_t length = shape_.row_length;
    workers_.share_out((shape_.rows() + rows - 1) / rows, [&](std::size_t bundle, std::size_t worker) {
      Scratch& scratch = scratch_[worker];
      double* const lines = scratch.lines.data();
      turn<false>(values, bundle * rows, lines);
      if (is_nodal()) {
        const StencilField& field = c_.nodal.back();
        const auto weights = [&](std::size_t k, std::size_t j) { return &scratch.weights[(k * length + j) * rows]; };
        for (std::size_t k = 0; k < 3; ++k)
          turn<false>((k == 0 ? field.lower : (k == 1 ? field.centre : field.upper)).data(), bundle * rows,
                      weights(k, 0));
        const Span<Pivot<Bundle>> pivots(scratch.pivots.data(), shape_.size.back());
        factorise<Sweep::upward>(pivots, [&](std::size_t j) {
          return Bundle(-factorised_weight_) *
                 Stencil<Bundle>{load<Bundle>(weights(0, j)), load<Bundle>(weights(1, j)), load<Bundle>(weights(2, j))};
        });
        scratch.bundle_solver.solve(lines, rows, Span<const Pivot<Bundle>>(pivots));
      } else {
        scratch.bundle_solver.solve(lines, rows, Span<const Pivot<double>>(like_pivots_.back()[0]));
      }
      turn<true>(values, bundle * rows, lines);
    });
  }

  const SplitStencils<Dims>& c_;
  Shape<Dims> shape_;
  pde::Region region_;
  bool keeps_pivots_;
  Workers workers_;
  std::vector<Scratch> scratch_;
  static constexpr double no_weight = -1;
  double factorised_weight_ = no_weight;
  std::array<std::array<Array<Pivot<double>>, 2>, Dims> like_pivots_;  // by axis, and by sweep
  std::array<Array<Pivot<Real>>, 2> own_pivots_;
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
