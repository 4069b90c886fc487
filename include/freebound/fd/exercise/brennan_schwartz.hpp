#pragma once

// The obstacle problem in one Thomas solve, whose substitution is  u_i = max(g_i, (y_i - l_i u_(i-1)) / d_i).
//
// The method is Brennan and Schwartz's (Journal of Finance 32, 1977, 449-462), as J. Toivanen's article "Finite
// Difference Methods for Early Exercise Options" gives it. The second sweep: F. Le Floc'h, "Double sweep LU
// decomposition for American options under negative rates", arXiv:2203.08794.

#include "freebound/fd/exercise/obstacle.hpp"

namespace freebound {

/// Clamps during the substitution of the Thomas solver, which is exact if that starts inside the exercise region.
/// Where the region may lie anywhere, the larger of both sweeps is exact for one interval, and starts an active-set
/// iteration for more.
struct BrennanSchwartz {
  static constexpr int order = 2;
  static constexpr double cost = 1;

  template <class Rows, detail::Lanes Real>
  static void solve(const Rows& equation, const ObstacleProblem<Real>& problem) {
    Real* const values = problem.values.data();
    const Real* const obstacle = problem.obstacle.data();
    const auto source = problem.template sweep_to_sub_cell<detail::Sweep::upward>(
        equation, [=](std::size_t i, const Real& u) { return values[i] = detail::at_least(obstacle[i], u); });
    if (problem.starts_at_first_node) return;
    problem.count_passes(2);
    problem.keep_rows(equation);
    problem.add_to_rows(source);
    finish(problem);
  }

 private:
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
