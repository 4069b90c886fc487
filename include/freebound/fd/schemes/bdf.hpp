#pragma once

// Backward differences for u' = L u. Over a step dt that is w times the one before,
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
/// The second-order backward difference over `share` of a step, `ratio` times as long as the interval before it.
constexpr Stage backward_difference(double ratio, double share) {
  const double scale = 1 / (1 + 2 * ratio);
  const double previous = -ratio * ratio * scale;
  return {.implicit_weight = share * (1 + ratio) * scale, .current = 1 - previous, .previous = previous};
}
}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// The two-step backward difference, for uneven steps. It starts, and restarts at each date, with an implicit step.
struct Bdf2 {
  static constexpr int order = 2;
  static constexpr bool damps = true;
  [[nodiscard]] static Stages stages(Step step) {
    return step.index == 0 ? Implicit::stages(step) : Stages{detail::backward_difference(step.ratio, 1)};
  }
};

/// A trapezoidal stage, then a backward difference. It damps, and needs no start, so dates cost it nothing.
struct TrBdf2 {
  static constexpr int order = 2;
  static constexpr bool damps = true;
  [[nodiscard]] static Stages stages(Step /*step*/) {
    constexpr double split = 2 - std::numbers::sqrt2;  // the least error constant
    return {{.implicit_weight = split / 2, .explicit_weight = split / 2, .reach = split},
            detail::backward_difference((1 - split) / split, 1 - split)};
  }
};

inline namespace FREEBOUND_TARGET {
namespace detail {
/// TrBdf2 with its trapezoidal stage taken as an implicit half and an extrapolation. That is the same scheme where the
/// equation is linear, but never applies L to values that rest on an obstacle.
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
