#pragma once

// Locates an exercise boundary b between the nodes of one mesh line, for the front methods and the ADI grid. The
// estimate of b is called the marker.
//
// Let w = V - payoff be the gap above the payoff. Eliminating a time step's equations from the far end ties the gap at
// each node to the gap at the node before:
//
//     w_k = excess_k + factor_k w_(k-1).
//
// By smooth pasting, the gap leaves b as a parabola c (x - b)^2. The parabola supplies a ghost value at the last
// exercised node, and must pass through the values at the first two free (unexercised) nodes. That fixes both c and b.

#include <cmath>
#include <concepts>
#include <cstddef>

#include "freebound/detail/numerics/tridiagonal.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

struct Marker {
  double state;            ///< the boundary b
  std::size_t first_free;  ///< the index of the first node beyond b
  double ghost = 0;        ///< the parabola's value at the node before `first_free`
};

/// Nodes are numbered from the exercise region outwards. state(k) is node k's position, and gap(k) returns its factor
/// and excess. `last_stopped` is the last node whose excess is not positive, and two more nodes must lie beyond it. If
/// no parabola fits, as happens without diffusion, the marker is put on that node.
template <std::invocable<std::size_t> State, std::invocable<std::size_t> Relation>
Marker place_marker(std::size_t last_stopped, const State& state, const Relation& gap) {
  for (const std::size_t k : {last_stopped + 1, last_stopped}) {
    if (k == 0) break;
    const Eliminated<double> here = gap(k);
    const Eliminated<double> next = gap(k + 1);
    const double cell = state(k) - state(k - 1);
    const double ratio = (state(k + 1) - state(k)) / cell;
    // If the marker is a fraction t of the cell short of node k, the two relations agree where a t^2 + 2 b t + c = 0.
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
