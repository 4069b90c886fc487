#pragma once

// What a solve in one state records at each time step, so that the exercise boundary and the value can be read at times
// after today.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <vector>

#include "freebound/detail/pde/time_slice.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// Interpolates read(step) linearly in time. The steps' `times` are in descending order, and any time later than the
/// first of them gets the first step's value.
template <std::invocable<std::size_t> Read>
double between_steps(const Array<double>& times, double time, const Read& read) {
  const double slop = 1e-10 * times.front();
  const auto k = static_cast<std::size_t>(
      std::partition_point(times.begin(), times.end() - 1, [&](double t) { return t > time + slop; }) - times.begin());
  if (k == 0 || times[k] >= time - slop) return read(k);
  return std::lerp(read(k), read(k - 1), (time - times[k]) / (times[k - 1] - times[k]));
}

/// The exercise boundaries at each time step, recorded from expiry back to today. Under Keep::surface it keeps the
/// values too.
class History {
 public:
  History(Keep keep, std::size_t count) : keep_(keep) {
    times_.reserve(count);
    boundaries_.reserve(count);
  }

  void record(double time, const ExerciseBoundaries& boundaries) {
    times_.push_back(time);
    boundaries_.push_back(boundaries);
  }

  void record(double time, const ExerciseBoundaries& boundaries, const TimeSlice& slice) {
    record(time, boundaries);
    if (keep_ == Keep::surface)
      surface_.push_back({.states = slice.states,
                          .values = slice.values,
                          .floor = slice.floor,
                          .cap = slice.cap,
                          .has_sub_cell = slice.has_sub_cell});
  }

  [[nodiscard]] ExerciseBoundaries boundaries(double time) const {
    return {between_steps(times_, time, [&](std::size_t k) { return boundaries_[k].low; }),
            between_steps(times_, time, [&](std::size_t k) { return boundaries_[k].high; })};
  }

  [[nodiscard]] double value(double state, double time) const {
    return between_steps(times_, time, [&](std::size_t k) { return surface_[k].at(state).value; });
  }

 private:
  Keep keep_;
  Array<double> times_;
  Array<ExerciseBoundaries> boundaries_;
  std::vector<TimeSlice> surface_;
};

/// The most values that Keep::surface may hold. With their states and floor, that many take 2.4 GB.
inline constexpr double max_surface_nodes = 1e8;

inline void check_surface(Keep keep, double nodes) {
  if (keep == Keep::surface && nodes > max_surface_nodes)
    refuse("space_steps x time_steps", nodes, "1e8 or less with Keep::surface");
}

}  // namespace freebound::FREEBOUND_DETAIL::pde
