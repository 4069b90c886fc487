#pragma once

// The tridiagonal solves within an ADI step, along the grid lines of one axis, with or without early exercise.
// Neighbouring lines are solved together, one in each lane (SIMD slot) of Real.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <limits>

#include "freebound/detail/core/checks.hpp"
#include "freebound/detail/core/no_obstacle.hpp"
#include "freebound/detail/fd/cap.hpp"
#include "freebound/detail/fd/marker.hpp"
#include "freebound/detail/numerics/function_ref.hpp"
#include "freebound/detail/numerics/tridiagonal.hpp"
#include "freebound/fd/exercise/brennan_schwartz.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

/// The early-exercise constraint within a solve of weight w along an axis whose operator is A:
///
///     (1 - w A) y = x + w (after - before),    y >= floor,    after >= 0.
///
/// `before` and `after` are the constraint's Lagrange multipliers, and may be the same array. They are negative where
/// the value is on a cap.
struct Constraint {
  const double* floor;
  const double* cap;  ///< may be null
  const double* before;
  double* after;
  bool is_solved = false;          ///< the lines already hold the unconstrained y, in place of x
  double* markers = nullptr;       ///< if not null, receives each line's exercise boundary, or NaN for none
  const double* states = nullptr;  ///< the states of a line's nodes; needed only with `markers`

  /// Returns the same constraint for the lines that start at offset `node`.
  [[nodiscard]] Constraint from(std::size_t node) const {
    return {floor + node, cap != nullptr ? cap + node : nullptr,         before + node, after + node,
            is_solved,    markers != nullptr ? markers + node : nullptr, states};
  }
};

/// Solves (1 + weighted) y = x on one line in each lane, where weighted = -w A. The pivots (LU factors) are of type
/// Real if each line has its own, and `double` if all lines share them.
template <Lanes Real>
class LineSolver {
 public:
  explicit LineSolver(std::size_t longest) : work_(longest), solved_(longest), right_(longest), floor_(longest) {}

  /// Solves without a constraint. y replaces x in `values`, whose nodes lie `stride` apart.
  template <Sweep Direction = Sweep::upward, Lanes Shared>
  FREEBOUND_INLINE void solve(double* values, std::size_t stride, Span<const Pivot<Shared>> pivots) {
    solve_in_place<Direction, Real>(pivots, values, stride);
  }

  /// Solves with the constraint, by Brennan and Schwartz's method. pivots[0] is for the upward sweep and pivots[1] for
  /// the downward one; if both are given, the larger result is taken at each node. If the lines are already solved
  /// without the constraint, only the change that it makes is computed.
  template <Lanes Shared, class Weighted>
  FREEBOUND_INLINE void solve(double* values, std::size_t stride,
                              const std::array<Span<const Pivot<Shared>>, 2>& pivots, const Weighted weighted,
                              const Constraint constraint, double weight) {
    const std::size_t size = std::max(pivots[0].size(), pivots[1].size());
    Real* const right = right_.data();
    Real* const floor = floor_.data();
    Real* const solved = solved_.data();
    const auto at = [=](const double* field, std::size_t i) { return load<Real>(field + i * stride); };
    const auto base = [=](std::size_t i) { return constraint.is_solved ? at(values, i) : Real(0.0); };
    const auto prepare = [=](std::size_t i) {
      floor[i] = at(constraint.floor, i) - base(i);
      return right[i] = mul_add(-weight, at(constraint.before, i), at(values, i) - base(i));
    };
    if (constraint.cap != nullptr) {
      solve_below_cap(
          size, [&](std::size_t i) { return equation(weighted(i), prepare(i)); },
          [&](std::size_t i) { return at(constraint.cap, i) - base(i); },
          [&](std::size_t i) { return at(constraint.before, i); });
    } else {
      const bool is_second = !pivots[0].empty();
      if (is_second)
        sweep<Sweep::upward>(pivots[0], prepare, constraint,
                             [=](std::size_t i, const Real& y) { return solved[i] = at_least(floor[i], y); });
      if (!pivots[1].empty()) {
        sweep<Sweep::downward>(pivots[1], prepare, constraint, [=](std::size_t i, const Real& y) {
          const Real clamped = at_least(floor[i], y);
          solved[i] = is_second ? at_least(solved[i], clamped) : clamped;
          return clamped;
        });
      }
    }
    const double over_weight = 1 / weight;
    for (std::size_t i = 0; i < size; ++i) {
      const Real excess =
          over_weight *
          (solved[i] - right[i] + weighted(i)(solved[i > 0 ? i - 1 : i], solved[i], solved[i + 1 < size ? i + 1 : i]));
      // A node on the floor or the cap is given exactly that value, free of rounding.
      Real value = select(solved[i] <= floor[i], at(constraint.floor, i), base(i) + solved[i]);
      Real after = max(excess, 0.0);
      if (constraint.cap != nullptr) {
        value = select(solved[i] >= cap_[i], at(constraint.cap, i), value);
        after = select(solved[i] > floor[i], 0.0, after) + select(solved[i] < cap_[i], 0.0, min(excess, 0.0));
      }
      store(constraint.after + i * stride, after);
      store(values + i * stride, value);
    }
  }

