#pragma once

// A marker for an exercise boundary b, between the nodes of a line.
//
// Eliminating a stage's equations from the far end ties the gap w = V - payoff at each node to that at the one before:
// w_k = excess_k + factor_k w_(k-1). By smooth pasting the gap leaves b as a parabola c (x - b)^2. It stands in for the
// last exercised node, and must pass through the first two free ones, which fixes both c and b.

#include <cmath>
#include <concepts>
#include <cstddef>

#include "freebound/detail/numerics/tridiagonal.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

struct Marker {
  double state;
  std::size_t first_free;
  double ghost = 0;  ///< the gap that the parabola has at the node before that one
};

/// The nodes count from the exercise region outwards, and `last_stopped` is the last whose excess is not positive.
/// It needs two more beyond. Where no parabola fits, as without diffusion, the marker is on that node.
template <std::invocable<std::size_t> State, std::invocable<std::size_t> Relation>
Marker place_marker(std::size_t last_stopped, const State& state, const Relation& gap) {
  for (const std::size_t k : {last_stopped + 1, last_stopped}) {
    if (k == 0) break;
    const Eliminated<double> here = gap(k);
    const Eliminated<double> next = gap(k + 1);
    const double cell = state(k) - state(k - 1);
    const double ratio = (state(k + 1) - state(k)) / cell;
    // With the marker a share t of the cell short of node k, the two relations agree where  a t^2 + 2 b t + c = 0.
    const double a = here.constant * (1 - next.factor) - next.constant * (1 - here.factor);
    const double b = here.constant * ratio - next.constant * here.factor;
    const double c = here.constant * square(ratio) + next.constant * here.factor;
    if (!(next.constant > 0 && c > 0)) break;
    if (a + 2 * b + c > 0) continue;
    const double t = c / (std::sqrt(b * b - a * c) - b);
    const double curvature = next.constant / (square(t + ratio) - next.factor * t * t);
    return {state(k) - t * cell, k, curvature * square(1 - t)};
  }
  return {state(last_stopped), last_stopped + 1};
}

}  // namespace freebound::FREEBOUND_DETAIL::grid
