#pragma once

// Each step with early exercise is the problem  A u >= b,  u >= g,  with equality in one of the two at every node.

#include <concepts>
#include <cstddef>
#include <span>
#include <vector>

#include "freebound/core/errors.hpp"
#include "freebound/core/plan.hpp"
#include "freebound/numerics/tridiagonal.hpp"

namespace freebound::detail {

/// The obstacle where there is no exercise.
inline constexpr double no_obstacle = -1e150;

/// Counts a solve's passes over its mesh, so that no iteration can outrun the work allowed.
struct PassCount {
  double done = 0, most = beyond_reach;

  void add(double passes) {
    if ((done += passes) > most) throw OutOfWork{};
  }
};

template <Lanes Real>
struct ObstacleProblem {
  std::span<const Real> obstacle;  ///< g
  std::span<const Real> guess;     ///< the values before the step
  std::span<Real> values;          ///< u
  std::span<Eliminated<Real>> work;
  std::span<Equation<Real>> rows;  ///< room for the equations, unless the solver's cost is 1 and the region is known
  Real scale;                      ///< a typical size of u
  bool starts_at_first_node;       ///< the exercise region is known to be one run of nodes from the first on
  PassCount* passes;

  [[nodiscard]] std::size_t size() const { return values.size(); }

  template <class Rows>
  void keep_rows(const Rows& equation) const {
    for (std::size_t i = 0; i < size(); ++i) rows[i] = equation(i);
  }

  /// The u_i that satisfies equation i, given its neighbours.
  [[nodiscard]] FREEBOUND_INLINE Real relaxed(std::size_t i) const {
    const Equation<Real>& row = rows[i];
    Real right = row.right;
    if (i + 1 < size()) right -= row.upper * values[i + 1];
    const Real inverse = 1.0 / row.centre;
    return i > 0 ? mul_add(-row.lower * inverse, values[i - 1], right * inverse) : right * inverse;
  }

  /// The largest violation of complementarity, as a share of the values.
  [[nodiscard]] Real residual() const {
    Real worst = 0.0;
    for (std::size_t i = 0; i < size(); ++i) {
      worst = max(worst, abs(values[i] - max(relaxed(i), obstacle[i])) / (abs(values[i]) + scale));
    }
    return worst;
  }

  [[nodiscard]] bool is_solved() const {
    constexpr double rounding = 1e-14;
    return !any(residual() > rounding);
  }

  /// Solves the equations directly, with u = g at the nodes where exercised(i).
  template <class Predicate>
  void solve_holding(Predicate&& exercised) const {
    const auto equation = [&](std::size_t i) -> Equation<Real> {
      const auto fixed = exercised(i);
      const Equation<Real>& row = rows[i];
      return {select(fixed, 0.0, row.lower), select(fixed, 1.0, row.centre), select(fixed, 0.0, row.upper),
              select(fixed, obstacle[i], row.right)};
    };
    solve_tridiagonal(work, equation, [&](std::size_t i, const Real& u) { return values[i] = u; });
  }

  /// Repeats `improve` until `settled`. Active-set methods move at least one node a round, which bounds the rounds.
  template <class Settled, class Improve>
  void iterate(Settled&& settled, Improve&& improve) const {
    for (std::size_t round = 0; !settled(); ++round) {
      if (round > 2 * size()) give_up("the set of exercised nodes did not settle");
      passes->add(3);  // a solve, and the test
      improve();
    }
  }
};

/// `order` is the order in time that the solver allows; `cost` is its work, in Thomas solves.
template <class E>
concept ExerciseSolver = requires(const E solver, const ObstacleProblem<double> problem,
                                  Equation<double> (*rows)(std::size_t)) {
  { E::order } -> std::convertible_to<int>;
  { solver.cost } -> std::convertible_to<double>;
  solver.solve(rows, problem);
};

}  // namespace freebound::detail
