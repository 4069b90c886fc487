#pragma once

// An equation's dates (dividends, fixings, exercise dates and steps in its coefficients) divide its life into periods.
// The solver steps through each period in turn, from expiry back to today.

#include <algorithm>
#include <cstddef>

#include "freebound/detail/core/checks.hpp"
#include "freebound/detail/numerics/containers.hpp"
#include "freebound/detail/numerics/metric.hpp"
#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// The time between two dates. Solves run backwards, so `from` is the later one.
struct Period {
  double from, to;
  bool has_obstacle = false;
  bool ends_with_event = false;  ///< A step condition changes the values at the time `to`.
  /// At the time `to`, a whole range of states is on the point of being exercised. Rounding decides which of them rest
  /// on the floor, so there is no boundary to place between the nodes.
  bool ends_at_onset = false;
  bool has_new_coefficients = true;  ///< false if the coefficients are those of the period solved just before
  /// If graded, time step j ends at the fraction (j/steps)^2 of the period. This suits a free boundary, which moves
  /// like the square root of the time since `from`.
  bool graded = false;
  std::size_t steps = 1;
  /// The caller's own times between `to` and `from`, in ascending order. If there are any, they make the steps.
  Span<const double> own_times{};
  std::size_t least_steps = 1;  ///< the fewest time steps on the coarsest mesh, in one dimension
  /// The period is solved alongside one of a coupled equation that has an obstacle, and must take exactly the same time
  /// steps and sub-steps.
  bool follows_obstacle = false;
  /// The states at which the equation holds. On and beyond the ends of this interval the value is given, as at a
  /// Dirichlet end. This represents a barrier that is monitored only within a window of time.
  Interval live{-max_amount, max_amount};

  [[nodiscard]] bool has_held_states() const { return live.low > -max_amount || live.high < max_amount; }
  [[nodiscard]] double middle() const { return (from + to) / 2; }

  /// Returns the length of the k-th of the steps that `own_times` make, counted from the earliest.
  [[nodiscard]] double own_step(std::size_t k) const {
    return (k < own_times.size() ? own_times[k] : from) - (k > 0 ? own_times[k - 1] : to);
  }

  /// Moves a time just inside the period, so that a function which jumps on the period's dates is read on the right
  /// side.
  [[nodiscard]] double inside(double time) const {
    constexpr double sliver = 1e-9;
    const double margin = std::min(sliver * from, (from - to) / 4);
    return std::max(std::min(time, from - margin), to + margin);
  }
};

/// The time at which coefficients are evaluated. Coefficients that vary continuously are read at `time`, and those that
/// change only on dates are read at the `middle` of the period.
struct Moment {
  double time, middle;

  Moment(const Period& period, double when) : time(period.inside(when)), middle(period.middle()) {}
};

}  // namespace freebound::FREEBOUND_DETAIL::pde
