#pragma once

// Finds theta, the derivative of the value with respect to calendar time, from the last results of a solve in one
// dimension.

#include <cstddef>

#include "freebound/detail/grids/line/clock.hpp"
#include "freebound/detail/pde/time_slice.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// A one-sided difference in time on a node's last three values.
class ThetaRule {
 public:
  /// `before` is the length of the stage before the last, or 0 if a date came between them.
  ///
  /// Under OneLegTrBdf2 the middle result is only first-order accurate, so a three-point difference would be too. The
  /// last stage's own backward difference is used instead, since it equals L V.
  ThetaRule(const Tick& last, double before, bool is_one_leg) {
    const double bend = before > 0 ? last.span / (last.span + before) : 0;
    nearer_ = is_one_leg ? 1 / last.stage.implicit_weight : (1 + bend) / last.span;
    further_ = is_one_leg ? -last.stage.previous * nearer_ : (before > 0 ? bend / before : 0);
  }

  double operator()(double today, double next, double after_that) const {
    return (next - today) * nearer_ - (after_that - next) * further_;
  }

 private:
  double nearer_, further_;  // the weights of the two differences
};

/// Turns thetas that follow the nodes of a moving mesh into thetas at fixed states. `drift` is that of the nodes' ln x.
inline void remove_mesh_motion(pde::TimeSlice& slice, double drift) {
  for (std::size_t i = 0; drift != 0 && i < slice.states.size(); ++i)
    slice.thetas[i] -= drift * slice.states[i] * interpolate_near(slice.states, slice.values, slice.states[i], 3).slope;
}

}  // namespace freebound::FREEBOUND_DETAIL::grid
