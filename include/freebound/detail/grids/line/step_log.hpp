#pragma once

// Follows a solve of the one-dimensional grid step by step, for the caller's observer and for the Solution.

#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/detail/core/plan.hpp"
#include "freebound/detail/pde/time_slice.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

class StepLog {
 public:
  /// The observer may be null.
  explicit StepLog(const StepObserver* observer) : observer_(observer) {}

  [[nodiscard]] bool is_empty() const { return times_.empty(); }

  /// Takes the values at expiry, or at the end of a step. `iterations` is the total since expiry.
  void add(double time, const pde::TimeSlice& slice, std::size_t iterations, double residual) {
    times_.push_back(time);
    const std::size_t before = std::exchange(iterations_, iterations);
    if (observer_ == nullptr) return;
    const std::size_t size = slice.states.size();
    (*observer_)({time, {slice.states.data(), size}, {slice.values.data(), size}, iterations - before, residual});
  }

  [[nodiscard]] MeshUsed mesh_used(const pde::TimeSlice& today) const {
    return {.nodes = {today.states.begin(), today.states.end()},
            .values = {today.values.begin(), today.values.end()},
            .times = {times_.rbegin(), times_.rend()},
            .iterations = iterations_};
  }

 private:
  const StepObserver* observer_;
  std::vector<double> times_;
  std::size_t iterations_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
