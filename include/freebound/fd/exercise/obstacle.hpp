#pragma once

// The interface between a Grid and its early-exercise solver. Each time step with early exercise is the linear
// complementarity problem, or obstacle problem,
//
//     A u >= b,   u >= g,   with equality in one of the two at every node.
//
// Here A u = b is the step's tridiagonal system, u is the option's value, and the obstacle g is the exercise value.

#include <concepts>
#include <cstddef>

#include "freebound/detail/core/work_limit.hpp"
#include "freebound/detail/fd/sub_cell.hpp"
#include "freebound/detail/numerics/tridiagonal.hpp"
#include "freebound/results/errors.hpp"

namespace freebound {

struct BrennanSchwartz;

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Returns the u_i that satisfies row i, given the values at its neighbours.
template <Lanes Real>
FREEBOUND_INLINE Real relaxed_value(const Row<Real>& row, Span<const Real> values, std::size_t i) {
  Real right = row.right;
  if (i + 1 < values.size()) right -= row.upper * values[i + 1];
  const Real inverse = 1.0 / row.centre;
  return i > 0 ? mul_add(-row.lower * inverse, values[i - 1], right * inverse) : right * inverse;
}

/// Returns the row unchanged, or where `is_held` is true, the row of the equation u_i = value.
template <Lanes Real, class Truth>
FREEBOUND_INLINE Row<Real> held_at(const Truth& is_held, const Real& value, const Row<Real>& row) {
  return {select(is_held, 0.0, row.lower), select(is_held, 1.0, row.centre), select(is_held, 0.0, row.upper),
          select(is_held, value, row.right)};
}

}  // namespace detail

/// Functions for writing an early-exercise solver once for both `double` and SIMD packs of doubles, whose slots are
/// called lanes. After `using namespace freebound::lanes`, the names `abs`, `max`, `min` and `sqrt` work on either
/// type. So do `select(condition, a, b)`, which chooses a or b in each lane, and `any(condition)`, which tells whether
/// the condition holds in some lane.
namespace lanes {
using detail::abs, detail::any, detail::max, detail::min, detail::select, detail::sqrt;
}

/// Row i of a tridiagonal system. Its four fields are the terms of the equation
///
///     lower u[i - 1] + centre u[i] + upper u[i + 1] = right.
template <class Real>
using TridiagonalRow = detail::Row<Real>;

/// One time step's early-exercise problem, as a Grid hands it to its solver, with the tools that most solvers need. You
/// need this class only to write a solver of your own; see ExerciseSolver. The solver must find u such that
///
///     A u >= b,   u >= g,   with equality in one of the two at every node,
///
/// where A u = b is the step's tridiagonal system and g is the exercise value. The arrays cover the interior nodes, and
/// may run from high spots to low. Real is `double`, or a SIMD pack of doubles in which each slot (lane) holds a
/// separate problem.
template <detail::Lanes Real>
class ObstacleProblem {
 public:
  detail::Span<const Real> obstacle;        ///< The exercise value g, or -1e150 where exercise is not allowed.
  detail::Span<const Real> guess;           ///< The values before the step, from which an iteration can start.
  detail::Span<Real> values;                ///< The unknown u, which the solver must fill.
  detail::Span<TridiagonalRow<Real>> rows;  ///< The rows of A and b, once keep_rows() has stored them.
  Real scale;                               ///< A typical size of u, for use in tolerances.
  /// True if the exercised nodes are known to be consecutive and to start at the first node.
  bool starts_at_first_node;

  /// Scratch memory and bookkeeping that the grid lends to the problem. A solver does not use these directly.
  struct Workspace {
    detail::Span<detail::Eliminated<Real>> eliminated;      ///< Room for the rows after elimination.
    detail::Span<TridiagonalRow<Real>> rows;                ///< Room for the rows that keep_rows() stores.
    detail::PassCount* passes;                              ///< The count of passes over the mesh, and its limit.
    const detail::grid::SubCell<Real>* sub_cell = nullptr;  ///< Places the boundary between nodes; may be null.
  };

