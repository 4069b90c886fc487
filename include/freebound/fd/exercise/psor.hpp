#pragma once

// Two iterative early-exercise solvers for a Grid. Both solve the obstacle problem of obstacle.hpp with sweeps of
// projected successive over-relaxation (SOR):
//
//     u_i = max(g_i, u_i + omega (b - A u)_i / A_ii).
//
// The sweep is Cryer's (SIAM Journal on Control 9, 1971, 385-392), as J. Toivanen's article "Finite Difference Methods
// for Early Exercise Options" gives it. The reduced space: L. Feng, V. Linetsky, J. L. Morales and J. Nocedal, "On the
// solution of complementarity problems arising in American options pricing", Technical Report 09/2, Optimization
// Center, Northwestern University, 2009.

#include <algorithm>
#include <cstdint>
#include <optional>

#include "freebound/detail/core/checks.hpp"
#include "freebound/detail/numerics/host.hpp"
#include "freebound/fd/exercise/obstacle.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Takes one Gauss-Seidel sweep, over-relaxed by omega, and keeps each value above the obstacle. Returns the largest
/// change in a value u, in units of `relative` |u| + `absolute`.
template <Lanes Real>
Real projected_sweep(const ObstacleProblem<Real>& problem, const Real& omega, double relative = 0,
                     const Real& absolute = 1.0) {
  problem.count_passes(1);
  Real change = 0.0;
  for (std::size_t i = 0; i < problem.size(); ++i) {
    const Real old = problem.values[i];
    problem.values[i] = at_least(problem.obstacle[i], mul_add(omega, problem.relaxed(i), (1.0 - omega) * old));
    change = max(change, abs(problem.values[i] - old) / mul_add(Real(relative), abs(old), absolute));
  }
  return change;
}

inline void check_omega(double omega) {
  if (!(is_finite(omega) && omega > 0 && omega < 2)) refuse("omega", omega, "between 0 and 2");
}

/// Returns Young's optimal omega = 2/(1 + sqrt(1 - rho^2)), from a bound on the spectral radius rho of Jacobi's
/// iteration.
template <Lanes Real>
Real best_omega(const ObstacleProblem<Real>& problem) {
  Real radius_squared = 0.0;
  for (std::size_t i = 1; i < problem.size(); ++i) {
    const Row<Real>& row = problem.rows[i];
    const Row<Real>& before = problem.rows[i - 1];
    radius_squared = max(radius_squared, 4.0 * row.lower * before.upper / (row.centre * before.centre));
  }
  constexpr double ceiling = 0.9999;  // uneven cells can push the bound past 1, where the radius never is
  return 2.0 / (1.0 + sqrt(1.0 - min(radius_squared, ceiling)));
}

/// Stores the equations, and starts an iteration from the values before the step.
template <class Rows, Lanes Real>
void start_from_guess(const Rows& equation, const ObstacleProblem<Real>& problem) {
  problem.keep_rows(equation);
  std::copy(problem.guess.begin(), problem.guess.end(), problem.values.begin());
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// Projected successive over-relaxation (SOR), the classic iterative early-exercise solver for a Grid. The number of
/// sweeps that it needs grows with the number of nodes, so it is the library's slowest solver.
struct Psor {
  static constexpr int order = 2;     ///< The order of convergence in time that this solver allows.
  static constexpr double cost = 50;  ///< The usual work of one call, in tridiagonal solves.
  /// The relaxation factor, strictly between 0 and 2; a factor of 1 gives Gauss-Seidel. If it is left empty, the solver
  /// estimates the best factor for each time step.
  std::optional<double> omega{};
  /// The sweeps stop once one of them changes no value by more than this, in the units of the values. The error that
  /// remains can be many times as large. If it is left empty, they go on until little but rounding is left.
  std::optional<double> tolerance{};
  std::int64_t max_iterations = 100'000;  ///< The most sweeps for one problem.

  /// Returns whether `tolerance` is given, so that the values may fall short of the solution.
  [[nodiscard]] bool is_inexact() const { return tolerance.has_value(); }

  /// Fills `problem.values` from the linear system whose row i is `equation(i)`. The grid calls this function. It fails
  /// if a setting is out of range, or if the values have not converged after `max_iterations` sweeps.
  template <class Rows, detail::Lanes Real>
  void solve(const Rows& equation, const ObstacleProblem<Real>& problem) const {
    constexpr double settled = 1e-13;                  // as a share of the values
    constexpr double rounding = 32 * detail::epsilon;  // Over-relaxation keeps the last few bits astir.
    if (omega) detail::check_omega(*omega);
    if (tolerance) detail::check_positive("Psor's tolerance", *tolerance);
    detail::check_range("max_iterations", static_cast<double>(max_iterations), 1, detail::max_amount);
    detail::start_from_guess(equation, problem);
    const Real factor = omega ? Real(*omega) : detail::best_omega(problem);
    const Real allowed = tolerance ? Real(*tolerance) : settled * problem.scale;
    for (std::int64_t sweep = 0; sweep < max_iterations; ++sweep) {
      detail::poll_host();
      problem.count_iteration();
      if (!detail::any(detail::projected_sweep(problem, factor, tolerance ? rounding : settled, allowed) > 1.0)) return;
    }
    detail::give_up(
        "projected SOR did not settle within max_iterations; on a grid, take more time_steps or fewer space_steps");
  }
};

/// The reduced-space early-exercise solver of Feng, Linetsky, Morales and Nocedal, for a Grid. A few projected
/// Gauss-Seidel sweeps guess which nodes are exercised, and a tridiagonal solve finds the values at the others. The two
/// steps are repeated until the set of exercised nodes is stable.
struct ReducedSpace {
  static constexpr int order = 2;     ///< The order of convergence in time that this solver allows.
  static constexpr double cost = 10;  ///< The usual work of one call, in tridiagonal solves.
  double omega = 1;                   ///< The sweeps' relaxation factor, strictly between 0 and 2.
  int sweeps = 3;                     ///< The number of sweeps before each tridiagonal solve, from 1 to 1000.

  /// Fills `problem.values` from the linear system whose row i is `equation(i)`, with the default settings.
  template <class Rows, detail::Lanes Real>
  static void solve(const Rows& equation, const ObstacleProblem<Real>& problem) {
    solve(equation, problem, {});
  }

  /// Does the same with the given settings. The grid calls this function.
  template <class Rows, detail::Lanes Real>
  static void solve(const Rows& equation, const ObstacleProblem<Real>& problem, const ReducedSpace& settings) {
    detail::check_omega(settings.omega);
    detail::check_range("sweeps", settings.sweeps, 1, 1000);
    detail::start_from_guess(equation, problem);
    // Without this first sweep, the guess could pass for the solution of equations that contain NaN.
    detail::projected_sweep(problem, Real(1.0));
    problem.iterate([&] { return problem.is_solved(); },
                    [&] {
                      for (int sweep = 0; sweep < settings.sweeps; ++sweep)
                        detail::projected_sweep(problem, Real(settings.omega));
                      problem.solve_holding([&](std::size_t i) { return problem.values[i] <= problem.obstacle[i]; });
                    });
  }
};

}  // namespace freebound
