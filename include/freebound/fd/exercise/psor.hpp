#pragma once

// The obstacle problem by sweeps of  u_i = max(g_i, u_i + omega (b - A u)_i / A_ii).
//
// The sweep is Cryer's (SIAM Journal on Control 9, 1971, 385-392), as J. Toivanen's article "Finite Difference Methods
// for Early Exercise Options" gives it. The reduced space: L. Feng, V. Linetsky, J. L. Morales and J. Nocedal, "On the
// solution of complementarity problems arising in American options pricing", Technical Report 09/2, Optimization
// Center, Northwestern University, 2009.

#include <algorithm>
#include <optional>

#include "freebound/detail/core/checks.hpp"
#include "freebound/fd/exercise/obstacle.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {

/// One Gauss-Seidel sweep, over-relaxed by omega and clamped. Returns the largest change, as a share of the values.
template <Lanes Real>
Real projected_sweep(const ObstacleProblem<Real>& problem, const Real& omega) {
  problem.count_passes(1);
  Real change = 0.0;
  for (std::size_t i = 0; i < problem.size(); ++i) {
    const Real old = problem.values[i];
    problem.values[i] = at_least(problem.obstacle[i], mul_add(omega, problem.relaxed(i), (1.0 - omega) * old));
    change = max(change, abs(problem.values[i] - old) / (abs(old) + problem.scale));
  }
  return change;
}

/// Young's optimum 2/(1 + sqrt(1 - rho^2)), from a bound on the spectral radius rho of Jacobi's iteration.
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

template <class Rows, Lanes Real>
void start_from_guess(const Rows& equation, const ObstacleProblem<Real>& problem) {
  problem.keep_rows(equation);
  std::copy(problem.guess.begin(), problem.guess.end(), problem.values.begin());
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// Projected successive over-relaxation. Its sweeps grow in number with the mesh, so it is the slowest solver here.
struct Psor {
  static constexpr int order = 2;
  static constexpr double cost = 50;
  std::optional<double> omega{};  ///< between 0 and 2, where 1 is Gauss-Seidel; by default chosen for each step

  template <class Rows, detail::Lanes Real>
  void solve(const Rows& equation, const ObstacleProblem<Real>& problem) const {
    constexpr double settled = 1e-13;
    constexpr int max_sweeps = 100'000;
    if (omega && !(detail::is_finite(*omega) && *omega > 0 && *omega < 2))
      detail::refuse("omega", *omega, "between 0 and 2");
    detail::start_from_guess(equation, problem);
    const Real factor = omega ? Real(*omega) : detail::best_omega(problem);
    for (int sweep = 0; detail::any(detail::projected_sweep(problem, factor) > settled); ++sweep) {
      if (sweep == max_sweeps)
        detail::give_up("projected SOR did not settle; take more time_steps or fewer space_steps");
    }
  }
};

/// A few projected sweeps guess the exercised nodes, a direct solve finds the others, and so on until the set is
/// stable.
struct ReducedSpace {
  static constexpr int order = 2;
  static constexpr double cost = 10;

  template <class Rows, detail::Lanes Real>
  static void solve(const Rows& equation, const ObstacleProblem<Real>& problem) {
    constexpr int sweeps = 3;
    detail::start_from_guess(equation, problem);
    detail::projected_sweep(problem, Real(1.0));  // or the guess could pass for the solution of equations that are NaN
    problem.iterate([&] { return problem.is_solved(); },
                    [&] {
                      for (int sweep = 0; sweep < sweeps; ++sweep) detail::projected_sweep(problem, Real(1.0));
                      problem.solve_holding([&](std::size_t i) { return problem.values[i] <= problem.obstacle[i]; });
                    });
  }
};

}  // namespace freebound
