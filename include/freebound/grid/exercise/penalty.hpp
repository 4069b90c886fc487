#pragma once

#include "freebound/grid/exercise/psor.hpp"

namespace freebound {

/// The penalty method of Forsyth and Vetzal: A u = b + P max(g - u, 0) with a large P, by Newton's iteration.
/// Exercised values end below g by their multiplier over P, and are then lifted onto it.
struct Penalty {
  static constexpr int order = 2;
  static constexpr double cost = 5;

  template <class Rows, detail::Lanes Real>
  static void solve(const Rows& equation, const detail::ObstacleProblem<Real>& problem) {
    using detail::abs, detail::max, detail::select;
    constexpr double weight = 1e8;   // larger, and the shortfall that marks a node as exercised is lost in rounding
    constexpr double settled = 1e-13;
    detail::start_from_guess(equation, problem);
    bool first_round = true;
    const auto penalised = [&](std::size_t i) {
      detail::Equation<Real> row = problem.rows[i];
      // The guess was lifted, so there a node on the obstacle counts as below it.
      const auto below = first_round ? problem.values[i] <= problem.obstacle[i] : problem.values[i] < problem.obstacle[i];
      const Real penalty = select(below, Real(weight), Real(0.0));
      row.centre += penalty;
      row.right += penalty * problem.obstacle[i];
      return row;
    };
    Real change = 1.0;
    problem.iterate([&] { return !detail::any(change > settled); }, [&] {
      change = first_round ? 1.0 : 0.0;
      detail::solve_tridiagonal(problem.work, penalised, [&](std::size_t i, const Real& u) {
        change = max(change, abs(u - problem.values[i]) / (abs(u) + problem.scale));
        return problem.values[i] = u;
      });
      first_round = false;
    });
    for (std::size_t i = 0; i < problem.size(); ++i) problem.values[i] = max(problem.values[i], problem.obstacle[i]);
  }
};

}  // namespace freebound
