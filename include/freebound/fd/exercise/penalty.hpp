#pragma once

// The penalty method for early exercise on a Grid. It replaces the obstacle problem of obstacle.hpp by
//
//     A u = b + P max(g - u, 0)
//
// with a large P, and solves that by Newton's iteration. This takes several tridiagonal solves for each time step,
// where BrennanSchwartz takes one.
//
// P. A. Forsyth and K. R. Vetzal, "Quadratic convergence for valuing American options using a penalty method", SIAM
// Journal on Scientific Computing 23(6), 2002, 2095-2122.

#include <optional>

#include "freebound/detail/core/no_obstacle.hpp"
#include "freebound/fd/exercise/psor.hpp"

namespace freebound {

/// Forsyth and Vetzal's early-exercise solver for a Grid. It adds the penalty P max(g - u, 0) to each time step's
/// equations, where u is the option's value and g the exercise value, and solves them by Newton's iteration. That
/// leaves an exercised value below g, by its Lagrange multiplier divided by P.
struct Penalty {
  static constexpr int order = 2;    ///< The order of convergence in time that this solver allows.
  static constexpr double cost = 5;  ///< The usual work of one call, in tridiagonal solves.
  /// The weight P, above 0 and at most 1e20. If it is left empty, P is 1e9 times each row's diagonal entry, and the
  /// exercised values are finally raised to g. If it is given, they are left as the penalty finds them.
  std::optional<double> weight{};

  /// Returns whether `weight` is given, so that the values may fall short of the solution.
  [[nodiscard]] bool is_inexact() const { return weight.has_value(); }

  /// Fills `problem.values` from the linear system whose row i is `equation(i)`, with the default weight.
  template <class Rows, detail::Lanes Real>
  static void solve(const Rows& equation, const ObstacleProblem<Real>& problem) {
    solve(equation, problem, {});
  }

  /// Does the same with the given settings. The grid calls this function.
  template <class Rows, detail::Lanes Real>
  static void solve(const Rows& equation, const ObstacleProblem<Real>& problem, const Penalty& settings) {
    using namespace lanes;
    if (settings.weight) detail::check_positive("weight", *settings.weight, 1e20);
    const auto weight = [&](std::size_t i) {
      return settings.weight ? Real(*settings.weight) : 1e9 * abs(problem.rows[i].centre);
    };
    // The unknown is u - g, since a shortfall of 1/P would be lost in the rounding of u itself.
    detail::start_from_guess(equation, problem);
    const auto base = [&](std::size_t i) {
      return select(problem.obstacle[i] > detail::pde::no_obstacle, problem.obstacle[i], 0.0);
    };
    for (std::size_t i = 0; i < problem.size(); ++i) {
      TridiagonalRow<Real>& row = problem.rows[i];
      row.right -= row.centre * base(i) + (i > 0 ? row.lower * base(i - 1) : 0.0) +
                   (i + 1 < problem.size() ? row.upper * base(i + 1) : 0.0);
      problem.values[i] -= base(i);
    }
    const auto is_below = [&](std::size_t i, const Real& excess) { return excess <= problem.obstacle[i] - base(i); };
    const auto penalised = [&](std::size_t i) {
      TridiagonalRow<Real> row = problem.rows[i];
      row.centre += select(is_below(i, problem.values[i]), weight(i), Real(0.0));
      return row;
    };
    constexpr double settled = 1e-14;
    Real change = 1.0;
    problem.iterate([&] { return !detail::any(change > settled); },
                    [&] {
                      change = 0.0;
                      problem.sweep_up(penalised, [&](std::size_t i, const Real& excess) {
                        const auto was_below = is_below(i, problem.values[i]);
                        // The change at a node that leaves the obstacle is what the penalty held back. The change at a
                        // node that was free is how far it has sunk below the obstacle.
                        const Real pull = select(was_below, weight(i) * excess / problem.rows[i].centre, -excess);
                        change = max(change, select(problem.obstacle[i] > detail::pde::no_obstacle,
                                                    pull / (problem.scale + max(base(i), 0.0)), 0.0));
                        return problem.values[i] = excess;
                      });
                    });
    for (std::size_t i = 0; i < problem.size(); ++i) {
      problem.values[i] += base(i);
      if (!settings.weight) problem.values[i] = detail::at_least(problem.obstacle[i], problem.values[i]);
    }
  }
};

}  // namespace freebound
