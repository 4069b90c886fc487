#pragma once

// The transpose of an ADI step in two dimensions (see split_stepper.hpp). It takes the weight of each
// node's value in today's price forward in time, for the adjoint and for the calibration of a leverage. The operator is
// F = A1 + A2 + A0, where A1 acts along the first axis and has its own coefficients on each line, A2 acts along the
// second, and A0 is the mixed derivative with any jumps.
//
// Early exercise enters through its Lagrange multiplier mu, which the step carries along. To first order a change in mu
// is -stiffness times the change in the value. The stiffness is zero at a free node and infinite at an exercised one.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/grids/splitting/time_loop_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

class PlaneDensity {
  using Real = NarrowPack;

 public:
  /// The weights on the values that the next step finds.
  Field weights;
  /// After a step, the weights on a source term, a year, that is constant over the step.
  Field on_source;

  /// The stencils and any jump term must outlive this object.
  PlaneDensity(const SplitStencils<2>& stencils, const AnySplittingScheme& scheme, LineJumps<2>* jumps)
      : weights(stencils.shape),
        on_source(weights),
        stencils_(stencils),
        shape_(stencils.shape),
        scheme_(scheme),
        jumps_(jumps) {
    for (Field* field : {&first_.lower, &first_.centre, &first_.upper, &on_mu_, &on_predicted_, &stiffness_, &factors_,
                         &solved_, &on_douglas_, &scratch_})
      *field = weights;
  }

  /// Call this whenever the stencils have changed.
  void follow_stencils() {
    const std::size_t stride = shape_.stride[0];
    for (std::size_t i = 0; i < shape_.size[0]; ++i) {
      for (std::size_t j = 0; j < stride; j += register_width) {
        const Stencil<Real> row = stencils_.on_line<Real>(stencils_.parts[i], j);
        store(first_.upper.data() + i * stride + j - stride, row.lower);
        first_.centre.set(i * stride + j, row.centre);
        first_.lower.set(i * stride + j + stride, row.upper);
      }
    }
    Array<WideStencil<double>> second;
    for (const Stencil<double>& row : stencils_.along[1]) second.push_back({0, row.lower, row.centre, row.upper, 0});
    second_ = transposed(second, stride);
    mixed_first_ = transposed(sharpened(stencils_, 0), shape_.size[0]);
    mixed_second_ = transposed(sharpened(stencils_, 1), stride);
  }

  /// Takes the weights forward through a step. `exercise` is null if there is no obstacle. Otherwise it is negative at
  /// an exercised node, and beside a boundary that lies between nodes it is mu over the value's gap from the floor.
  void advance(const grid::Tick& tick, const Field* exercise) {
    const double dt = tick.span;
    const bool is_damped = tick.stage.explicit_weight == 0;
    weight_ = is_damped ? dt : scheme_.theta * dt;
    has_obstacle_ = exercise != nullptr;
    if (has_obstacle_) set_stiffness(*exercise);
    if (is_damped || !scheme_.corrector) {
      on_source = weights;
      solve(on_source, on_mu_, [&](std::size_t at, const Real& on_base) { add(weights, at, on_base); });
    } else {
      transpose_corrector(*scheme_.corrector, dt);
    }
    for_each_pack([&](std::size_t at) {
      on_source.set(at, dt * on_source.pack(at));
      if (has_obstacle_) add(on_mu_, at, on_source.pack(at));
    });
    add_operator(on_source, 1, 1, weights);
  }

 private:
  /// Five diagonals, each with a weight for every node along one axis.
  using Diagonals = std::array<Array<double>, 5>;

  static Diagonals transposed(Span<const WideStencil<double>> rows, std::size_t length) {
    Diagonals result;
    for (std::size_t k = 0; k < result.size(); ++k) {
      result[k].resize(length);
      for (std::size_t i = 0; i < rows.size(); ++i) {
        if (i + k >= 2 && i + k < rows.size() + 2) result[k][i] = rows[i + k - 2][4 - k];
      }
    }
    return result;
  }

