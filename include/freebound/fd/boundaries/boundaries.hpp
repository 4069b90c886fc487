#pragma once

#include <concepts>

#include "freebound/detail/platform/target.hpp"

namespace freebound {

/// What is known at one end of the mesh. Real is `double` or a pack of lanes, with the usual arithmetic.
template <class Real>
struct Edge {
  Real spot;   ///< of the outermost node
  Real inner;  ///< of its neighbour
  Real next;   ///< of the node after that
  Real value;  ///< of the straight line that the price approaches out there
  Real slope;  ///< of that line, by the spot
};

/// outermost value = constant + inner u(inner) + next u(next)
template <class Real>
struct EdgeRule {
  Real constant = 0.0;
  Real inner = 0.0;
  Real next = 0.0;
};

/// A boundary condition turns an Edge into an EdgeRule, for any Real. Barriers bring their own rules.
template <class B>
concept BoundaryCondition = std::default_initializable<B> && requires(const B boundary, const Edge<double> edge) {
  { boundary.rule(edge) } -> std::same_as<EdgeRule<double>>;
};

/// The value is that of the payoff's asymptote.
struct Dirichlet {
  template <class Real>
  static EdgeRule<Real> rule(const Edge<Real>& edge) {
    return {.constant = edge.value};
  }
};

/// The slope is that of the payoff's asymptote.
struct Neumann {
  template <class Real>
  static EdgeRule<Real> rule(const Edge<Real>& edge) {
    return {.constant = edge.slope * (edge.spot - edge.inner), .inner = 1.0};
  }
};

/// V_SS = 0. It needs no knowledge of the payoff.
struct Linearity {
  template <class Real>
  static EdgeRule<Real> rule(const Edge<Real>& edge) {
    const Real ratio = (edge.spot - edge.inner) / (edge.inner - edge.next);
    return {.inner = 1.0 + ratio, .next = -ratio};
  }
};

}  // namespace freebound
