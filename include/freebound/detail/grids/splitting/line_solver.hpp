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
#include "freebound/detail/grids/line/projected_sweep.hpp"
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
  explicit LineSolver(std::size_t longest) : sweep_(longest) {}

  /// Solves without a constraint. y replaces x in `values`, whose nodes lie `stride` apart.
  template <Sweep Direction = Sweep::upward, Lanes Shared>
  FREEBOUND_INLINE void solve(double* values, std::size_t stride, Span<const Pivot<Shared>> pivots) {
    solve_in_place<Direction, Real>(pivots, values, stride);
  }

  /// Solves with the constraint, by Brennan and Schwartz's method. ProjectedSweep says what the two lists of
  /// pivots are. If the lines are already solved
  /// without the constraint, only the change that it makes is computed.
  template <Lanes Shared, class Weighted>
  FREEBOUND_INLINE void solve(double* values, std::size_t stride,
                              const std::array<Span<const Pivot<Shared>>, 2>& pivots, const Weighted weighted,
                              const Constraint constraint, double weight) {
    const Lines lines{values, stride, constraint, weight};
    const std::size_t size = std::max(pivots[0].size(), pivots[1].size());
    if (constraint.cap != nullptr) {
      solve_below_cap(size, lines, [&](std::size_t i) { return equation(weighted(i), lines.right(i)); });
      return write_out<Sweep::upward, true>(size, lines, weighted, [&](std::size_t i) { return solved_[i]; });
    }
    sweep_.solve(pivots, lines,
                 [&]<Sweep Direction>(auto unknown) { write_out<Direction, false>(size, lines, weighted, unknown); });
  }

 private:
  /// The lines under a constraint. The unknown is the value less base(), so that lines which are already solved
  /// without the constraint need only the change that it makes.
  struct Lines {
    double* values;
    std::size_t stride;
    Constraint constraint;
    double weight;
    double* markers = constraint.markers;
    const double* states = constraint.states;

    [[nodiscard]] FREEBOUND_INLINE Real at(const double* field, std::size_t i) const {
      return load<Real>(field + i * stride);
    }
    [[nodiscard]] FREEBOUND_INLINE Real base(std::size_t i) const {
      return constraint.is_solved ? at(values, i) : Real(0.0);
    }
    [[nodiscard]] FREEBOUND_INLINE Real floor(std::size_t i) const { return at(constraint.floor, i) - base(i); }
    [[nodiscard]] FREEBOUND_INLINE Real cap(std::size_t i) const { return at(constraint.cap, i) - base(i); }
    [[nodiscard]] FREEBOUND_INLINE Real right(std::size_t i) const {
      return mul_add(-weight, at(constraint.before, i), constraint.is_solved ? Real(0.0) : at(values, i));
    }
  };

  /// Writes the values and the multipliers, which are the residuals of the equations. `unknown(k)` is called once for
  /// each k in turn. One pass does it all, since a second would no longer find the lines in the fastest cache.
  template <Sweep Direction, bool HasCap, class Weighted, class Unknown>
  FREEBOUND_INLINE static void write_out(std::size_t size, const Lines& lines, const Weighted& weighted,
                                         Unknown unknown) {
    const Along<Direction> along{size};
    const Constraint& constraint = lines.constraint;
    const double over_weight = 1 / lines.weight;
    Real behind = 0.0;
    Real here = unknown(0);
    for (std::size_t k = 0; k < size; ++k) {
      const std::size_t i = along(k);
      Real ahead = 0.0;
      if (k + 1 < size) ahead = unknown(k + 1);
      const Real change =
          Direction == Sweep::upward ? weighted(i)(behind, here, ahead) : weighted(i)(ahead, here, behind);
      const Real excess = over_weight * (here - lines.right(i) + change);
      // A node on the floor or the cap is given exactly that value, free of rounding.
      Real value = select(here <= lines.floor(i), lines.at(constraint.floor, i), lines.base(i) + here);
      Real after = max(excess, 0.0);
      if constexpr (HasCap) {
        value = select(here >= lines.cap(i), lines.at(constraint.cap, i), value);
        after = select(here > lines.floor(i), 0.0, after) + select(here < lines.cap(i), 0.0, min(excess, 0.0));
      }
      store(constraint.after + i * lines.stride, after);
      store(lines.values + i * lines.stride, value);
      behind = here;
      here = ahead;
    }
  }

  FREEBOUND_NOINLINE void solve_below_cap(std::size_t size, const Lines lines,
                                          FunctionRef<Row<Real>(std::size_t)> row) {
    for (auto* array : {&solved_, &floor_, &cap_, &held_}) array->resize(size);
    for (auto* array : {&rows_, &kept_rows_}) array->resize(size);
    work_.resize(size);
    Real scale = std::numeric_limits<double>::min();
    for (std::size_t i = 0; i < size; ++i) {
      rows_[i] = row(i);
      floor_[i] = lines.floor(i);
      cap_[i] = lines.cap(i);
      held_[i] = select(lines.at(lines.constraint.before, i) < 0.0 && cap_[i] < max_amount, Real(1.0), Real(0.0));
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

  grid::ProjectedSweep<Real> sweep_;
  Array<Real> solved_, floor_, cap_, held_;  // These and the rest are used only under a cap.
  Array<Eliminated<Real>> work_;
  Array<Row<Real>> rows_, kept_rows_;
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
