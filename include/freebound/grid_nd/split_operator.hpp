#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "freebound/grid_nd/field.hpp"
#include "freebound/grid_nd/line_solver.hpp"
#include "freebound/numerics/parallel.hpp"

namespace freebound::detail {

using Stencils = std::vector<Stencil<double>>;

/// F = the sum of a tridiagonal operator along each axis, and a mixed derivative across the first and the last.
/// The first axis may have a second part, scaled by a function of the last: Heston's variance.
template <std::size_t Dims>
struct Coefficients {
  std::array<Stencils, Dims> along;
  Stencils scaled{};
  std::vector<double> scale{};
  Stencils slope_first{}, slope_last{};  ///< zero at the ends
  double mixed = 0;                      ///< the mixed derivative is the product of the slopes, the scale and this
  Region exercise = Region::anywhere;    ///< along the first axis

  [[nodiscard]] bool is_coupled() const { return !scaled.empty(); }

  [[nodiscard]] Shape<Dims> shape() const {
    std::array<std::size_t, Dims> size{};
    for (std::size_t axis = 0; axis < Dims; ++axis) size[axis] = along[axis].size();
    return Shape<Dims>(size);
  }
};

/// The weights of a node and two neighbours to each side.
template <Lanes Real>
using WideStencil = std::array<Real, 5>;

/// Each slope less an eighth of its second difference. For a wave, that makes its square the second difference, to
/// fourth order and never more. So the errors of the mixed and the plain derivatives cancel just where the derivatives
/// do: across the sharp fronts that a strong correlation leaves.
inline std::vector<WideStencil<double>> sharpened(const Stencils& slopes) {
  std::vector<WideStencil<double>> result(slopes.size());
  for (std::size_t i = 1; i + 1 < slopes.size(); ++i) {
    const double share = i > 1 && i + 2 < slopes.size() ? 1.0 / 8 : 0;
    for (std::size_t k = 0; k < 3; ++k) {
      const Stencil<double> part = (k == 1 ? 1 + 2 * share : -share) * slopes[i + k - 1];
      result[i][k] += part.lower;
      result[i][k + 1] += part.centre;
      result[i][k + 2] += part.upper;
    }
  }
  return result;
}

/// Applies the operator and solves along its axes. Neighbouring lines are the lanes, and large grids use threads.
template <std::size_t Dims>
class SplitOperator {
  using Real = NarrowPack;
  using Bundle = WidePack;  // across rows, each load is far from the last, so it pays to take several cache lines
  static constexpr std::size_t width = lane_count<Real>;

 public:
  SplitOperator(Coefficients<Dims> coefficients, int threads) : c_(std::move(coefficients)), shape_(c_.shape()) {
    constexpr std::size_t nodes_a_thread = 1 << 17;  // fewer do not repay starting it for each sweep
    workers_ = shape_.total < 2 * nodes_a_thread ? 1 : std::min(thread_count(threads), shape_.total / nodes_a_thread);
    const std::size_t longest = std::max(*std::max_element(shape_.size.begin(), shape_.size.end()), shape_.row_length);
    scratch_.assign(workers_,
                    {LineSolver<Real>(longest), LineSolver<Bundle>(longest), std::vector<Real>(longest + 2, 0.0)});
    last_ = on_lanes(c_.along.back());
    if (!c_.is_coupled()) return;
    c_.scale.resize(shape_.row_length);
    mixed_first_ = sharpened(c_.slope_first);
    std::vector<WideStencil<double>> last = sharpened(c_.slope_last);
    last.resize(shape_.row_length);
    mixed_last_.resize(shape_.row_length / width);
    for (std::size_t j = 0; j < last.size(); ++j) {
      for (std::size_t k = 0; k < last[j].size(); ++k)
        set_lane(mixed_last_[j / width][k], j % width, c_.mixed * c_.scale[j] * last[j][k]);
    }
  }

  [[nodiscard]] const Shape<Dims>& shape() const { return shape_; }

  /// Calls visit(offset) for each register of nodes.
  template <class Visit>
  void for_each_pack(Visit&& visit) const {
    share_out(shape_.total / width, [&](std::size_t pack, std::size_t /*worker*/) { visit(pack * width); });
  }

