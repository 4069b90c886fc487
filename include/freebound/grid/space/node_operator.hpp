#pragma once

#include <span>

#include "freebound/grid/coordinates/coordinates.hpp"
#include "freebound/grid/space/discretisations.hpp"

namespace freebound::detail {

/// The two parts of  L V = sigma^2/2 S^2 V_SS + growth S V_S - discount V  at a node, apart from their coefficients.
///
/// The chain rule is applied with differenced, not exact, derivatives of S. Both parts are then exact for a straight
/// line in S, so forwards carry no error in space and rounding of the drift never prompts an exercise.
template <Lanes Real>
struct NodeOperator {
  Stencil<Real> diffusion;  ///< S^2 V_SS / 2
  Stencil<Real> advection;  ///< S V_S

  /// Where central differences would give a neighbour a negative weight, just enough variance is added to make it zero:
  /// upwinding, at that node alone. The early-exercise solvers rely on those signs.
  [[nodiscard]] FREEBOUND_INLINE Real least_variance(const Real& growth) const {
    return max(-growth * advection.lower * diffusion.upper, -growth * advection.upper * diffusion.lower) /
           (diffusion.lower * diffusion.upper);
  }

  [[nodiscard]] FREEBOUND_INLINE Stencil<Real> row(const Real& variance, const Real& growth) const {
    return variance * diffusion + growth * advection;
  }
};

/// `x` and `spot` point at the node, which has a neighbour on each side.
template <Coordinates Frame, Discretisation Space, Lanes Real>
FREEBOUND_INLINE NodeOperator<Real> node_operator(const Real* x, const Real* spot) {
  const Real below = x[0] - x[-1];
  const Real above = x[1] - x[0];
  const Stencil<Real> second = (0.5 * square(Frame::speed(spot[0]))) * second_derivative(below, above);
  const Stencil<Real> first = Space::slope(below, above);
  if constexpr (Frame::moves) return {second, first};
  const auto of_spot = [&](const Stencil<Real>& s) { return s(spot[-1] - spot[0], 0.0, spot[1] - spot[0]); };
  const Real scale = 1.0 / of_spot(first);
  const Real mean_spot = Space::has_mass ? Space::mass(below, above)(spot[-1], spot[0], spot[1]) : spot[0];
  return {second + (-of_spot(second) * scale) * first, (mean_spot * scale) * first};
}

}  // namespace freebound::detail
