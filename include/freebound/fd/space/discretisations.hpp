#pragma once

// Discretisations in space for a one-dimensional Grid, whose fifth template argument they are. Each turns the pricing
// equation into M u' = L u, where the mass matrix M and the operator L are tridiagonal. On an even mesh a row of M is
// (0, 1, 0) for central differences, (1, 10, 1)/12 for Numerov's compact differences, and (1, 4, 1)/6 for linear finite
// elements. Only central differences keep a monotone time scheme monotone.

#include <concepts>

#include "freebound/detail/numerics/tridiagonal.hpp"

namespace freebound {

/// The textbook discretisation in space for a Grid: central differences on three nodes. It is the default under every
/// time scheme but TrBdf2.
struct FiniteDifferences {
  static constexpr bool has_mass = false;  ///< The mass matrix, which multiplies the time derivative, is the identity.
  /// Returns a row of the identity matrix, whatever the mesh steps.
  template <detail::Lanes Real>
  static detail::Stencil<Real> mass(const Real& /*below*/, const Real& /*above*/) {
    return {0.0, 1.0, 0.0};
  }
  /// Returns the three weights of the first derivative at a node whose neighbours lie `below` before it and `above`
  /// after it.
  template <detail::Lanes Real>
  static detail::Stencil<Real> slope(const Real& below, const Real& above) {
    return detail::first_derivative(below, above);
  }
};

/// Numerov's compact differences, the default discretisation in space for a Grid under TrBdf2. Weighting the time
/// derivative over three nodes cancels the leading error of the second difference. The drift and an exercise boundary
/// still leave second-order errors, but smaller ones.
struct CompactDifferences : FiniteDifferences {
  static constexpr bool has_mass = true;  ///< A tridiagonal mass matrix multiplies the time derivative.
  /// Returns the mass matrix's row at a node whose neighbours lie `below` before it and `above` after it. On an even
  /// mesh the row is (1, 10, 1)/12.
  template <detail::Lanes Real>
  static detail::Stencil<Real> mass(const Real& below, const Real& above) {
    const Real scale = 1.0 / (6.0 * below * above * (below + above));
    const Real skew = (above - below) * (above + below);
    const Real lower = above * (below * above - skew) * scale;
    const Real upper = below * (below * above + skew) * scale;
    return {lower, 1.0 - lower - upper, upper};
  }
};

/// Linear finite elements as the discretisation in space for a Grid: Galerkin's method with hat functions. Each row is
/// divided by the area of its hat function, which turns the stiffness matrix into the usual second difference.
/// Coefficients that vary with the spot are evaluated at the node.
struct LinearElements {
  static constexpr bool has_mass = true;  ///< A tridiagonal mass matrix multiplies the time derivative.
  /// Returns the mass matrix's row at a node whose neighbours lie `below` before it and `above` after it. On an even
  /// mesh the row is (1, 4, 1)/6.
  template <detail::Lanes Real>
  static detail::Stencil<Real> mass(const Real& below, const Real& above) {
    const Real scale = 1.0 / (3.0 * (below + above));
    return {below * scale, 2.0 / 3.0, above * scale};
  }
  /// Returns the three weights of the first derivative at such a node: the slope between its two neighbours.
  template <detail::Lanes Real>
  static detail::Stencil<Real> slope(const Real& below, const Real& above) {
    const Real scale = 1.0 / (below + above);
    return {-scale, 0.0, scale};
  }
};

inline namespace FREEBOUND_TARGET {
namespace detail {
/// What Grid requires of a discretisation in space. LinearElements documents each member.
template <class S>
concept SpaceScheme = requires(double step) {
  { S::has_mass } -> std::convertible_to<bool>;
  { S::mass(step, step) } -> std::same_as<Stencil<double>>;
  { S::slope(step, step) } -> std::same_as<Stencil<double>>;
};
}  // namespace detail
}  // namespace FREEBOUND_TARGET

}  // namespace freebound
