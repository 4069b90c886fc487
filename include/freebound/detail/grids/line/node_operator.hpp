#pragma once

#include "freebound/fd/coordinates/coordinates.hpp"
#include "freebound/fd/space/discretisations.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// The two parts of  L V = variance/2 u^2 V_xx + drift u V_x - discount V  at a node, apart from their coefficients.
template <Lanes Real>
struct NodeOperator {
  Stencil<Real> diffusion;  ///< u^2 V_xx / 2
  Stencil<Real> advection;  ///< u V_x

  /// Where central differences would give a neighbour a negative weight, just enough variance is added to make it zero:
  /// upwinding, at that node alone. The early-exercise solvers rely on those signs.
  [[nodiscard]] FREEBOUND_INLINE Real least_variance(const Real& drift) const {
    return max(-drift * advection.lower * diffusion.upper, -drift * advection.upper * diffusion.lower) /
           (diffusion.lower * diffusion.upper);
  }

  [[nodiscard]] FREEBOUND_INLINE Stencil<Real> row(const Real& variance, const Real& drift) const {
    return variance * diffusion + drift * advection;
  }
};

/// `z` and `state` point at the node, which has a neighbour on each side; z is its place on the mesh.
///
/// Under a proportional metric the chain rule is applied with differenced, not exact, derivatives of the state. Both
/// parts are then exact for a straight line, so forwards carry no error in space and rounding of the drift never
/// prompts an exercise. Otherwise z is the state over its unit, and there is no chain rule.
template <Coordinates Frame, SpaceScheme Space, Lanes Real>
FREEBOUND_INLINE NodeOperator<Real> node_operator(const Real* z, const Real* state, bool is_proportional) {
  const Real below = z[0] - z[-1];
  const Real above = z[1] - z[0];
  const Real speed = is_proportional ? Frame::speed(state[0]) : Real(1.0);
  const Stencil<Real> second = (0.5 * square(speed)) * second_derivative(below, above);
  const Stencil<Real> first = Space::slope(below, above);
  if (Frame::moves || !is_proportional) return {second, first};
  const auto of_state = [&](const Stencil<Real>& s) { return s(state[-1] - state[0], 0.0, state[1] - state[0]); };
  const Real scale = 1.0 / of_state(first);
  const Real mean_state = Space::has_mass ? Space::mass(below, above)(state[-1], state[0], state[1]) : state[0];
  return {second + (-of_state(second) * scale) * first, (mean_state * scale) * first};
}

/// At a reflecting end, whose neighbour lies `step` inwards, L V = weight (V_neighbour - V) - discount V. The diffusion
/// sees a mirror image of the neighbour, and only a drift that leads inwards counts.
template <Lanes Real>
Real reflecting_weight(const Real& variance, const Real& drift, const Real& step) {
  return variance / (step * step) + max(drift / step, 0.0);
}

}  // namespace freebound::FREEBOUND_DETAIL::grid
