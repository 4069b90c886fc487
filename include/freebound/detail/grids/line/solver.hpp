#pragma once

// Runs one solve of the one-dimensional grid from expiry to today, without SIMD. It drives a TimeLoop, and a second one
// if the equation is coupled to another, as a knock-in is to the option that it becomes.

#include <cstddef>

#include "freebound/detail/grids/line/time_loop.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// Solves one Task. A coupled equation is solved alongside, one stage (linear solve) ahead, so that its values are
/// ready when the main equation needs them.
class Solver {
 public:
  /// Solves on the mesh of the given refinement level, and returns today's values. It calls passed(time) at expiry and
  /// after each stage.
  const pde::TimeSlice& run(const AnyGrid& method, const ExtraTerms& terms, Task task, std::size_t level,
                            double most_passes, FunctionRef<void(double)> passed) {
    const Discretisation* const coupled = task.discretisation->coupled();
    const auto start = [&](TimeLoop<double>& which, const Task& what) {
      which.start(method, *method.kernels, terms, {&what, 1}, level, most_passes);
    };
    const auto look_ahead = [&] {
      const pde::TimeSlice& slice = ahead_->slice(0);
      coupled_values_.fit(slice.states, slice.values, coupled->equation().axis.peaks);
    };
    const auto ignore = [](std::size_t /*lane*/) {};
    if (coupled != nullptr) {
      if (!ahead_) ahead_ = make_owned<TimeLoop<double>>();
      start(*ahead_, {coupled, task.bump, task.extra_steps_factor, nullptr, task.is_observed, task.coupled_observer});
      look_ahead();
      task.coupled = &coupled_values_;
    }
    start(loop, task);
    passed(task.discretisation->equation().expiry());
    while (!loop.done()) {
      if (coupled != nullptr) {
        ahead_->step();
        look_ahead();
        loop.refresh_ends(0);
        ahead_->settle(ignore);
      }
      loop.step();
      loop.settle(ignore);
      passed(loop.tick(0).time);
    }
    return loop.slice(0);
  }

  /// These two add up what TimeLoop's functions of the same names say of both equations.
  [[nodiscard]] std::size_t iterations() const { return loop.iterations() + (ahead_ ? ahead_->iterations() : 0); }
  double take_residual() { return loop.take_residual() + (ahead_ ? ahead_->take_residual() : 0); }

  TimeLoop<double> loop;

 private:
  Owned<TimeLoop<double>> ahead_;
  PiecewiseCubic coupled_values_;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
