#pragma once

// Alternating-direction implicit (ADI) schemes for GridNd, the grid in two and three dimensions. Every scheme begins
// with Douglas's step, and all but his own then correct it. The comment on Corrector gives the equations.
//
// K. J. in 't Hout and S. Foulon, "ADI finite difference schemes for option pricing in the Heston model with
// correlation", International Journal of Numerical Analysis and Modeling 7(2), 2010, 303-320.

#include <cmath>
#include <concepts>
#include <numbers>
#include <optional>

#include "freebound/detail/platform/target.hpp"

namespace freebound {

/// The weights with which an alternating-direction implicit (ADI) scheme corrects Douglas's step. Write the equation,
/// discretised in space, as U' = F U, where F is the sum of F0, which holds the mixed derivative and the jumps, and of
/// one term Fk along each axis. Let P = (1 - theta dt F1)(1 - theta dt F2).... The step adds kept D + E to U, where
///
///     P D = dt F U,      P E = dt F U + dt (axes (F - F0) + mixed F0) D - kept D.
///
/// It is second order in time if theta (1 - kept) + axes = 1/2, and mixed = 1/2 or there is no F0.
struct Corrector {
  double axes = 0;   ///< The weight of the terms along the axes, applied to Douglas's change D.
  double mixed = 0;  ///< The weight of the mixed derivative and the jumps, applied to D.
  double kept = 0;   ///< The share of D that is kept, and left out of the second solve.
};

/// What GridNd requires of an ADI scheme. The type must have
///   - `theta`, the weight of the implicit solves;
///   - `least_theta`, a static constant: the smallest `theta` for which the scheme is stable;
///   - `corrector()`, which returns the weights of its second stage, or nothing if Douglas's step is all there is.
///
/// The grid works out the scheme's order in time from those weights.
template <class S>
concept SplittingScheme = requires(const S scheme) {
  { scheme.theta } -> std::convertible_to<double>;
  { S::least_theta } -> std::convertible_to<double>;
  { scheme.corrector() } -> std::convertible_to<std::optional<Corrector>>;
};

/// Douglas's alternating-direction implicit (ADI) scheme for a GridNd. It takes half the work of the other ADI schemes,
/// but is second order in time only with theta = 1/2 and no mixed derivative, that is, no correlation.
struct Douglas {
  static constexpr double least_theta = 0.5;  ///< The smallest `theta` that is accepted.
  double theta = 0.5;                         ///< The weight of the implicit solves, from `least_theta` to 1.
  /// Returns nothing, since this scheme has no correction stage.
  [[nodiscard]] static std::optional<Corrector> corrector() { return std::nullopt; }
};

/// The modified Craig-Sneyd alternating-direction implicit (ADI) scheme, which is GridNd's default. It is second order
/// in time for any theta, and stable in two dimensions for theta of 1/3 or more.
struct ModifiedCraigSneyd {
  static constexpr double least_theta = 1.0 / 3;  ///< The smallest `theta` that is accepted.
  double theta = 1.0 / 3;                         ///< The weight of the implicit solves, from `least_theta` to 1.
  /// Returns the weights of the correction stage.
  [[nodiscard]] std::optional<Corrector> corrector() const { return Corrector{0.5 - theta, 0.5, 0}; }
};

/// The Hundsdorfer-Verwer alternating-direction implicit (ADI) scheme for a GridNd. It is second order in time for any
/// theta. With the default theta it is also stable under a strong drift.
struct HundsdorferVerwer {
  static constexpr double least_theta = 1 - std::numbers::sqrt2 / 2;  ///< The smallest `theta` that is accepted.
  double theta = 0.5 + std::numbers::sqrt3 / 6;  ///< The weight of the implicit solves, from `least_theta` to 1.
  /// Returns the weights of the correction stage.
  [[nodiscard]] static std::optional<Corrector> corrector() { return Corrector{0.5, 0.5, 1}; }
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// An ADI scheme with its type erased, so that the solver is compiled once for all schemes.
struct AnySplittingScheme {
  double theta, least_theta;
  std::optional<Corrector> corrector;

  template <SplittingScheme Scheme>
  explicit AnySplittingScheme(const Scheme& scheme)
      : theta(scheme.theta), least_theta(Scheme::least_theta), corrector(scheme.corrector()) {}

  /// Whether the scheme is second order in time, by the condition in the comment on Corrector.
  [[nodiscard]] bool is_second_order(bool has_mixed_term) const {
    constexpr double rounding = 1e-12;
    const Corrector weights = corrector.value_or(Corrector{});
    return std::abs(theta * (1 - weights.kept) + weights.axes - 0.5) < rounding &&
           (!has_mixed_term || std::abs(weights.mixed - 0.5) < rounding);
  }

  /// Whether a step is stable when the mixed derivatives add `mixed_share` to three equal terms along the axes.
  /// That is the worst case for a Fourier mode, whose factor follows from the equations on Corrector.
  [[nodiscard]] bool is_stable(double mixed_share) const {
    constexpr double rounding = 1e-9;
    for (int probe = -40; probe <= 40; ++probe) {
      const double along_one = -std::exp2(probe / 4.0);
      const double axes = 3 * along_one;
      const double mixed = mixed_share * axes;
      const double solves = std::pow(1 - theta * along_one, 3);
      double change = (axes + mixed) / solves;
      if (const std::optional<Corrector>& c = corrector)
        change = c->kept * change + (axes + mixed + (c->axes * axes + c->mixed * mixed - c->kept) * change) / solves;
      if (std::abs(1 + change) > 1 + rounding) return false;
    }
    return true;
  }
};

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
