#pragma once

// Each step with early exercise is the linear complementarity problem
//
//     A u >= b,   u >= g,   with equality in one of the two at every node.

#include <concepts>
#include <cstddef>

#include "freebound/detail/core/plan.hpp"
#include "freebound/detail/fd/sub_cell.hpp"
#include "freebound/detail/numerics/tridiagonal.hpp"
#include "freebound/results/errors.hpp"

namespace freebound {

struct BrennanSchwartz;

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Counts a solve's passes over its mesh, so that no iteration can outrun the work allowed.
struct PassCount {
  double done = 0, most = unaffordable;

  void add(double passes) {
    if ((done += passes) > most) throw OutOfWork{};
  }
};

/// The u_i that satisfies row i, given its neighbours.
template <Lanes Real>
FREEBOUND_INLINE Real relaxed_value(const Row<Real>& row, Span<const Real> values, std::size_t i) {
  Real right = row.right;
  if (i + 1 < values.size()) right -= row.upper * values[i + 1];
  const Real inverse = 1.0 / row.centre;
  return i > 0 ? mul_add(-row.lower * inverse, values[i - 1], right * inverse) : right * inverse;
}

/// The row, or where `is_held`, one that says u_i = value.
template <Lanes Real, class Truth>
FREEBOUND_INLINE Row<Real> held_at(const Truth& is_held, const Real& value, const Row<Real>& row) {
  return {select(is_held, 0.0, row.lower), select(is_held, 1.0, row.centre), select(is_held, 0.0, row.upper),
          select(is_held, value, row.right)};
}

}  // namespace detail

/// With `using namespace freebound::lanes`, these work on a double as they do on a pack of lanes.
namespace lanes {
using detail::abs, detail::any, detail::max, detail::min, detail::select, detail::sqrt;
}

/// One equation:  lower u[i - 1] + centre u[i] + upper u[i + 1] = right.
template <class Real>
using TridiagonalRow = detail::Row<Real>;

/// What an early-exercise solver is given, with the tools that most of them need. Real is `double` or a pack of lanes.
template <detail::Lanes Real>
class ObstacleProblem {
 public:
  detail::Span<const Real> obstacle;        ///< g, which is -1e150 where there is none
  detail::Span<const Real> guess;           ///< the values before the step
  detail::Span<Real> values;                ///< u, which the solver must find
  detail::Span<TridiagonalRow<Real>> rows;  ///< the equations, once keep_rows has stored them
  Real scale;                               ///< a typical size of u
  bool starts_at_first_node;                ///< the exercise region is known to be one run of nodes from the first on

  /// The room that the engine lends.
  struct Workspace {
    detail::Span<detail::Eliminated<Real>> eliminated;
    detail::Span<TridiagonalRow<Real>> rows;
    detail::PassCount* passes;
    const detail::grid::SubCell<Real>* sub_cell = nullptr;
  };

  ObstacleProblem(detail::Span<const Real> floor, detail::Span<const Real> before, detail::Span<Real> unknowns,
                  const Real& size, bool is_one_run, const Workspace& room)
      : obstacle(floor),
        guess(before),
        values(unknowns),
        rows(room.rows),
        scale(size),
        starts_at_first_node(is_one_run),
        eliminated_(room.eliminated),
        passes_(room.passes),
        sub_cell_(room.sub_cell) {}

  [[nodiscard]] std::size_t size() const { return values.size(); }

  /// Books passes over the mesh, beyond the first, against `max_work`. It throws when that is used up.
  void count_passes(double passes) const { passes_->add(passes); }

  /// Solves the equations by Thomas' algorithm. settle(i, u) receives each unknown from the first on, and returns the
  /// value that the next one will see.
  template <class Rows, class Settle>
  FREEBOUND_INLINE void sweep_up(const Rows& equation, const Settle& settle) const {
    detail::solve_tridiagonal(eliminated_, equation, settle);
  }

