#pragma once

// Applies a barrier that is monitored only during a window of time, on the one-dimensional grid. The mesh extends past
// the barrier, since the states there matter outside the window.

#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/grids/line/terms/term.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// During the window, fixes the values on and beyond the barriers (the ends of the period's `live` range), as if the
/// mesh ended there. It must be the innermost Term, the one that calls the tridiagonal solve directly.
class WindowTerm final : public Term {
 public:
  static constexpr double cost = 3;

  explicit WindowTerm(const Setting& setting)
      : equation_(setting.equation), stepper_(setting.stepper), states_(setting.states), coupled_(setting.coupled) {}

  void solve(const Tick& tick, const std::array<Edge<double>, 2>& /*edges*/, FunctionRef<void()> solve_once) override {
    const pde::Period& period = equation_.periods[tick.period];
    if (!period.has_held_states()) return solve_once();
    double* const outer_source = stepper_.source;
    source_.assign(states_.size(), 0.0);
    if (outer_source != nullptr) source_.assign(outer_source, outer_source + states_.size());
    stepper_.source = source_.data();
    generator_ = stepper_.generator;
    mass_ = stepper_.mass;
    floor_ = stepper_.floor;
    hold_beyond(period.live.low, -1);
    hold_beyond(period.live.high, 1);
    solve_once();
    stepper_.generator = generator_;
    stepper_.mass = mass_;
    stepper_.floor = floor_;
    stepper_.source = outer_source;
  }

 private:
  /// Fixes the nodes at and below the barrier `level` if `side` is -1, or at and above it if `side` is 1.
  void hold_beyond(double level, double side) {
    if (std::abs(level) >= max_amount) return;
    const auto is_held = [&](std::size_t i) { return side * (states_[i] - level) >= 0; };
    const double on_level = equation_.conditions->boundary_value(level, coupled_);
    const Weights<double>& weights = stepper_.weights;
    for (std::size_t i = 1; i + 1 < states_.size(); ++i) {
      if (!is_held(i)) continue;
      const std::size_t live = !is_held(i - 1) ? i - 1 : (!is_held(i + 1) ? i + 1 : i);
      const double given = live == i && equation_.jumps ? equation_.jumps->beyond_ends : on_level;
      stepper_.generator[i] = {};
      if (!mass_.empty()) stepper_.mass[i] = {0, 1, 0};
      stepper_.floor[i] = pde::no_obstacle;
      source_[i] = given - weights.current * stepper_.current[i] - weights.previous * stepper_.previous[i];
      if (live != i) shorten_cell(live, i, level);
    }
  }

  /// The first fixed node holds the value at the barrier. If that node lies beyond the barrier, its live neighbour's
  /// row uses instead the linear extrapolation through the neighbour's own value and the value at the barrier.
  void shorten_cell(std::size_t live, std::size_t held, double level) {
    const double overshoot = (states_[held] - level) / (level - states_[live]);
    Stencil<double>& row = stepper_.generator[live];
    double& outwards = held < live ? row.lower : row.upper;
    row.centre -= overshoot * outwards;
    outwards *= 1 + overshoot;
    if (overshoot > 0 && !mass_.empty()) stepper_.mass[live] = {0, 1, 0};
  }

  const pde::Equation& equation_;
  Stepper<double>& stepper_;
  Span<const double> states_;
  const PiecewiseCubic* coupled_;
  Array<Stencil<double>> generator_, mass_;  // copies of the stepper's arrays, restored after the solve like floor_
  Array<double> floor_, source_;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
