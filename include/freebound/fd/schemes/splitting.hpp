#pragma once

// Alternating-direction schemes for U' = F U. With F = F0 + F1 + ..., where F0 holds the mixed derivative and the
// jumps, and P = (1 - theta dt F1)(1 - theta dt F2)..., all begin with Douglas's step
//
//     P D = dt F U.
//
// The others correct it: they add  kept D + E  to U, where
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
struct Corrector {
  double axes, mixed, kept;
};

template <class S>
concept SplittingScheme = requires(const S scheme) {
  { scheme.theta } -> std::convertible_to<double>;
  { scheme.corrector() } -> std::same_as<std::optional<Corrector>>;
};
}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// Second order only without a mixed derivative and with theta = 1/2, but half the work of the others.
struct Douglas {
  static constexpr double least_theta = 0.5;
  double theta = 0.5;
  [[nodiscard]] static std::optional<detail::Corrector> corrector() { return std::nullopt; }
};

/// Second order for any theta, and stable in two dimensions from 1/3 up.
struct ModifiedCraigSneyd {
  static constexpr double least_theta = 1.0 / 3;
  double theta = 1.0 / 3;
  [[nodiscard]] std::optional<detail::Corrector> corrector() const { return detail::Corrector{0.5 - theta, 0.5, 0}; }
};

/// Second order for any theta; the default is also stable under strong drift.
struct HundsdorferVerwer {
  static constexpr double least_theta = 1 - std::numbers::sqrt2 / 2;
  double theta = 0.5 + std::numbers::sqrt3 / 6;
  [[nodiscard]] static std::optional<detail::Corrector> corrector() { return detail::Corrector{0.5, 0.5, 1}; }
};

}  // namespace freebound
