#pragma once

// The exercise boundary through time, as front tracking finds it on a mesh of two states.

#include <cmath>
#include <cstddef>

#include "freebound/detail/pde/history.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// The markers at each time step, recorded from expiry back to today. A marker is the position of the exercise boundary
/// on one line of nodes along the first axis.
class FrontHistory {
 public:
  [[nodiscard]] bool empty() const { return times_.empty(); }

  void record(double time, Span<const double> markers) {
    times_.push_back(time);
    for (const double marker : markers) markers_.push_back(marker);
  }

  /// Returns the boundary at a time and a value of the second state, whose nodes are `states`. It interpolates linearly
  /// in both, and gives NaN if a neighbouring marker is missing.
  [[nodiscard]] double at(Span<const double> states, double state, double time) const {
    const std::size_t j = find_cell(states, state);
    const double share = (state - states[j]) / (states[j + 1] - states[j]);
    return between_steps(times_, time, [&](std::size_t step) {
      const double* const pair = &markers_[step * (markers_.size() / times_.size()) + j];
      return share == 0 ? pair[0] : std::lerp(pair[0], pair[1], share);
    });
  }

 private:
  Array<double> times_, markers_;
};

}  // namespace freebound::FREEBOUND_DETAIL::pde