  template <class Visit>
  FREEBOUND_INLINE void for_each_pack(const Visit& visit) const {
    for (std::size_t at = 0; at < shape_.total; at += register_width) visit(at);
  }

  FREEBOUND_INLINE static void add(Field& field, std::size_t at, const Real& more) {
    field.set(at, field.pack(at) + more);
  }

  [[nodiscard]] FREEBOUND_INLINE Real along_first(const Field& field, std::size_t at) const {
    const double* const here = field.data() + at;
    return first_.at<Real>(at)(load<Real>(here - shape_.stride[0]), load<Real>(here),
                               load<Real>(here + shape_.stride[0]));
  }

  /// The stiffness is kept multiplied by the solves' weight. Beside a boundary, mu is the neighbour's weight times a
  /// ghost value, and the ghost and the gap are the squares of the distances to the boundary, times one factor.
  void set_stiffness(const Field& exercise) {
    constexpr double rigid = 1e30;
    const std::size_t stride = shape_.stride[0];
    for_each_pack([&](std::size_t at) {
      const Real mark = exercise.pack(at);
      const Real pull = select(load<Real>(exercise.data() + at - stride) < 0.0,
                               load<Real>(first_.upper.data() + at - stride), first_.lower.pack(at + stride));
      stiffness_.set(at, select(mark < 0.0, rigid, weight_ * sqrt(max(mark * pull, 0.0))));
    });
  }

  /// The step is  u + E + kept D,  for Douglas's change D and the corrected E (see Corrector).
  void transpose_corrector(const Corrector& c, double dt) {
    on_source = weights;
    solve(on_source, on_mu_, [&](std::size_t at, const Real& on_base) { add(weights, at, on_base); });
    for_each_pack([&](std::size_t at) {
      const Real on_second = on_source.pack(at);
      on_douglas_.set(at, c.kept * (weights.pack(at) - on_second));
      if (!has_obstacle_) return;
      const Real on_before = on_mu_.pack(at);
      on_predicted_.set(at, dt * c.axes * on_second + (c.kept != 0 ? on_before : Real(0.0)));
      on_mu_.set(at, (c.kept != 0 ? Real(0.0) : on_before) - dt * c.axes * on_second);
    });
    add_operator(on_source, dt * c.axes, dt * c.mixed, on_douglas_);
    solve(on_douglas_, on_predicted_, [&](std::size_t at, const Real& on_base) { add(weights, at, on_base); });
    for_each_pack([&](std::size_t at) {
      add(on_source, at, on_douglas_.pack(at));
      if (has_obstacle_) add(on_mu_, at, on_predicted_.pack(at));
    });
  }

  /// The transpose of AxisSolver::solve. It replaces the weights on the result by those on the right side, and the
  /// weights on mu after the solve by those on mu before it. take(at, weights) receives the weights on the values to
  /// which the result is to be added, since the floor applies to the sum.
  template <class Take>
  void solve(Field& on_result, Field& on_mu, const Take& take) {
    if (has_obstacle_) {
      for_each_pack([&](std::size_t at) {
        solved_.set(at, on_result.pack(at) - stiffness_.pack(at) * (1 / weight_) * on_mu.pack(at));
      });
      solve_along_first(solved_, &stiffness_);
      for_each_pack([&](std::size_t at) {
        const Real unconstrained = solved_.pack(at) - weight_ * along_first(solved_, at);
        take(at, unconstrained - on_result.pack(at));
        on_result.set(at, unconstrained);
        on_mu.set(at, -weight_ * solved_.pack(at));
      });
    }
    solve_along_second(on_result);
    solve_along_first(on_result, nullptr);
  }