  /// The same, from the last unknown back.
  template <class Rows, class Settle>
  FREEBOUND_INLINE void sweep_down(const Rows& equation, const Settle& settle) const {
    detail::solve_tridiagonal<detail::Sweep::downward>(eliminated_, equation, settle);
  }

  /// Stores the equations in `rows`, which all that follows reads.
  template <class Rows>
  void keep_rows(const Rows& equation) const {
    for (std::size_t i = 0; i < size(); ++i) rows[i] = equation(i);
  }

  /// The u_i that satisfies equation i, given its neighbours.
  [[nodiscard]] FREEBOUND_INLINE Real relaxed(std::size_t i) const {
    return detail::relaxed_value<Real>(rows[i], values, i);
  }

  /// Whether complementarity holds to rounding, in every lane.
  [[nodiscard]] bool is_solved() const {
    using namespace lanes;
    constexpr double rounding = 1e-14;
    Real worst = 0.0;
    for (std::size_t i = 0; i < size(); ++i)
      worst = max(worst, abs(values[i] - max(relaxed(i), obstacle[i])) / (abs(values[i]) + scale));
    return !any(worst > rounding);
  }

  /// Solves the equations directly, with u = g at the nodes where exercised(i).
  template <std::invocable<std::size_t> Predicate>
  void solve_holding(const Predicate& exercised) const {
    sweep_up([&](std::size_t i) { return detail::held_at(exercised(i), obstacle[i], rows[i]); },
             [&](std::size_t i, const Real& u) { return values[i] = u; });
  }

  /// Repeats `improve` until `settled`. Active-set methods move at least one node a round, which bounds the rounds.
  template <std::invocable Settled, std::invocable Improve>
  void iterate(const Settled& settled, const Improve& improve) const {
    for (std::size_t round = 0; !settled(); ++round) {
      if (round > 2 * size()) detail::give_up("the set of exercised nodes did not settle");
      count_passes(3);  // a solve, and the test
      improve();
    }
  }

 private:
  friend struct freebound::BrennanSchwartz;

  using Source = typename detail::grid::SubCell<Real>::Source;

  /// A sweep whose last boundary lies between two nodes, where the grid allows that. Returns what that adds to a row.
  template <detail::Sweep Direction, class Rows, class Settle>
  FREEBOUND_INLINE Source sweep_to_sub_cell(const Rows& equation, const Settle& settle) const {
    detail::eliminate<Direction>(eliminated_, equation);
    const Source source = sub_cell_ != nullptr ? sub_cell_->template fit<Direction>(eliminated_) : Source{};
    detail::substitute<Direction>(eliminated_, settle);
    return source;
  }

  void add_to_rows(const Source& source) const {
    for (std::size_t k = 0; k < detail::lane_count<Real>; ++k) {
      Real& right = rows[static_cast<std::size_t>(detail::lane(source.node, k))].right;
      detail::set_lane(right, k, detail::lane(right, k) + detail::lane(source.size, k));
    }
  }

  detail::Span<detail::Eliminated<Real>> eliminated_;
  detail::PassCount* passes_;
  const detail::grid::SubCell<Real>* sub_cell_;
};

}  // namespace FREEBOUND_TARGET

/// An early-exercise solver has
///   - `order`: the order in time that it allows, which is 2 if it solves the problem exactly;
///   - `cost`: its usual work, in Thomas solves;
///   - `solve(equation, problem)`, which fills problem.values; equation(i) gives a TridiagonalRow.
/// If `solve` takes an ObstacleProblem<double> alone, a book is solved a row at a time.
template <class E>
concept ExerciseSolver = requires(const E solver, const ObstacleProblem<double> problem,
                                  TridiagonalRow<double> (*equation)(std::size_t)) {
  { E::order } -> std::convertible_to<int>;
  { solver.cost } -> std::convertible_to<double>;
  solver.solve(equation, problem);
};

}  // namespace freebound
