#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "freebound/grid/schemes/scheme.hpp"

namespace freebound::detail {

/// The time between two dates. Solves run backwards, so `from` is the later one.
struct Period {
  double from, to;
  bool exercisable = false;
  bool ends_with_event = false;
  /// Step j ends (j/steps)^2 of the way, since an exercise boundary leaves `from` like a square root.
  bool graded = false;
  std::size_t steps = 1;
  bool follows_exercise = false;  ///< it must take the very stages of an exercisable period that is solved beside it
};

/// Shares out about `total` steps, at least one to a period, by a power of the periods' lengths.
inline void share_steps(std::span<Period> periods, std::size_t total, double power) {
  const auto weight = [&](const Period& period) {
    return periods.size() == 1 ? 1 : std::pow(period.from - period.to, power);
  };
  double sum = 0;
  for (const Period& period : periods) sum += weight(period);
  for (Period& period : periods) {
    period.steps = std::max<std::size_t>(
        1, static_cast<std::size_t>(std::round(static_cast<double>(total) * weight(period) / sum)));
  }
}

inline double total_steps(std::span<const Period> periods) {
  double sum = 0;
  for (const Period& period : periods) sum += static_cast<double>(period.steps);
  return sum;
}

/// A stage placed in time.
struct Tick {
  Stage stage{};            ///< its weights include the step's length
  double time = 0;          ///< where it ends
  double span = 0;          ///< how far it moves
  double sampled_time = 0;  ///< where to read coefficients that vary, so that the scheme keeps its order
  std::size_t period = 0;
  bool opens_period = false, closes_period = false;
};

/// Deals out a scheme's stages from expiry back to today, landing exactly on every date.
template <TimeScheme Scheme>
class Clock {
 public:
  Clock() = default;
  Clock(const Scheme& scheme, std::span<const Period> periods, std::size_t steps_factor)
      : scheme_(scheme), periods_(periods), steps_factor_(steps_factor), time_(periods.front().from) {}

  [[nodiscard]] bool done() const { return period_ == periods_.size(); }

  Tick next() {
    const Period& period = periods_[period_];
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
  void begin_step(const Period& period, std::size_t steps) {
    const auto count = static_cast<double>(steps);
    const double odd = 2 * static_cast<double>(step_) + 1;
    length_ = (period.from - period.to) * (period.graded ? odd / (count * count) : 1 / count);
    stages_ = scheme_.stages({step_, period.graded && step_ > 0 ? odd / (odd - 2) : 1,
                              (period.exercisable || period.follows_exercise) && step_ + 1 == steps});
  }

  Scheme scheme_{};
  std::span<const Period> periods_;
  std::size_t steps_factor_ = 1;
  std::size_t period_ = 0, step_ = 0, stage_ = 0;
  double time_ = 0, length_ = 0;
  Stages stages_{};
};

}  // namespace freebound::detail
