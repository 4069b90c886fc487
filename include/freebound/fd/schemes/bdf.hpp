#pragma once

// Time schemes built on the second-order backward differentiation formula (BDF2) for u' = L u, the pricing equation
// discretised in space. With u0 and u1 the last two results, and a step dt that is w times the step before,
//
//     (1 + 2 w) u - (1 + w)^2 u0 + w^2 u1 = (1 + w) dt L u.
//
// Z. Li and H.-L. Liao, "Stability of variable-step BDF2 and BDF3 methods", arXiv:2201.00527, 2022. F. Le Floc'h,
// "TR-BDF2 for fast stable American option pricing", Journal of Computational Finance, 2014.

#include <numbers>

#include "freebound/fd/schemes/theta.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {
/// Returns the BDF2 stage that covers the fraction `share` of a step, and is `ratio` times as long as the interval
/// before it.
constexpr Stage backward_difference(double ratio, double share) {
  const double scale = 1 / (1 + 2 * ratio);
  const double previous = -ratio * ratio * scale;
  return {.implicit_weight = share * (1 + ratio) * scale, .current = 1 - previous, .previous = previous};
}
}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// The two-step backward differentiation formula (BDF2), as a time scheme for a Grid. It allows uneven steps. It starts
/// with one backward Euler step, and restarts in that way at each date, such as a dividend.
struct Bdf2 {
  static constexpr int order = 2;      ///< The order of convergence in time.
  static constexpr bool damps = true;  ///< The scheme damps the highest frequencies.
  /// Returns a backward Euler stage for the first step, and a BDF2 stage for any other.
  [[nodiscard]] static Stages stages(Step step) {
    return step.index == 0 ? Implicit::stages(step) : Stages{detail::backward_difference(step.ratio, 1)};
  }
};

/// TR-BDF2, the default time scheme of a Grid. Each step is a trapezoidal (Crank-Nicolson) stage followed by a
/// second-order backward difference. The scheme damps the oscillations from a kink and needs no special starting step,
/// so it loses nothing by restarting at dividends and other dates.
struct TrBdf2 {
  static constexpr int order = 2;      ///< The order of convergence in time.
  static constexpr bool damps = true;  ///< The scheme damps the highest frequencies.
  /// Returns the two stages of any step. The first covers the fraction 2 - sqrt(2) of it.
  [[nodiscard]] static Stages stages(Step /*step*/) {
    constexpr double split = 2 - std::numbers::sqrt2;  // this fraction minimises the error constant
    return {{.implicit_weight = split / 2, .explicit_weight = split / 2, .reach = split},
            detail::backward_difference((1 - split) / split, 1 - split)};
  }
};

inline namespace FREEBOUND_TARGET {
namespace detail {
/// TrBdf2 with its trapezoidal stage taken as an implicit half step and an extrapolation. For a linear equation that is
/// the same scheme, but it never applies L explicitly to values that lie on an obstacle.
struct OneLegTrBdf2 : TrBdf2 {
  [[nodiscard]] static Stages stages(Step /*step*/) {
    constexpr double half = 1 - std::numbers::sqrt2 / 2;
    return {{.implicit_weight = half, .reach = half},
            {.implicit_weight = half, .current = 1 / half - 1, .previous = 2 - 1 / half}};
  }
};
}  // namespace detail
}  // namespace FREEBOUND_TARGET

}  // namespace freebound
