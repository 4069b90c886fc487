#pragma once

// Finds where a path variable that is a number can go, and where it needs nodes. The contract's events are opaque
// functions, so they are called at many states, and the values of the variable at which they read the value held are
// noted. A "deviation" is a state's standard deviation at expiry.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "freebound/detail/equations/paths/joint_setting.hpp"
#include "freebound/detail/equations/paths/path_reach.hpp"
#include "freebound/detail/equations/paths/tuned_constants.hpp"
#include "freebound/detail/numerics/peaks.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

class PathSurvey {
 public:
  std::vector<PathReach> reaches;  ///< after each date but the last
  /// On how many dates the variable either stays as it is or becomes the first state, as a lookback's extreme does. It
  /// is 0 if the variable ever does anything else.
  std::size_t dates_following_state = 0;

  FREEBOUND_COLD explicit PathSurvey(const JointSetting& setting) : setting_(setting) {
    for (auto& path : fan_) path = {setting.starts(), 0, setting.contract->start};
    PathReach reach(setting.contract->start);
    for (std::size_t k = 0; k + 1 < setting.dates.size(); ++k) {
      if (!setting.dates[k].happening.empty()) reach = reach_after(k, reach);
      reaches.push_back(reach);
    }
    if (!only_follows_state_) dates_following_state = 0;
    for (std::size_t k = reaches.size(); k-- > 0;) find_sharp_places(k);
  }

 private:
  /// A path that stays the same number of standard deviations from its start, or from where an event last moved it.
  struct Ray {
    pde::States origin;
    double since, path;
  };

  /// Each ray's number of standard deviations. In the second half, the second state moves against the others.
  static constexpr std::array<double, 7> slopes{0, -0.5, 0.5, -1.5, 1.5, -3, 3};
  static constexpr std::size_t likely_slopes = 5;
  /// A kink that has spread over more than this many widths of the likely focus needs no nodes of its own.
  static constexpr double widest_sharp = 3;

  [[nodiscard]] pde::States point_of(const pde::States& origin, double deviations, bool is_opposed = false) const {
    const auto& [first, second, third] = setting_.states;
    return {first.away(origin[0], deviations), second.away(origin[1], is_opposed ? -deviations : deviations),
            third.away(origin[2], deviations)};
  }

  /// Returns the variable at which date k's events first read the value held, or `path` if they do not.
  [[nodiscard]] double next_path(std::size_t k, const pde::States& point, double path,
                                 pde::States* moved = nullptr) const {
    bool has_read = false;
    double next = path;
    (void)setting_.before(k, point, path, [&](double x, double y, double z, double read) {
      if (!std::exchange(has_read, true)) {
        next = read;
        if (moved != nullptr) *moved = setting_.within_domain({x, y, z});
      }
      return setting_.scale;
    });
    return std::clamp(next, -max_amount, max_amount);
  }

  /// Returns the states along one axis at which to call the events of a date. Today's matter only near the start.
  [[nodiscard]] Array<double> probes(std::size_t axis, double time) const {
    const StateSetting& state = setting_.states.at(axis);
    if (state.start == absent) return {absent};
    const int to_each_side = std::array{32, 5, 2}.at(setting_.contract->states - 1);
    const double likely = time > 0 ? 3 * setting_.spread(time) : 0.25;
    Array<double> points;
    for (int i = -to_each_side; i <= to_each_side; ++i)
      points.push_back(state.away(state.start, likely * i / to_each_side));
    if (time > 0) points.append(scan_points(state.metric, state.range, static_cast<std::size_t>(to_each_side) / 2 + 1));
    return points;
  }

  FREEBOUND_COLD PathReach reach_after(std::size_t k, const PathReach& before) {
    const double time = setting_.dates[k].time;
    Interval range{max_amount, -max_amount};
    Array<double> paths{before.range.low};
    if (!before.is_one_point()) {
      paths.push_back(before.range.high);
      for (const double widths : {-1.5, 0.0, 1.5})
        paths.push_back(before.range.nearest(before.likely.centre + widths * before.likely.width));
    }
    const std::array points{probes(0, time), probes(1, time), probes(2, time)};
    bool changes = false;
    const auto probe = [&](const pde::Site& site) {
      // What an event reads may depend on the values that it finds, so several are tried.
      for (const double found : {-10.0, 0.618, 10.0}) {
        for (const double path : paths) {
          (void)setting_.before(k, site.states, path, [&](double /*x*/, double /*y*/, double /*z*/, double read) {
            range = range.joined({std::max(read, -max_amount), std::min(read, max_amount)});
            changes |= read != path;
            only_follows_state_ &= read == path || read == site.states[0];
            return found * setting_.scale;
          });
        }
        if (setting_.contract->is_transparent) break;
      }
    };
    pde::Lattice{pde::most_states, pde::most_states, {points[0], points[1], points[2]}}.for_each_node(probe);
    dates_following_state += changes ? 1 : 0;

    PathReach reach(before.range.low);
    if (range.low > range.high) return reach;  // Every path ends here.
    reach.range = range;
    reach.likely = follow_fan(k, range);
    if (!reach.is_one_point()) reach.tabulate();
    return reach;
  }

