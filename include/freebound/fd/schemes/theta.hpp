#pragma once

// The theta schemes for u' = L u, and Rannacher's start.
//
// M. B. Giles's article "Crank-Nicolson Scheme" gives them all. The four half steps are from his analysis with R.
// Carter (Journal of Computational Finance 9(4), 2006, 89-112), as it reports it.

#include "freebound/detail/core/checks.hpp"
#include "freebound/fd/schemes/scheme.hpp"

namespace freebound {

/// u - u0 = dt (theta L u + (1 - theta) L u0). Below theta = 1/2 it is stable only for alpha <= 1/(2 (1 - 2 theta)),
/// where alpha = dt/dx^2 on the heat equation.
struct Theta {
  static constexpr int order = 1;
  double theta = 0.5;

  [[nodiscard]] Stages stages(Step /*step*/) const {
    return {{.implicit_weight = theta, .explicit_weight = 1 - theta}};
  }
  [[nodiscard]] double stability_limit() const {
    detail::check_range("theta", theta, 0, 1);
    return theta < 0.5 ? 2 / (1 - 2 * theta) : detail::always_stable;
  }
};

/// Forward Euler. Its steps shrink with dx^2; at alpha = 1/6 its errors in time and space cancel.
struct Explicit {
  static constexpr int order = 1;
  [[nodiscard]] static Stages stages(Step step) { return Theta{0}.stages(step); }
  [[nodiscard]] static double stability_limit() { return Theta{0}.stability_limit(); }
};

/// Backward Euler: slow to converge, but it never oscillates.
struct Implicit {
  static constexpr int order = 1;
  static constexpr bool damps = true;
  static constexpr bool monotone = true;
  [[nodiscard]] static Stages stages(Step step) { return Theta{1}.stages(step); }
};

/// The trapezoidal rule. With long steps a kink in the payoff makes gamma ring.
struct CrankNicolson {
  static constexpr int order = 2;
  [[nodiscard]] static Stages stages(Step step) { return Theta{0.5}.stages(step); }
};

/// Crank-Nicolson, with each of the first two steps taken as two implicit halves, which smooth the kink. An
/// exercise boundary makes new kinks as it moves, so an American's last step is taken in that way too.
struct Rannacher {
  static constexpr int order = 2;
  [[nodiscard]] static Stages stages(Step step) {
    if (step.index >= 2 && !step.ends_exercise) return CrankNicolson::stages(step);
    return {{.implicit_weight = 0.5, .reach = 0.5}, {.implicit_weight = 0.5}};
  }
};

}  // namespace freebound
