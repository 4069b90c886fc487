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
  Stencils mixed_first{}, mixed_last{};  ///< their product is the mixed derivative's nine-point stencil
  Region exercise = Region::anywhere;    ///< along the first axis

  [[nodiscard]] bool is_coupled() const { return !scaled.empty(); }

  [[nodiscard]] Shape<Dims> shape() const {
    std::array<std::size_t, Dims> size{};
    for (std::size_t axis = 0; axis < Dims; ++axis) size[axis] = along[axis].size();
    return Shape<Dims>(size);
  }
};

/// Applies the operator and solves along its axes. Neighbouring lines are the lanes, and large grids use threads.
template <std::size_t Dims>
class SplitOperator {
  using Real = NarrowPack;
  static constexpr std::size_t width = lane_count<Real>;

 public:
  SplitOperator(Coefficients<Dims> coefficients, int threads) : c_(std::move(coefficients)), shape_(c_.shape()) {
    constexpr std::size_t nodes_a_thread = 1 << 17;  // fewer do not repay starting it for each sweep
    workers_ = shape_.total < 2 * nodes_a_thread ? 1 : std::min(thread_count(threads), shape_.total / nodes_a_thread);
    const std::size_t longest = std::max(*std::max_element(shape_.size.begin(), shape_.size.end()), shape_.row_length);
    scratch_.assign(workers_, {LineSolver(longest), std::vector<Real>(longest, 0.0)});
    last_ = on_lanes(c_.along.back());
    if (!c_.is_coupled()) return;
    mixed_last_ = on_lanes(c_.mixed_last);
    c_.scale.resize(shape_.row_length);
  }

  [[nodiscard]] const Shape<Dims>& shape() const { return shape_; }

  /// Calls visit(offset) for each register of nodes.
  template <class Visit>
  void for_each_pack(Visit&& visit) const {
    share_out(shape_.total / width, [&](std::size_t pack, std::size_t /*worker*/) { visit(pack * width); });
  }

  /// Calls take(offset, sum along the axes, mixed derivative) for each register of nodes.
  template <class Take>
  void apply(const Field& field, Take&& take) const {
    share_out(shape_.rows(), [&](std::size_t row, std::size_t /*worker*/) {
      if (c_.is_coupled())
        apply_to_row<true>(field.data(), row * shape_.row_length, take);
      else
        apply_to_row<false>(field.data(), row * shape_.row_length, take);
    });
  }

  /// Replaces x by the solution of (1 - weight A_1) ... (1 - weight A_Dims) y = x. A constraint joins the first
  /// axis, which is solved last.
  void solve(Field& x, double weight, const std::optional<Constraint>& constraint) {
    solve_along_rows(x.data(), weight);
    for (std::size_t axis = Dims - 1; axis-- > 0;)
      solve_across_rows(x.data(), axis, weight, axis == 0 ? constraint : std::nullopt);
  }

 private:
  struct Scratch {
    LineSolver solver;
    std::vector<Real> lines;
  };

  FREEBOUND_INLINE static Stencil<Real> broadcast(const Stencil<double>& s) { return {s.lower, s.centre, s.upper}; }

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
  void apply_to_row(const double* values, std::size_t start, Take& take) const {
    std::array<Stencil<Real>, Dims - 1> across;
    for (std::size_t axis = 0; axis + 1 < Dims; ++axis)
      across[axis] = broadcast(c_.along[axis][shape_.index(start, axis)]);
    const std::size_t first = shape_.index(start, 0);
    const Stencil<Real> scaled = broadcast(Coupled ? c_.scaled[first] : Stencil<double>{});
    const Stencil<Real> mixed_first = broadcast(Coupled ? c_.mixed_first[first] : Stencil<double>{});
    const std::array stride = shape_.stride;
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
        mixed = mixed_last_[j / width](on(mixed_first, here - 1, stride[0]), on(mixed_first, here, stride[0]),
                                       on(mixed_first, here + 1, stride[0]));
      }
      take(start + j, sum, mixed);
    }
  }

  void solve_across_rows(double* values, std::size_t axis, double weight, const std::optional<Constraint>& constraint) {
    const std::size_t stride = shape_.stride[axis];
    const std::size_t size = shape_.size[axis];
    const Stencil<double>* const along = c_.along[axis].data();
    const Stencil<double>* const scaled = axis == 0 && c_.is_coupled() ? c_.scaled.data() : nullptr;
    share_out(shape_.total / size / width, [&](std::size_t bundle, std::size_t worker) {
      const std::size_t inner = bundle * width % stride;
      const std::size_t start = bundle * width / stride * stride * size + inner;
      const Real scale = scaled != nullptr ? -weight * load<Real>(&c_.scale[inner % shape_.row_length]) : Real(0.0);
      const auto weighted = [=](std::size_t i) {
        const Stencil<Real> row = Real(-weight) * broadcast(along[i]);
        return scaled != nullptr ? row + scale * broadcast(scaled[i]) : row;
      };
      LineSolver& solver = scratch_[worker].solver;
      if (!constraint) return solver.solve(values + start, stride, size, weighted);
      solver.solve(values + start, stride, size, weighted,
                   {constraint->floor + start, constraint->before + start, constraint->after + start}, weight,
                   c_.exercise);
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
  std::vector<Stencil<Real>> last_, mixed_last_;
};

}  // namespace freebound::detail
