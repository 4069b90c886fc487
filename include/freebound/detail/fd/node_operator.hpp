#pragma once

// The three-point stencils of the pricing operator at one node of a non-uniform mesh:
//
//     L V = variance/2 u^2 V_xx + drift u V_x - discount V.
//
// The unit u is the state x itself for a price (a proportional metric), and a fixed length for a state of either sign.

#include <cstddef>

#include "freebound/fd/coordinates/coordinates.hpp"
#include "freebound/fd/space/discretisations.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// The stencils of L's two derivative terms at a node, before they are multiplied by the variance and the drift.
template <Lanes Real>
struct NodeOperator {
  Stencil<Real> diffusion;  ///< u^2 V_xx / 2
  Stencil<Real> advection;  ///< u V_x

  /// Returns the smallest variance at which central differences give no neighbour a negative weight. Raising the
  /// variance to this value is upwinding, at this node alone. The early-exercise solvers rely on those signs.
  [[nodiscard]] FREEBOUND_INLINE Real least_variance(const Real& drift) const {
    return max(-drift * advection.lower * diffusion.upper, -drift * advection.upper * diffusion.lower) /
           (diffusion.lower * diffusion.upper);
  }

  [[nodiscard]] FREEBOUND_INLINE Stencil<Real> row(const Real& variance, const Real& drift) const {
    return variance * diffusion + drift * advection;
  }
};

/// How derivatives with respect to the state x are found from differences in the mesh's coordinate z.
enum class ChainRule {
  none,   ///< The state may be negative, and z = x / u.
  exact,  ///< The derivatives of z with respect to x are exact, as in a textbook.
  /// They are finite differences too. Both stencils are then exact for a V that is linear in x. So a forward has no
  /// error in space, and an error in the drift never triggers an exercise.
  discrete
};

/// Builds the stencils at an interior node. `z` and `state` point at its entries in two arrays.
template <Coordinates Frame, SpaceScheme Space, Lanes Real>
FREEBOUND_INLINE NodeOperator<Real> node_operator(const Real* z, const Real* state, ChainRule rule) {
  const Real below = z[0] - z[-1];
  const Real above = z[1] - z[0];
  const Real speed = rule == ChainRule::none ? Real(1.0) : Frame::speed(state[0]);
  const Stencil<Real> second = (0.5 * square(speed)) * second_derivative(below, above);
  const Stencil<Real> first = Space::slope(below, above);
  if (Frame::moves || rule == ChainRule::none) return {second, first};
  if (rule == ChainRule::exact) return {second + Real(Frame::bend / 2) * first, speed * first};
  const auto of_state = [&](const Stencil<Real>& s) { return s(state[-1] - state[0], 0.0, state[1] - state[0]); };
  const Real scale = 1.0 / of_state(first);
  const Real mean_state = Space::has_mass ? Space::mass(below, above)(state[-1], state[0], state[1]) : state[0];
  return {second + (-of_state(second) * scale) * first, (mean_state * scale) * first};
}

/// Fills in the stencils at the interior nodes, and the rows of the mass matrix if there is one and it is wanted.
template <Coordinates Frame, SpaceScheme Space, Lanes Real>
void discretise(Span<const Real> places, Span<const Real> states, ChainRule rule, NodeOperator<Real>* parts,
                Stencil<Real>* masses) {
  for (std::size_t i = 1; i + 1 < places.size(); ++i) {
    parts[i] = node_operator<Frame, Space>(&places[i], &states[i], rule);
    if (Space::has_mass && masses != nullptr)
      masses[i] = Space::mass(places[i] - places[i - 1], places[i + 1] - places[i]);
  }
}

/// Returns the weight in L V = weight (V_neighbour - V) - discount V at a reflecting end, whose neighbour lies `step`
/// inwards. The diffusion term uses a mirror image of the neighbour, and the drift counts only if it points inwards.
template <Lanes Real>
Real reflecting_weight(const Real& variance, const Real& drift, const Real& step) {
  return variance / (step * step) + max(drift / step, 0.0);
}

}  // namespace freebound::FREEBOUND_DETAIL::grid
