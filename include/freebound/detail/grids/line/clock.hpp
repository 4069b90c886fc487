#pragma once

#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/numerics/containers.hpp"
#include "freebound/detail/pde/period.hpp"
#include "freebound/fd/schemes/scheme.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// A stage placed in time.
struct Tick {
  Stage stage{};            ///< its weights include the step's length
  double time = 0;          ///< where it ends
  double span = 0;          ///< how far it moves
  double sampled_time = 0;  ///< where to read coefficients that vary, so that the scheme keeps its order
  std::size_t period = 0;
  bool opens_period = false, closes_period = false;
};

/// Deals out a scheme's stages from expiry back to today, landing exactly on every date. It refers to the scheme and
/// the periods.
class Clock {
 public:
  Clock() = default;
  /// With `is_steep`, graded steps end at the power 9/4 of their share, and not 2. That removes a term dt^2 ln dt,
  /// which shows once the mesh's noise is gone.
  Clock(const AnyScheme& scheme, Span<const pde::Period> periods, std::size_t steps_factor, bool is_steep = false)
      : scheme_(&scheme),
        periods_(periods),
        steps_factor_(steps_factor),
        is_steep_(is_steep),
        time_(periods.front().from) {}

  [[nodiscard]] bool done() const { return period_ == periods_.size(); }

  Tick next() {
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
    const auto count = static_cast<double>(steps);
    const double share = static_cast<double>(step_ + 1) / count;
    const double reached = !period.graded ? share : share * share * (is_steep_ ? std::sqrt(std::sqrt(share)) : 1);
    const double before = std::exchange(
        length_, (period.from - period.to) * (period.graded ? reached - (step_ > 0 ? reached_ : 0) : 1 / count));
    reached_ = reached;
    stages_ = scheme_->stages({step_, step_ > 0 ? length_ / before : 1,
                               (period.has_obstacle || period.follows_obstacle) && step_ + 1 == steps});
  }

  const AnyScheme* scheme_ = nullptr;
  Span<const pde::Period> periods_;
  std::size_t steps_factor_ = 1;
  bool is_steep_ = false;
  std::size_t period_ = 0, step_ = 0, stage_ = 0;
  double time_ = 0, length_ = 0, reached_ = 0;
  Stages stages_{};
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