 private:
  template <Sweep Direction, Lanes Shared, class Right>
  FREEBOUND_INLINE Span<Eliminated<Real>> eliminated(Span<const Pivot<Shared>> pivots, const Right& right) {
    const Span<Eliminated<Real>> work(work_.data(), pivots.size());
    eliminate<Direction>(work, pivots, right);
    return work;
  }

  template <Sweep Direction, Lanes Shared, class Right, class Settle>
  FREEBOUND_INLINE void sweep(Span<const Pivot<Shared>> pivots, const Right& right, const Constraint& constraint,
                              const Settle& settle) {
    const Span<Eliminated<Real>> work = eliminated<Direction>(pivots, right);
    if (constraint.markers != nullptr) place_markers<Direction>(work, floor_.data(), constraint);
    substitute<Direction>(work, settle);
  }

  /// Locates each line's exercise boundary between its nodes, as detail/fd/marker.hpp describes, and adds the resulting
  /// ghost value to the equation of the first unexercised node.
  template <Sweep Direction>
  FREEBOUND_NOINLINE static void place_markers(Span<Eliminated<Real>> work, const Real* floor,
                                               const Constraint& constraint) {
    const Along<Direction> along{work.size()};
    const auto excess = [&](std::size_t k) {
      return mul_add(work[k].factor, floor[along(k - 1)], work[k].constant) - floor[along(k)];
    };
    Real is_stopped = 1.0;
    Real stopped = 0.0;
    for (std::size_t k = 1; k + 2 < work.size() && (k % 8 != 0 || any(is_stopped > 0.0)); ++k)
      stopped += is_stopped = select(excess(k) <= 0.0, is_stopped, 0.0);
    for (std::size_t line = 0; line < lane_count<Real>; ++line) {
      constraint.markers[line] = unset;
      if (lane(stopped, line) == 0) continue;
      const grid::Marker marker = grid::place_marker(
          static_cast<std::size_t>(lane(stopped, line)), [&](std::size_t k) { return constraint.states[along(k)]; },
          [&](std::size_t k) {
            return Eliminated<double>{lane(work[k].factor, line), lane(excess(k), line)};
          });
      Eliminated<Real>& first = work[marker.first_free];
      set_lane(first.constant, line, lane(first.constant, line) + lane(first.factor, line) * marker.ghost);
      constraint.markers[line] = marker.state;
    }
  }

  FREEBOUND_NOINLINE void solve_below_cap(std::size_t size, FunctionRef<Row<Real>(std::size_t)> row,
                                          FunctionRef<Real(std::size_t)> cap,
                                          FunctionRef<Real(std::size_t)> multiplier) {
    for (auto* array : {&cap_, &held_}) array->resize(size);
    for (auto* array : {&rows_, &kept_rows_}) array->resize(size);
    Real scale = std::numeric_limits<double>::min();
    for (std::size_t i = 0; i < size; ++i) {
      rows_[i] = row(i);
      cap_[i] = cap(i);
      held_[i] = select(multiplier(i) < 0.0 && cap_[i] < max_amount, Real(1.0), Real(0.0));
      scale = max(scale, abs(rows_[i].right) + select(abs(cap_[i]) < max_amount, abs(cap_[i]), 0.0));
    }
    PassCount passes;
    const Span<Real> solved(solved_.data(), size);
    const grid::CapProblem<Real> below_cap{rows_, cap_, held_, solved, scale};
    const ObstacleProblem<Real> above_floor({floor_.data(), size}, solved, solved, scale, false,
                                            {{work_.data(), size}, kept_rows_, &passes});
    below_cap.solve([&] { BrennanSchwartz::solve([&](std::size_t i) { return below_cap.row(i); }, above_floor); });
  }

  FREEBOUND_INLINE static Row<Real> equation(const Stencil<Real>& weighted, const Real& right) {
    return {weighted.lower, 1.0 + weighted.centre, weighted.upper, right};
  }

  Array<Eliminated<Real>> work_;
  Array<Real> solved_, right_, floor_;
  Array<Real> cap_, held_;  // these and the rows are used only under a cap
  Array<Row<Real>> rows_, kept_rows_;
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
