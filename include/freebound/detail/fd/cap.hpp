#pragma once

// A time step whose values must stay between a floor and a cap, as when the holder may exercise and the issuer may
// call. That is the double obstacle problem
//
//     max(min(A u - b, u - floor), u - cap) = 0.
//
// Howard's policy iteration solves it: fix some nodes on the cap, solve the problem with the floor alone, and choose
// the fixed nodes again. Any early-exercise solver will do for the floor.
//
// O. Bokanowski, S. Maroso and H. Zidani, "Some convergence results for Howard's algorithm", SIAM Journal on Numerical
// Analysis 47(4), 2009, 3001-3026.

#include <concepts>
#include <cstddef>

#include "freebound/fd/exercise/obstacle.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// The problem on the interior nodes of one line. `rows` holds A and b, and `scale` is a typical size of the values.
template <Lanes Real>
struct CapProblem {
  Span<const Row<Real>> rows;
  Span<const Real> cap;  ///< never below the floor
  Span<Real> held;       ///< 1 at the nodes on the cap, and 0 at the others; it starts as a guess
  Span<Real> values;
  Real scale;

  /// Returns row i as the solver for the floor must see it: u_i = cap at a node that is held on the cap.
  [[nodiscard]] Row<Real> row(std::size_t i) const { return held_at(held[i] > 0.0, cap[i], rows[i]); }

  /// Runs the iteration. solve_above_floor() must fill `values` from the equations row(i).
  template <std::invocable Solve>
  void solve(const Solve& solve_above_floor) const {
    for (std::size_t round = 0; round == 0 || choose_again(); ++round) {
      if (round > 2 * values.size()) give_up("the set of nodes on the cap did not settle");
      solve_above_floor();
    }
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = select(held[i] > 0.0, cap[i], min(cap[i], values[i]));
  }

 private:
  /// Updates `held`, and returns whether any node has joined or left the cap by more than rounding.
  [[nodiscard]] bool choose_again() const {
    constexpr double rounding = 1e-13;
    const Real no = 0.0;
    const Real yes = 1.0;
    Real changes = 0.0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Real slack = rounding * (scale + abs(values[i]));
      const Real chosen =
          select(held[i] > 0.0, select(relaxed_value<Real>(rows[i], values, i) < cap[i] - slack, no, yes),
                 select(values[i] > cap[i] + slack, yes, no));
      changes += abs(chosen - held[i]);
      held[i] = chosen;
    }
    return any(changes > 0.0);
  }
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
