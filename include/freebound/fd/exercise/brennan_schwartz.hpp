#pragma once

// The default early-exercise solver of a Grid. It solves the obstacle problem of obstacle.hpp in one pass of the Thomas
// algorithm, by changing the back substitution to
//
//     u_i = max(g_i, (y_i - l_i u_(i-1)) / d_i),
//
// where g is the exercise value, and l, d and y are the subdiagonal, diagonal and right side left by elimination.
//
// The method is Brennan and Schwartz's (Journal of Finance 32, 1977, 449-462), as J. Toivanen's article "Finite
// Difference Methods for Early Exercise Options" gives it. The second sweep: F. Le Floc'h, "Double sweep LU
// decomposition for American options under negative rates", arXiv:2203.08794.

#include "freebound/fd/exercise/obstacle.hpp"

namespace freebound {

/// Brennan and Schwartz's early-exercise solver, which is Grid's default. It raises each value to the exercise value
/// during the back substitution of the Thomas algorithm. That is exact if the substitution starts inside the exercise
/// region, as it does for an ordinary put or call.
///
/// If the region may lie anywhere, the solver sweeps in both directions and takes the larger value at each node. That
/// is exact when the region is one interval; for several intervals it is the start of an active-set iteration.
struct BrennanSchwartz {
  static constexpr int order = 2;    ///< The order of convergence in time that this solver allows.
  static constexpr double cost = 1;  ///< The usual work of one call, in tridiagonal solves.

  /// Fills `problem.values` from the linear system whose row i is `equation(i)`. The grid calls this function.
  template <class Rows, detail::Lanes Real>
  static void solve(const Rows& equation, const ObstacleProblem<Real>& problem) {
    Real* const values = problem.values.data();
    const Real* const obstacle = problem.obstacle.data();
    const auto source = problem.template sweep_to_sub_cell<detail::Sweep::upward>(
        equation, [=](std::size_t i, const Real& u) { return values[i] = detail::at_least(obstacle[i], u); });
    if (problem.starts_at_first_node) return;
    problem.count_passes(2);
    problem.count_iteration();
    problem.keep_rows(equation);
    problem.add_to_rows(source);
    finish(problem);
  }

 private:
  /// Takes the downward sweep, and then iterates on the set of exercised nodes until the problem is solved.
  template <detail::Lanes Real>
  static void finish(const ObstacleProblem<Real>& problem) {
    const auto kept = [&](std::size_t i) { return problem.rows[i]; };
    const auto source =
        problem.template sweep_to_sub_cell<detail::Sweep::downward>(kept, [&](std::size_t i, const Real& u) {
          const Real clamped = detail::at_least(problem.obstacle[i], u);
          problem.values[i] = detail::at_least(problem.values[i], clamped);
          return clamped;
        });
    problem.add_to_rows(source);
    problem.iterate(
        [&] { return problem.is_solved(); },
        [&] { problem.solve_holding([&](std::size_t i) { return problem.relaxed(i) < problem.obstacle[i]; }); });
  }
};

}  // namespace freebound
