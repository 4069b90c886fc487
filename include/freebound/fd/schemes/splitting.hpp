#pragma once

// Alternating-direction implicit (ADI) schemes for GridNd, the grid in two and three dimensions. The equation,
// discretised in space, is U' = F U. Split F = F0 + F1 + ..., where F0 holds the mixed derivative and the jumps and
// each other term acts along one axis, and let P = (1 - theta dt F1)(1 - theta dt F2).... Every scheme begins with
// Douglas's step, which finds the change D in U from
//
//     P D = dt F U.
//
// The other schemes then correct that step. With the three weights of a Corrector, they add kept D + E to U, where
//
//     P E = dt F U + dt (axes (F - F0) + mixed F0) D - kept D.
//
// K. J. in 't Hout and S. Foulon, "ADI finite difference schemes for option pricing in the Heston model with
// correlation", International Journal of Numerical Analysis and Modeling 7(2), 2010, 303-320.

#include <concepts>
#include <numbers>
#include <optional>

#include "freebound/detail/platform/target.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {
/// The weights in the equation for E at the top of this file.
struct Corrector {
  double axes, mixed, kept;
};

/// What GridNd requires of an ADI scheme.
template <class S>
concept SplittingScheme = requires(const S scheme) {
  { scheme.theta } -> std::convertible_to<double>;
  { S::least_theta } -> std::convertible_to<double>;
  { scheme.corrector() } -> std::same_as<std::optional<Corrector>>;
};
}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// Douglas's alternating-direction implicit (ADI) scheme for a GridNd. It takes half the work of the other ADI schemes,
/// but is second order in time only with theta = 1/2 and no mixed derivative, that is, no correlation.
struct Douglas {
  static constexpr double least_theta = 0.5;  ///< The smallest `theta` that is accepted.
  double theta = 0.5;                         ///< The weight of the implicit solves, from `least_theta` to 1.
  /// Returns nothing, since this scheme has no correction stage.
  [[nodiscard]] static std::optional<detail::Corrector> corrector() { return std::nullopt; }
};

/// The modified Craig-Sneyd alternating-direction implicit (ADI) scheme, which is GridNd's default. It is second order
/// in time for any theta, and stable in two dimensions for theta of 1/3 or more.
struct ModifiedCraigSneyd {
  static constexpr double least_theta = 1.0 / 3;  ///< The smallest `theta` that is accepted.
  double theta = 1.0 / 3;                         ///< The weight of the implicit solves, from `least_theta` to 1.
  /// Returns the weights of the correction stage, for the grid's use.
  [[nodiscard]] std::optional<detail::Corrector> corrector() const { return detail::Corrector{0.5 - theta, 0.5, 0}; }
};

/// The Hundsdorfer-Verwer alternating-direction implicit (ADI) scheme for a GridNd. It is second order in time for any
/// theta. With the default theta it is also stable under a strong drift.
struct HundsdorferVerwer {
  static constexpr double least_theta = 1 - std::numbers::sqrt2 / 2;  ///< The smallest `theta` that is accepted.
  double theta = 0.5 + std::numbers::sqrt3 / 6;  ///< The weight of the implicit solves, from `least_theta` to 1.
  /// Returns the weights of the correction stage, for the grid's use.
  [[nodiscard]] static std::optional<detail::Corrector> corrector() { return detail::Corrector{0.5, 0.5, 1}; }
};

}  // namespace freebound
