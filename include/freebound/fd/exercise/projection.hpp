#pragma once

// The simplest early-exercise solver for a Grid: solve as if for a European option, then compare with the payoff.

#include "freebound/fd/exercise/obstacle.hpp"

namespace freebound {

/// An early-exercise solver for a Grid that takes each time step without the constraint, and then replaces each value u
/// by max(u, g), where g is the exercise value. That is exact under the Explicit scheme, and first order in time under
/// any other.
struct Projection {
  static constexpr int order = 1;    ///< The order of convergence in time that this solver allows.
  static constexpr double cost = 1;  ///< The usual work of one call, in tridiagonal solves.

  /// Fills `problem.values` from the linear system whose row i is `equation(i)`. The grid calls this function.
  template <class Rows, detail::Lanes Real>
  static void solve(const Rows& equation, const ObstacleProblem<Real>& problem) {
    problem.sweep_up(equation, [&](std::size_t i, const Real& u) {
      problem.values[i] = detail::at_least(problem.obstacle[i], u);
      return u;
    });
  }
};

}  // namespace freebound