  /// Calls take(offset, sum along the axes, mixed derivative) for each register of nodes.
  template <class Take>
  void apply(const Field& field, Take&& take) {
    share_out(shape_.rows(), [&](std::size_t row, std::size_t worker) {
      if (c_.is_coupled())
        apply_to_row<true>(field.data(), row * shape_.row_length, scratch_[worker], take);
      else
        apply_to_row<false>(field.data(), row * shape_.row_length, scratch_[worker], take);
    });
  }

  /// Replaces x by the solution of (1 - weight A_1) ... (1 - weight A_Dims) y = x, with a constraint in the last solve.
  ///
  /// Where the last axis scales the first, they do not commute, and the first must be solved first. Otherwise its short
  /// waves would spread to where its scale is too small to damp them, and grow.
  void solve(Field& x, double weight, std::optional<Constraint> constraint) {
    if (c_.is_coupled()) solve_across_rows(x.data(), 0, weight, std::nullopt);
    solve_along_rows(x.data(), weight);
    for (std::size_t axis = Dims - 2; axis > 0; --axis) solve_across_rows(x.data(), axis, weight, std::nullopt);
    if (constraint) constraint->is_solved = c_.is_coupled();
    if (constraint || !c_.is_coupled()) solve_across_rows(x.data(), 0, weight, constraint);
  }

 private:
  struct Scratch {
    LineSolver<Real> solver;
    LineSolver<Bundle> bundle_solver;
    std::vector<Real> lines;
  };

  template <Lanes Lines = Real>
  FREEBOUND_INLINE static Stencil<Lines> broadcast(const Stencil<double>& s) {
    return {s.lower, s.centre, s.upper};
  }

  template <Lanes Weight>
  FREEBOUND_INLINE static Real weighted_sum(const WideStencil<Weight>& weights, const double* centre,
                                            std::size_t step) {
    Real sum = weights[0] * load<Real>(centre - 2 * step);
    FREEBOUND_UNROLL
    for (std::size_t k = 1; k < weights.size(); ++k)
      sum = mul_add(Real(weights[k]), load<Real>(centre - 2 * step + k * step), sum);
    return sum;
  }

  [[nodiscard]] std::vector<Stencil<Real>> on_lanes(Stencils stencils) const {
    stencils.resize(shape_.row_length, {0, 0, 0});
    std::vector<Stencil<Real>> packs;
    for (std::size_t j = 0; j < stencils.size(); j += width) {
      const auto part = [&](double Stencil<double>::*weight) {
        return gather<Real>([&](std::size_t k) { return stencils[j + k].*weight; });
      };
      packs.push_back({part(&Stencil<double>::lower), part(&Stencil<double>::centre), part(&Stencil<double>::upper)});
    }
    return packs;
  }

  /// Gives each thread one run of the tasks.
  template <class Task>
  void share_out(std::size_t tasks, Task&& task) const {
    if (workers_ == 1) return run(task, 0, tasks, 0);
    parallel_for(workers_, workers_, [&](std::size_t part, std::size_t worker) {
      run(task, tasks * part / workers_, tasks * (part + 1) / workers_, worker);
    });
  }

  template <class Task>
  FREEBOUND_KERNEL static void run(Task& task, std::size_t first, std::size_t end, std::size_t worker) {
    for (std::size_t k = first; k < end; ++k) task(k, worker);
  }

