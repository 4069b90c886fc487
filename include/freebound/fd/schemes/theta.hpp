#pragma once

// The theta family of time schemes for u' = L u, the pricing equation discretised in space, and Rannacher's smoothed
// start. Each can be the scheme of a Grid.
//
// M. B. Giles's article "Crank-Nicolson Scheme" gives them all. Rannacher's four half steps follow Giles's analysis
// with R. Carter (Journal of Computational Finance 9(4), 2006, 89-112), as that article reports it.

#include "freebound/detail/core/checks.hpp"
#include "freebound/fd/schemes/scheme.hpp"

namespace freebound {

/// The theta time scheme for a Grid. With L the pricing operator discretised in space, a step dt from u0 to u is
///
///     u - u0 = dt (theta L u + (1 - theta) L u0).
///
/// Below theta = 1/2 it is stable only for alpha <= 1/(2 (1 - 2 theta)), where alpha = dt/dx^2 on the heat equation.
struct Theta {
  static constexpr int order = 1;  ///< The order in time. For second order at theta = 1/2, use CrankNicolson.
  double theta = 0.5;              ///< The implicit weight, from 0 (explicit) to 1 (fully implicit).

  /// Returns the single stage of any step.
  [[nodiscard]] Stages stages(Step /*step*/) const {
    return {{.implicit_weight = theta, .explicit_weight = 1 - theta}};
  }
  /// Returns the largest stable dt |lambda| over the eigenvalues lambda of L: 2 / (1 - 2 theta), or a huge number from
  /// theta = 1/2 up. It throws if `theta` is outside [0, 1].
  [[nodiscard]] double stability_limit() const {
    detail::check_range("theta", theta, 0, 1);
    return theta < 0.5 ? 2 / (1 - 2 * theta) : detail::always_stable;
  }
};

/// Forward Euler, the explicit time scheme. To be stable, its steps dt must shrink with the square of the mesh step dx.
/// On the heat equation, its leading errors in time and space cancel at dt/dx^2 = 1/6.
struct Explicit {
  static constexpr int order = 1;  ///< The order of convergence in time.
  /// Returns the single, fully explicit stage of any step.
  [[nodiscard]] static Stages stages(Step step) { return Theta{0}.stages(step); }
  /// Returns 2, the largest stable dt |lambda| over the eigenvalues lambda of the discretised operator.
  [[nodiscard]] static double stability_limit() { return Theta{0}.stability_limit(); }
};

/// Backward Euler, the fully implicit time scheme: slow to converge, but it never oscillates.
struct Implicit {
  static constexpr int order = 1;         ///< The order of convergence in time.
  static constexpr bool damps = true;     ///< The scheme damps the highest frequencies.
  static constexpr bool monotone = true;  ///< The scheme creates no new extrema, so it suits the nonlinear models.
  /// Returns the single, fully implicit stage of any step.
  [[nodiscard]] static Stages stages(Step step) { return Theta{1}.stages(step); }
};

/// The Crank-Nicolson time scheme, which is the trapezoidal rule. With long steps, a kink in the payoff makes gamma
/// oscillate; Rannacher avoids that.
struct CrankNicolson {
  static constexpr int order = 2;  ///< The order of convergence in time.
  /// Returns the single stage of any step, which is half implicit and half explicit.
  [[nodiscard]] static Stages stages(Step step) { return Theta{0.5}.stages(step); }
};

/// The Crank-Nicolson time scheme with Rannacher's start. Each of the first two steps after expiry, or after a date
/// such as a dividend, is taken as two implicit half steps, which smooth the payoff's kink. An exercise boundary makes
/// new kinks as it moves, so an American option's last step is taken in that way too.
struct Rannacher {
  static constexpr int order = 2;  ///< The order of convergence in time.
  /// Returns two implicit half steps for a step that must smooth, and one Crank-Nicolson stage for any other.
  [[nodiscard]] static Stages stages(Step step) {
    if (step.index >= 2 && !step.ends_exercise) return CrankNicolson::stages(step);
    return {{.implicit_weight = 0.5, .reach = 0.5}, {.implicit_weight = 0.5}};
  }
};

}  // namespace freebound