  /// Makes a problem that refers to the given arrays; the grid does this. In order, the arguments become `obstacle`,
  /// `guess`, `values`, `scale` and `starts_at_first_node`, and `room` supplies the scratch memory.
  ObstacleProblem(detail::Span<const Real> floor, detail::Span<const Real> before, detail::Span<Real> unknowns,
                  const Real& size, bool is_one_run, const Workspace& room)
      : obstacle(floor),
        guess(before),
        values(unknowns),
        rows(room.rows),
        scale(size),
        starts_at_first_node(is_one_run),
        eliminated_(room.eliminated),
        passes_(room.passes),
        sub_cell_(room.sub_cell) {}

  /// Returns the number of unknowns.
  [[nodiscard]] std::size_t size() const { return values.size(); }

  /// Counts further passes over the mesh against the tolerance's `max_work`; the first pass is already counted. It
  /// throws an exception, which the solver must let through, when that allowance is used up.
  void count_passes(double passes) const { passes_->add(passes); }

  /// Counts one iteration, for the total that a solution reports. `iterate` does this for each of its rounds.
  void count_iteration() const { ++passes_->iterations; }

  /// Has a solver fill `values`, with its own settings. Use this to build one solver on another.
  template <class Solver, class Rows>
  void solve_by(const Solver& solver, const Rows& equation) const {
    // This must not be forced inline, or GCC would not go on to inline the solver into a flattened caller.
    const std::size_t before = passes_->iterations;
    if constexpr (requires { Solver::solve(equation, *this, solver); })
      Solver::solve(equation, *this, solver);
    else
      solver.solve(equation, *this);
    if (passes_->iterations == before) count_iteration();
  }

  /// Returns the largest of |min(A u - b, u - g)| over the nodes, which is zero if `values` solves the problem.
  template <class Rows>
  [[nodiscard]] FREEBOUND_NOINLINE Real residual(const Rows& equation) const {
    using namespace lanes;
    Real worst = 0.0;
    Real sum = 0.0;  // It passes on a NaN, which `max` may drop.
    for (std::size_t i = 0; i < size(); ++i) {
      const Real excess = detail::excess_of<Real>(equation(i), values, i);
      worst = max(worst, abs(min(excess, values[i] - obstacle[i])));
      sum += abs(excess);
    }
    return select(sum < detail::unaffordable, worst, sum);
  }

  /// Solves A u = b by the Thomas algorithm, where `equation(i)` returns row i. The back substitution runs from the
  /// first unknown to the last, and calls `settle(i, u)` with each. That function should store the result, and must
  /// return the value to be used in finding the next unknown.
  template <class Rows, class Settle>
  FREEBOUND_INLINE void sweep_up(const Rows& equation, const Settle& settle) const {
    detail::solve_tridiagonal(eliminated_, equation, settle);
  }

  /// Solves A u = b as sweep_up() does, but the back substitution runs from the last unknown to the first.
  template <class Rows, class Settle>
  FREEBOUND_INLINE void sweep_down(const Rows& equation, const Settle& settle) const {
    detail::solve_tridiagonal<detail::Sweep::downward>(eliminated_, equation, settle);
  }

  /// Stores `equation(i)` in `rows[i]` for every i. Call it before relaxed(), is_solved() or solve_holding(), which
  /// read those rows.
  template <class Rows>
  void keep_rows(const Rows& equation) const {
    for (std::size_t i = 0; i < size(); ++i) rows[i] = equation(i);
  }

  /// Returns the u_i that satisfies row i of A u = b, given the present `values` at its two neighbours.
  [[nodiscard]] FREEBOUND_INLINE Real relaxed(std::size_t i) const {
    return detail::relaxed_value<Real>(rows[i], values, i);
  }

