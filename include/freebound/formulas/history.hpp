#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "freebound/formulas/profile.hpp"

namespace freebound::detail {

/// The profiles of a solve, kept as they pass from expiry back to today.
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

  void record(double time, const ExerciseBoundaries& boundaries, const Profile& profile) {
    record(time, boundaries);
    if (keep_ == Keep::surface) surface_.push_back({profile.spots, profile.values, {}, profile.exercise});
  }

  /// Between steps, results are interpolated in a straight line; before the first, they are the first's.
  [[nodiscard]] ExerciseBoundaries boundaries(double time) const {
    return {blend(time, [&](std::size_t k) { return boundaries_[k].low; }),
            blend(time, [&](std::size_t k) { return boundaries_[k].high; })};
  }

  [[nodiscard]] double value(double spot, double time) const {
    return blend(time, [&](std::size_t k) { return surface_[k].at(spot).value; });
  }

 private:
  template <class Read>
  [[nodiscard]] double blend(double time, Read&& read) const {
    const double slop = 1e-10 * times_.front();
    const auto k = static_cast<std::size_t>(
        std::partition_point(times_.begin(), times_.end() - 1, [&](double t) { return t > time + slop; }) -
        times_.begin());
    if (k == 0 || times_[k] >= time - slop) return read(k);
    return std::lerp(read(k), read(k - 1), (time - times_[k]) / (times_[k - 1] - times_[k]));
  }

  Keep keep_;
  std::vector<double> times_;
  std::vector<ExerciseBoundaries> boundaries_;
  std::vector<Profile> surface_;
};

/// The most values that Keep::surface may hold: with their spots and exercise values, 2.4 GB.
inline constexpr double max_surface_nodes = 1e8;

inline void check_surface(Keep keep, double nodes) {
  if (keep == Keep::surface && nodes > max_surface_nodes)
    refuse("space_steps x time_steps", nodes, "1e8 or less with Keep::surface");
}

}  // namespace freebound::detail
