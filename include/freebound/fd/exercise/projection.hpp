#pragma once

#include "freebound/fd/exercise/obstacle.hpp"

namespace freebound {

/// max(u, g) after the step. It is exact under the explicit scheme, and first order in time under any other.
struct Projection {
  static constexpr int order = 1;
  static constexpr double cost = 1;

  template <class Rows, detail::Lanes Real>
  static void solve(const Rows& equation, const ObstacleProblem<Real>& problem) {
    problem.sweep_up(equation, [&](std::size_t i, const Real& u) {
      problem.values[i] = detail::at_least(problem.obstacle[i], u);
      return u;
    });
  }
};

}  // namespace freebound