  /// Thomas's algorithm on all the lines at once.
  FREEBOUND_KERNEL void solve_along_first(Field& values, const Field* stiffness) {
    const std::size_t stride = shape_.stride[0];
    double* const x = values.data();
    double* const factors = factors_.data();
    for_each_pack([&](std::size_t at) {
      const Stencil<Real> row = Real(weight_) * first_.at<Real>(at);
      const Real centre = 1.0 - row.centre + (stiffness != nullptr ? stiffness->pack(at) : Real(0.0));
      const Real inverse = 1.0 / (centre - row.lower * load<Real>(factors + at - stride));
      store(factors + at, row.upper * inverse);
      store(x + at, mul_add(row.lower, load<Real>(x + at - stride), load<Real>(x + at) + tail_dust) * inverse);
    });
    for (std::size_t at = shape_.total - stride; at > 0;) {
      at -= register_width;
      store(x + at, mul_add(load<Real>(factors + at), load<Real>(x + at + stride), load<Real>(x + at)));
    }
  }

  /// All rows share their pivots. A few go through the recurrence together, so that none waits on its own last result.
  FREEBOUND_KERNEL void solve_along_second(Field& values) {
    const std::size_t size = shape_.size[1];
    const std::size_t stride = shape_.stride[0];
    pivots_.make_room(size);
    factorise<Sweep::upward>(Span<Pivot<double>>(pivots_), [&](std::size_t j) {
      return -weight_ * Stencil<double>{second_[1][j], second_[2][j], second_[3][j]};
    });
    constexpr std::size_t together = 8;
    for (std::size_t top = 0; top < shape_.total; top += together * stride) {
      const std::size_t bottom = std::min(top + together * stride, shape_.total);
      double* const x = values.data();
      for (std::size_t j = size; j-- > 0;) {
        for (std::size_t at = top + j; at < bottom; at += stride)
          x[at] = pivots_[j].constant(x[at], j + 1 < size ? x[at + 1] : 0.0);
      }
      for (std::size_t j = 1; j < size; ++j) {
        for (std::size_t at = top + j; at < bottom; at += stride) x[at] += pivots_[j].factor * x[at - 1];
      }
    }
  }

  /// Adds the transpose of  axes (A1 + A2) + mixed A0,  applied to `field`, to `result`.
  FREEBOUND_KERNEL void add_operator(const Field& field, double axes, double mixed, Field& result) {
    const std::size_t stride = shape_.stride[0];
    const auto along_row = [](const Diagonals& diagonals, const double* here, std::size_t j) {
      Real sum = 0.0;
      FREEBOUND_UNROLL
      for (std::size_t k = 0; k < diagonals.size(); ++k)
        sum = mul_add(load<Real>(&diagonals[k][j]), load<Real>(here + k - 2), sum);
      return sum;
    };
    const double* const covariance = stencils_.lines.covariance.back().data();
    for (std::size_t i = 0; i < shape_.size[0]; ++i) {
      for (std::size_t j = 0, at = i * stride; j < stride; j += register_width, at += register_width) {
        Real sum = 0.0;
        FREEBOUND_UNROLL
        for (std::size_t k = 0; k < mixed_first_.size(); ++k)
          sum = mul_add(Real(mixed_first_[k][i]), load<Real>(field.data() + at + k * stride - 2 * stride), sum);
        scratch_.set(at, mixed * load<Real>(covariance + j) * sum);
      }
    }
    for (std::size_t row = 0; row < shape_.total; row += stride) {
      for (std::size_t j = 0, at = row; j < stride; j += register_width, at += register_width) {
        add(result, at,
            axes * (along_first(field, at) + along_row(second_, field.data() + at, j)) +
                along_row(mixed_second_, scratch_.data() + at, j));
      }
    }
    if (jumps_ != nullptr) jumps_->add_transposed(field, mixed, result);
  }

  const SplitStencils<2>& stencils_;
  Shape<2> shape_;
  AnySplittingScheme scheme_;
  LineJumps<2>* jumps_;
  // The transposes of A1, of A2, and of the mixed derivative's two factors.
  StencilField first_;
  Diagonals second_, mixed_first_, mixed_second_;
  double weight_ = 0;  // of the operator in each solve
  bool has_obstacle_ = false;
  Field on_mu_, on_predicted_, on_douglas_;
  Field stiffness_, factors_, solved_, scratch_;
  Array<Pivot<double>> pivots_;
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
