#pragma once

// Each turns the equation into  M u' = L u  with three nodes to a row. On an even mesh M's row is (0, 1, 0) for central
// differences, (1, 10, 1)/12 for Numerov's, and (1, 4, 1)/6 for hat functions. Only the first keeps a scheme monotone.

#include <concepts>

#include "freebound/detail/numerics/tridiagonal.hpp"

namespace freebound {

/// Central differences on three nodes.
struct FiniteDifferences {
  static constexpr bool has_mass = false;
  template <detail::Lanes Real>
  static detail::Stencil<Real> mass(const Real& /*below*/, const Real& /*above*/) {
    return {0.0, 1.0, 0.0};
  }
  template <detail::Lanes Real>
  static detail::Stencil<Real> slope(const Real& below, const Real& above) {
    return detail::first_derivative(below, above);
  }
};

/// Numerov's compact differences: weighting the time derivative over three nodes cancels the leading error of the
/// second difference. The drift and an exercise boundary still leave second-order terms, but smaller ones.
struct CompactDifferences : FiniteDifferences {
  static constexpr bool has_mass = true;
  template <detail::Lanes Real>
  static detail::Stencil<Real> mass(const Real& below, const Real& above) {
    const Real scale = 1.0 / (6.0 * below * above * (below + above));
    const Real skew = (above - below) * (above + below);
    const Real lower = above * (below * above - skew) * scale;
    const Real upper = below * (below * above + skew) * scale;
    return {lower, 1.0 - lower - upper, upper};
  }
};

/// Galerkin's method with hat functions. Each row is divided by its hat's area, which turns the stiffness matrix into
/// the usual second difference. Coefficients that vary are taken at the node.
struct LinearElements {
  static constexpr bool has_mass = true;
  template <detail::Lanes Real>
  static detail::Stencil<Real> mass(const Real& below, const Real& above) {
    const Real scale = 1.0 / (3.0 * (below + above));
    return {below * scale, 2.0 / 3.0, above * scale};
  }
  template <detail::Lanes Real>
  static detail::Stencil<Real> slope(const Real& below, const Real& above) {
    const Real scale = 1.0 / (below + above);
    return {-scale, 0.0, scale};
  }
};

inline namespace FREEBOUND_TARGET {
namespace detail {
template <class S>
concept SpaceScheme = requires(double step) {
  { S::has_mass } -> std::convertible_to<bool>;
  { S::mass(step, step) } -> std::same_as<Stencil<double>>;
  { S::slope(step, step) } -> std::same_as<Stencil<double>>;
};
}  // namespace detail
}  // namespace FREEBOUND_TARGET

}  // namespace freebound
