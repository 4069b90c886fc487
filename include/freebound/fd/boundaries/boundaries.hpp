#pragma once

// Boundary conditions at the far ends of a one-dimensional Grid, where the infinite range of spots is cut off. The
// condition is Grid's third template argument.

#include <concepts>
#include <cstddef>

#include "freebound/detail/platform/target.hpp"

namespace freebound {

/// What a boundary condition is told about one end of the mesh. Far from the strike the option's value approaches a
/// straight line in the spot, its asymptote, which the grid tracks through time.
///
/// Real is `double`, or a SIMD pack of doubles with the usual arithmetic when several options are solved at once.
template <class Real>
struct Edge {
  Real spot;   ///< The spot at the outermost node.
  Real inner;  ///< The spot at the neighbour of the outermost node.
  Real next;   ///< The spot at the third node from the end.
  Real value;  ///< The value of the asymptote at the outermost node.
  Real slope;  ///< The slope of the asymptote with respect to the spot.
};

/// A boundary condition in discrete form. It gives the option's value u at the outermost node from the values at the
/// next two nodes:
///
///     u(outermost) = constant + inner u(second node) + next u(third node)
template <class Real>
struct EdgeRule {
  Real constant = 0.0;  ///< The part of the outermost value that depends on no other node.
  Real inner = 0.0;     ///< The weight of the value at the second node from the end.
  Real next = 0.0;      ///< The weight of the value at the third node from the end.
};

/// What Grid requires of a boundary condition: a default constructor, and a function `rule` that turns an Edge into an
/// EdgeRule. That function should be a template over the number type. The condition applies only at the far ends of the
/// mesh; an end that lies on a barrier has a condition of its own.
template <class B>
concept BoundaryCondition = std::default_initializable<B> && requires(const B boundary, const Edge<double> edge) {
  { boundary.rule(edge) } -> std::same_as<EdgeRule<double>>;
};

/// The boundary condition that sets the value at each far end to that of the payoff's linear asymptote, allowing for
/// drift and discounting. It is Grid's default.
struct Dirichlet {
  /// Returns the rule that fixes the outermost value at `edge.value`.
  template <class Real>
  static EdgeRule<Real> rule(const Edge<Real>& edge) {
    return {.constant = edge.value};
  }
};

/// The boundary condition that sets the slope at each far end to that of the payoff's linear asymptote, allowing for
/// drift and discounting.
struct Neumann {
  /// Returns the rule that fixes the slope across the outermost cell at `edge.slope`.
  template <class Real>
  static EdgeRule<Real> rule(const Edge<Real>& edge) {
    return {.constant = edge.slope * (edge.spot - edge.inner), .inner = 1.0};
  }
};

/// The boundary condition that gamma is zero at each far end: V_SS = 0. It needs no knowledge of the payoff.
struct Linearity {
  /// Returns the rule that extrapolates the outermost value linearly from the next two.
  template <class Real>
  static EdgeRule<Real> rule(const Edge<Real>& edge) {
    const Real ratio = (edge.spot - edge.inner) / (edge.inner - edge.next);
    return {.inner = 1.0 + ratio, .next = -ratio};
  }
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Returns the rule that the parabola through the three nodes has the slope `edge.slope` at the outermost one.
template <class Real>
EdgeRule<Real> parabola_rule(const Edge<Real>& edge) {
  const Real to_inner = edge.inner - edge.spot;
  const Real to_next = edge.next - edge.spot;
  const Real inner = to_next * to_next / (to_next * to_next - to_inner * to_inner);
  return {.constant = -edge.slope * to_inner * to_next / (to_inner + to_next), .inner = inner, .next = 1.0 - inner};
}

/// Substitutes a rule for the outermost value, in the weights `lower`, `centre` and `upper` of the node beside that
/// end. `side` is 0 for the low end. The outermost weight is left as it was, and now multiplies the rule's constant.
template <class Real, class Weights>
void substitute_rule(const EdgeRule<Real>& rule, std::size_t side, Weights& weights) {
  const Real outward = side == 0 ? weights.lower : weights.upper;
  weights.centre += outward * rule.inner;
  (side == 0 ? weights.upper : weights.lower) += outward * rule.next;
}

/// Whether a rule gives the outermost value outright, as Dirichlet's does.
inline bool gives_value(const EdgeRule<double>& rule) { return rule.inner == 0 && rule.next == 0; }

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