  template <bool Coupled, class Take>
  void apply_to_row(const double* values, std::size_t start, Scratch& scratch, Take& take) const {
    std::array<Stencil<Real>, Dims - 1> across;
    for (std::size_t axis = 0; axis + 1 < Dims; ++axis)
      across[axis] = broadcast(c_.along[axis][shape_.index(start, axis)]);
    const std::size_t first = shape_.index(start, 0);
    const Stencil<Real> scaled = broadcast(Coupled ? c_.scaled[first] : Stencil<double>{});
    const std::array stride = shape_.stride;
    double* const slopes = reinterpret_cast<double*>(scratch.lines.data() + 1);
    for (std::size_t j = 0; Coupled && j < shape_.row_length; j += width)
      store(slopes + j, weighted_sum(mixed_first_[first], values + start + j, stride[0]));
    for (std::size_t j = 0, length = shape_.row_length; j < length; j += width) {
      const double* const here = values + start + j;
      const auto on = [&](const Stencil<Real>& stencil, const double* at, std::size_t step) {
        return stencil(load<Real>(at - step), load<Real>(at), load<Real>(at + step));
      };
      Real sum = on(last_[j / width], here, 1);
      for (std::size_t axis = 0; axis + 1 < Dims; ++axis) sum += on(across[axis], here, stride[axis]);
      Real mixed = 0.0;
      if constexpr (Coupled) {
        sum = mul_add(load<Real>(&c_.scale[j]), on(scaled, here, stride[0]), sum);
        mixed = weighted_sum(mixed_last_[j / width], slopes + j, 1);
      }
      take(start + j, sum, mixed);
    }
  }

  void solve_across_rows(double* values, std::size_t axis, double weight, const std::optional<Constraint>& constraint) {
    const std::size_t stride = shape_.stride[axis];
    const std::size_t size = shape_.size[axis];
    const Stencil<double>* const along = c_.along[axis].data();
    const Stencil<double>* const scaled = axis == 0 && c_.is_coupled() ? c_.scaled.data() : nullptr;
    const auto solve_lines = [&]<class Lines>(LineSolver<Lines>& solver, std::size_t start) {
      const Lines scale = scaled != nullptr ? -weight * load<Lines>(&c_.scale[start]) : Lines(0.0);
      const auto weighted = [=](std::size_t i) {
        const Stencil<Lines> row = broadcast<Lines>(-weight * along[i]);
        return scaled != nullptr ? row + scale * broadcast<Lines>(scaled[i]) : row;
      };
      if (!constraint) return solver.solve(values + start, stride, size, weighted);
      solver.solve(values + start, stride, size, weighted, constraint->from(start), weight, c_.exercise);
    };
    // In each slab of `size` strides, whole bundles come first, and then single registers.
    const std::size_t bundles = stride / lane_count<Bundle>;
    const std::size_t tasks = bundles + stride % lane_count<Bundle> / width;
    share_out(shape_.total / size / stride * tasks, [&](std::size_t task, std::size_t worker) {
      const std::size_t slab = task / tasks * stride * size;
      const std::size_t k = task % tasks;
      if (k < bundles) return solve_lines(scratch_[worker].bundle_solver, slab + k * lane_count<Bundle>);
      solve_lines(scratch_[worker].solver, slab + bundles * lane_count<Bundle> + (k - bundles) * width);
    });
  }

  /// Rows are turned into lanes, a square of nodes at a time, and back.
  void solve_along_rows(double* values, double weight) {
    const std::size_t length = shape_.row_length;
    const Stencil<double>* const along = c_.along.back().data();
    share_out((shape_.rows() + width - 1) / width, [&](std::size_t bundle, std::size_t worker) {
      Scratch& scratch = scratch_[worker];
      const std::size_t count = std::min(width, shape_.rows() - bundle * width);
      const std::size_t start = bundle * width * length;
      for (std::size_t j = 0; j < length; j += width) {
        for (std::size_t k = 0; k < width; ++k)
          scratch.lines[j + k] = load<Real>(values + start + std::min(k, count - 1) * length + j);
        transpose(&scratch.lines[j]);
      }
      scratch.solver.solve(reinterpret_cast<double*>(scratch.lines.data()), width, shape_.size.back(),
                           [=](std::size_t j) { return Real(-weight) * broadcast(along[j]); });
      for (std::size_t j = 0; j < length; j += width) {
        transpose(&scratch.lines[j]);
        for (std::size_t k = 0; k < count; ++k) store(values + start + k * length + j, scratch.lines[j + k]);
      }
    });
  }

  Coefficients<Dims> c_;
  Shape<Dims> shape_;
  std::size_t workers_ = 1;
  std::vector<Scratch> scratch_;
  std::vector<Stencil<Real>> last_;
  std::vector<WideStencil<double>> mixed_first_;
  std::vector<WideStencil<Real>> mixed_last_;
};

}  // namespace freebound::detail
