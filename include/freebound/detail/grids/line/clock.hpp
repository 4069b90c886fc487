#pragma once

// The sequence of time steps from expiry back to today, shared by the grids and the front methods. Time is divided into
// periods between dates, each period into steps, and each step into the stages (linear solves) of a time scheme.

#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/numerics/containers.hpp"
#include "freebound/detail/numerics/host.hpp"
#include "freebound/detail/pde/period.hpp"
#include "freebound/fd/schemes/scheme.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// One stage, with its position in time.
struct Tick {
  Stage stage{};            ///< its implicit and explicit weights include the step's length
  double time = 0;          ///< the time at which the stage ends
  double span = 0;          ///< the length of time that the stage covers
  double sampled_time = 0;  ///< when to read time-dependent coefficients, so that the scheme keeps its order
  std::size_t period = 0;
  bool opens_period = false, closes_period = false, closes_step = false;
};

struct ClockStyle {
  /// In a graded period, step j of n ends (j/n)^2 of the way through, or (j/n)^(9/4) if this is set. The higher power
  /// removes an error term dt^2 ln dt, which becomes visible once the exercise boundary is no longer rounded to a node.
  bool is_steep = false;
  /// The share is (j/n)^(3/2) (5 - 3 j/n) / 2 instead, so that the last steps are short too. An ADI scheme's long steps
  /// leave ripples beside the boundary, which only short ones damp.
  bool levels_off = false;
  bool marks_last_step = true;  ///< The scheme is told which step ends early exercise, so that it may damp that step.
};

/// Produces a scheme's stages one by one, landing exactly on every date. The scheme and the periods must outlive it.
class Clock {
 public:
  Clock() = default;
  /// Each period takes `steps_factor` times its own number of steps.
  Clock(const AnyScheme& scheme, Span<const pde::Period> periods, std::size_t steps_factor, ClockStyle style = {})
      : scheme_(&scheme), periods_(periods), steps_factor_(steps_factor), style_(style), time_(periods.front().from) {}

  [[nodiscard]] bool done() const { return period_ == periods_.size(); }
  [[nodiscard]] std::size_t steps_factor() const { return steps_factor_; }

  Tick next() {
    poll_host();
    const pde::Period& period = periods_[period_];
    const std::size_t steps = period.steps * steps_factor_;
    Tick tick{.period = period_, .opens_period = step_ == 0 && stage_ == 0};
    if (stage_ == 0) begin_step(period, steps);
    const Stage& stage = stages_[stage_];
    tick.stage = stage;
    tick.stage.implicit_weight *= length_;
    tick.stage.explicit_weight *= length_;
    tick.span = length_ * (stage.reach - (stage_ == 0 ? 0 : stages_[stage_ - 1].reach));
    tick.time = time_ - tick.span;
    if (++stage_ == stages_.size()) {
      stage_ = 0;
      tick.closes_step = true;
      if (++step_ == steps) {
        tick.closes_period = true;
        tick.time = period.to;
        step_ = 0;
        ++period_;
      }
    }
    tick.sampled_time = tick.time + tick.span * stage.explicit_weight / (stage.implicit_weight + stage.explicit_weight);
    time_ = tick.time;
    return tick;
  }

 private:
  void begin_step(const pde::Period& period, std::size_t steps) {
    const double before =
        std::exchange(length_, period.own_times.empty() ? length_of_step(period, steps) : own_step(period));
    const bool ends_exercise = (period.has_obstacle || period.follows_obstacle) && step_ + 1 == steps;
    stages_ = scheme_->stages({step_, step_ > 0 ? length_ / before : 1, ends_exercise && style_.marks_last_step});
  }

  double length_of_step(const pde::Period& period, std::size_t steps) {
    const auto count = static_cast<double>(steps);
    const double share = static_cast<double>(step_ + 1) / count;
    const double reached = period.graded ? graded(share) : share;
    const double before = std::exchange(reached_, reached);
    return (period.from - period.to) * (period.graded ? reached - (step_ > 0 ? before : 0) : 1 / count);
  }

  [[nodiscard]] double graded(double share) const {
    if (style_.levels_off) return share * std::sqrt(share) * (5 - 3 * share) / 2;
    return share * share * (style_.is_steep ? std::sqrt(std::sqrt(share)) : 1);
  }

  /// Each of the caller's own steps is cut into `steps_factor` equal ones.
  [[nodiscard]] double own_step(const pde::Period& period) const {
    return period.own_step(period.own_times.size() - step_ / steps_factor_) / static_cast<double>(steps_factor_);
  }

  const AnyScheme* scheme_ = nullptr;
  Span<const pde::Period> periods_;
  std::size_t steps_factor_ = 1;
  ClockStyle style_{};
  std::size_t period_ = 0, step_ = 0, stage_ = 0;
  double time_ = 0, length_ = 0, reached_ = 0;
  Stages stages_{};
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
