#pragma once

// Solves one linear complementarity problem (LCP) by any of a Grid's early-exercise solvers.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

#include "freebound/fd/exercise/brennan_schwartz.hpp"
#include "freebound/fd/tridiagonal.hpp"

namespace freebound {

namespace fd {
/// What `solve_lcp` returns.
struct LcpResult {
  std::vector<double> values{};  ///< The solution u.
  /// The sweeps of Psor, or the rounds of any other solver that iterates. A direct solve counts as one.
  std::size_t iterations = 0;
  /// The largest of |min((A u - b)[i], u[i] - g[i])| over the rows, which is zero at the exact solution.
  double residual = 0;
};
}  // namespace fd

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Returns the obstacle as the solvers take it, with minus infinity replaced by a finite number.
inline Array<double> checked_obstacle(const fd::Vector& g, std::size_t size) {
  check_length("g", g, static_cast<double>(size), static_cast<double>(size));
  Array<double> floor(size);
  for (std::size_t i = 0; i < size; ++i) floor[i] = is_nan(g[i]) ? g[i] : std::max(g[i], pde::no_obstacle);
  check_entries("g", floor, pde::no_obstacle, -pde::no_obstacle);
  return floor;
}

/// Returns a typical size of the solution, against which the solvers measure their own rounding.
inline double typical_size(Span<const Row<double>> rows, Span<const double> floor) {
  double size = std::numeric_limits<double>::min();
  for (std::size_t i = 0; i < rows.size(); ++i)
    size = std::max({size, floor[i], std::abs(rows[i].right / rows[i].centre)});
  return size;
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET

namespace fd {
inline namespace FREEBOUND_TARGET {

/// Solves the linear complementarity problem
///
///     A u >= b,   u >= g,   with equality in one of the two in every row.
///
/// It has one solution, which every solver but Projection finds, if A is diagonally dominant and no entry off its
/// diagonal is positive. For any other matrix, look at the result's `residual`.
///
/// @param a The matrix. Each entry on its diagonal must lie between 1e-30 and 1e30.
/// @param b The right side.
/// @param g The obstacle. An entry of minus infinity leaves its row free.
/// @param solver BrennanSchwartz, Psor, Penalty, ReducedSpace, Projection, or your own ExerciseSolver.
/// @param guess The values from which an iteration starts. By default they are the larger of g and zero.
/// @throws InvalidInput if a length, an entry or one of the solver's settings is wrong.
/// @throws NotConverged if the solver does not settle, or overflows.
template <ExerciseSolver Solver = BrennanSchwartz>
LcpResult solve_lcp(const Tridiagonal& a, const Vector& b, const Vector& g, const Solver& solver = {},
                    Vector guess = {}) {
  const detail::Array<detail::Row<double>> rows = detail::rows_of(a, b);
  const std::size_t size = rows.size();
  detail::check_entries("diagonal", a.diagonal, 1 / detail::largest_pivot, detail::largest_pivot);
  const detail::Array<double> floor = detail::checked_obstacle(g, size);
  for (std::size_t i = guess.empty() ? 0 : size; i < size; ++i) guess.push_back(std::max(floor[i], 0.0));
  detail::check_length("guess", guess, static_cast<double>(size), static_cast<double>(size));
  detail::check_entries("guess", guess, detail::pde::no_obstacle, -detail::pde::no_obstacle);

  std::vector<double> u(size);
  detail::Array<detail::Eliminated<double>> eliminated(size);
  detail::Array<detail::Row<double>> kept(size);
  detail::PassCount passes;
  const auto equation = [&](std::size_t i) { return rows[i]; };
  const ObstacleProblem<double> problem(floor, guess, u, detail::typical_size(rows, floor), false,
                                        {eliminated, kept, &passes});
  problem.solve_by(solver, equation);
  const double residual = problem.residual(equation);
  if (!detail::is_finite(residual)) detail::give_up("the solver overflowed; diagonal should dominate lower and upper");
  return {std::move(u), passes.iterations, residual};
}

}  // namespace FREEBOUND_TARGET
}  // namespace fd
}  // namespace freebound
