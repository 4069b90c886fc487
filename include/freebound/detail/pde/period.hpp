#pragma once

#include <algorithm>
#include <cstddef>

#include "freebound/detail/core/checks.hpp"
#include "freebound/detail/numerics/metric.hpp"
#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// The time between two dates. Solves run backwards, so `from` is the later one.
struct Period {
  double from, to;
  bool has_obstacle = false;
  bool ends_with_event = false;
  bool has_new_coefficients = true;  ///< false where they are those of the period solved before
  /// Step j ends (j/steps)^2 of the way, since a free boundary leaves `from` like a square root.
  bool graded = false;
  std::size_t steps = 1;
  std::size_t least_steps = 1;    ///< with which a refinement in one dimension starts
  bool follows_obstacle = false;  ///< it must take the very stages of a period with one, which is solved beside it
  Interval live{-max_amount, max_amount};  ///< on and beyond its ends the value is given, as at a Dirichlet end

  [[nodiscard]] bool has_held_states() const { return live.low > -max_amount || live.high < max_amount; }
  [[nodiscard]] double middle() const { return (from + to) / 2; }

  /// A time just within the period, at which a function that steps on its dates still has this period's value.
  [[nodiscard]] double inside(double time) const {
    constexpr double sliver = 1e-9;
    const double margin = std::min(sliver * from, (from - to) / 4);
    return std::max(std::min(time, from - margin), to + margin);
  }
};

/// When coefficients are read. Those that only step on dates are read in the middle of the period.
struct Moment {
  double time, middle;

  Moment(const Period& period, double when) : time(period.inside(when)), middle(period.middle()) {}
};

}  // namespace freebound::FREEBOUND_DETAIL::pde