  /// Returns whether `values` solves the problem to within rounding error, in every lane.
  [[nodiscard]] bool is_solved() const {
    using namespace lanes;
    constexpr double rounding = 1e-14;
    Real worst = 0.0;
    for (std::size_t i = 0; i < size(); ++i)
      worst = max(worst, abs(values[i] - max(relaxed(i), obstacle[i])) / (abs(values[i]) + scale));
    return !any(worst > rounding);
  }

  /// Fills `values` by one tridiagonal solve, with u = g at each node where `exercised(i)` is true, and A u = b at the
  /// others.
  template <std::invocable<std::size_t> Predicate>
  void solve_holding(const Predicate& exercised) const {
    sweep_up([&](std::size_t i) { return detail::held_at(exercised(i), obstacle[i], rows[i]); },
             [&](std::size_t i, const Real& u) { return values[i] = u; });
  }

  /// Calls `improve()` until `settled()` returns true, and counts the work of each round. An active-set method moves at
  /// least one node in a round, so the solve fails if the rounds exceed about twice the number of nodes.
  template <std::invocable Settled, std::invocable Improve>
  void iterate(const Settled& settled, const Improve& improve) const {
    for (std::size_t round = 0; !settled(); ++round) {
      if (round > 2 * size()) detail::give_up("the set of exercised nodes did not settle");
      count_passes(3);  // a solve, and the test
      count_iteration();
      improve();
    }
  }

 private:
  friend struct freebound::BrennanSchwartz;

  using Source = typename detail::grid::SubCell<Real>::Source;

  /// Takes a Thomas sweep in which the last exercise boundary may lie between two nodes, if the grid allows that.
  /// Returns the source term that this adds to one row; detail/fd/sub_cell.hpp derives it.
  template <detail::Sweep Direction, class Rows, class Settle>
  FREEBOUND_INLINE Source sweep_to_sub_cell(const Rows& equation, const Settle& settle) const {
    detail::eliminate<Direction>(eliminated_, equation);
    const Source source = sub_cell_ != nullptr ? sub_cell_->template fit<Direction>(eliminated_) : Source{};
    detail::substitute<Direction>(eliminated_, settle);
    return source;
  }

  /// Adds that source term to the stored rows, so that later solves see the same equations.
  void add_to_rows(const Source& source) const {
    for (std::size_t k = 0; k < detail::lane_count<Real>; ++k) {
      Real& right = rows[static_cast<std::size_t>(detail::lane(source.node, k))].right;
      detail::set_lane(right, k, detail::lane(right, k) + detail::lane(source.size, k));
    }
  }

  detail::Span<detail::Eliminated<Real>> eliminated_;
  detail::PassCount* passes_;
  const detail::grid::SubCell<Real>* sub_cell_;
};

}  // namespace FREEBOUND_TARGET

/// What Grid requires of an early-exercise solver, which is its second template argument. The type must have
///   - `order`, a static constant: the order in time that it allows, which is 2 if it solves the problem exactly;
///   - `cost`: its usual work, in tridiagonal solves;
///   - `solve(equation, problem)`, which fills the `values` of an ObstacleProblem. The call `equation(i)` returns row i
///     of the linear system as a TridiagonalRow.
///
/// A solver that may stop short of the solution should also have a function `is_inexact()` that says so. A Grid then
/// adds the residuals that it leaves to the estimate of the error.
///
/// If `solve` is a template over the number type, a batch of options is solved several at a time with SIMD. If it takes
/// only an `ObstacleProblem<double>`, they are solved one at a time.
template <class E>
concept ExerciseSolver = requires(const E solver, const ObstacleProblem<double> problem,
                                  TridiagonalRow<double> (*equation)(std::size_t)) {
  { E::order } -> std::convertible_to<int>;
  { solver.cost } -> std::convertible_to<double>;
  solver.solve(equation, problem);
};

}  // namespace freebound