  /// Takes the rays through a date, and returns the part of the range in which they then lie.
  pde::Focus follow_fan(std::size_t k, const Interval& range) {
    const double time = setting_.dates[k].time;
    Interval likely{max_amount, -max_amount};
    Interval wide = likely;
    for (std::size_t j = 0; j < fan_.size(); ++j) {
      Ray& ray = fan_.at(j);
      const pde::States point =
          point_of(ray.origin, slopes.at(j % slopes.size()) * setting_.spread(time - ray.since), j >= slopes.size());
      pde::States moved = point;
      ray.path = range.nearest(next_path(k, point, ray.path, &moved));
      if (moved != point) ray = {moved, time, ray.path};
      wide = wide.joined({ray.path, ray.path});
      if (j % slopes.size() < likely_slopes) likely = likely.joined({ray.path, ray.path});
    }
    const double width = std::max((likely.high - likely.low) / 4, (wide.high - wide.low) / 12);
    const double whole = range.high - range.low;
    const bool has_spread = width > 1e-9 * std::max(std::abs(likely.low), std::abs(likely.high)) && width > 0;
    return {(likely.low + likely.high) / 2, has_spread ? width : whole / 8};
  }

  /// Finds the corners and the sharp focus after date k, from those after the next date.
  FREEBOUND_COLD void find_sharp_places(std::size_t k) {
    PathReach& reach = reaches[k];
    const bool is_last = k + 1 == reaches.size();
    if (!is_last && setting_.dates[k + 1].happening.empty()) {
      reach = reaches[k + 1];
      return;
    }
    if (reach.is_one_point()) return;
    const Array<Corner> breaks = is_last || !setting_.contract->is_transparent ? breaks_before(k + 1) : Array<Corner>{};
    Interval band{max_amount, -max_amount};
    for (std::size_t j = 0; j < breaks.size(); ++j) {
      // A break that does not move with the states is not smoothed by their diffusion.
      const double path = breaks[j].path;
      const auto is_same = [&](const Corner& other) { return std::abs(other.path - path) <= 100 * reach.blur(path); };
      const bool is_inside = !is_same({reach.range.low, false}) && !is_same({reach.range.high, false});
      if (std::count_if(breaks.begin(), breaks.end(), is_same) == 1)
        band = band.joined({path, path});
      else if (is_inside && std::none_of(reach.corners.begin(), reach.corners.end(), is_same))
        reach.corners.push_back(breaks[j]);
    }
    sort_by(reach.corners, [&](const Corner& corner) { return std::abs(corner.path - reach.likely.centre); });
    reach.corners.resize(std::min(reach.corners.size(), tuned::most_path_corners));
    sort_by(reach.corners, [](const Corner& corner) { return corner.path; });
    if (!is_last)
      reach.sharp = traced_back(k + 1);
    else if (band.low < band.high)
      reach.sharp = {(band.low + band.high) / 2, (band.high - band.low) / slopes.back()};
    if (reach.sharp &&
        !(reach.sharp->width < widest_sharp * reach.likely.width && reach.range.holds(reach.sharp->centre)))
      reach.sharp.reset();
    if (reach.sharp) reach.tabulate();
  }

  /// Returns the breaks in the variable of the value before a date, at each of several states. Before expiry the value
  /// held is not known yet, so a function with the same corners stands in for it.
  [[nodiscard]] FREEBOUND_COLD Array<Corner> breaks_before(std::size_t date) const {
    constexpr std::size_t scanned_cells = 256;
    const PathReach& reach = reaches[date - 1];
    const auto held = [&](double x, double y, double z, double path) {
      if (date == reaches.size()) return setting_.payoff(x, y, z, path);
      double sum = 0.618;
      for (const Corner& corner : reaches[date].corners)
        sum +=
            std::abs(path - corner.path) / reaches[date].likely.width + (corner.is_jump && path > corner.path ? 1 : 0);
      return sum * setting_.scale;
    };
    Array<double> points;
    reach.add_nodes(reach.range, scanned_cells, points);
    const Metric metric{reach.likely.width};
    Array<Corner> breaks;
    for (const double slope : Span<const double>(slopes).subspan(1)) {
      const pde::States point = point_of(setting_.starts(), slope * setting_.spread(setting_.dates[date].time));
      const auto value = [&](double path) { return setting_.before(date, point, reach.range.nearest(path), held); };
      const auto is_real = [&](double path) { return is_real_break(value, path, metric, setting_.scale); };
      for (const double path : find_close_breaks(value, points, setting_.scale, is_real))
        breaks.push_back({path, is_jump(break_at(value, path, metric), path, metric)});
    }
    return breaks;
  }

  /// Returns the values that a date's events take into the sharp focus after it, by one step of Newton's method. The
  /// states' own spread widens them.
  [[nodiscard]] std::optional<pde::Focus> traced_back(std::size_t date) const {
    if (!reaches[date].sharp) return std::nullopt;
    const auto [centre, width] = *reaches[date].sharp;
    const Interval& range = reaches[date - 1].range;
    const double here = range.nearest(centre);
    const double beside = range.nearest(here + (range.holds(here + width) ? width : -width));
    const double spread = setting_.spread(setting_.dates[date].time) / 2;
    const auto next = [&](double path, double deviations) {
      return next_path(date, point_of(setting_.starts(), deviations * spread), path);
    };
    const double slope = (next(beside, 0) - next(here, 0)) / (beside - here);
    if (!is_finite(1 / slope)) return std::nullopt;
    return pde::Focus{here + (centre - next(here, 0)) / slope,
                      (width + std::abs(next(here, 1) - next(here, -1)) / 2) / std::abs(slope)};
  }

  const JointSetting& setting_;
  std::array<Ray, 2 * slopes.size()> fan_{};
  bool only_follows_state_ = true;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
