#pragma once

// Builds the Outline of a Structured contract: what it requires of the mesh and of the time steps. The caller's events
// and obstacles are opaque functions, so they are probed at many states and times.
//
// A "break" is a kink or a jump. A "peak" is a jump or a concave kink of an obstacle, on which the value can rest
// without smooth pasting. The "value held" is the continuation value that an event may read, and a "deviation" is the
// state's standard deviation at expiry.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/detail/equations/contracts/structured_conditions.hpp"
#include "freebound/detail/numerics/sorting.hpp"
#include "freebound/detail/problem/kinks.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Returns the peaks of the floor and of the negated cap. allowed(state) gives the interval from the floor to the cap.
FREEBOUND_COLD inline Array<Peak> peaks_of(FunctionRef<Interval(double)> allowed, Span<const double> points,
                                           const Metric& metric, double deviation, double scale) {
  Array<Peak> peaks;
  for (const bool is_cap : {false, true}) {
    const auto own = [&](const Interval& both) { return is_cap ? -both.high : both.low; };
    const auto obstacle = [&](double x) { return own(made_finite(allowed(x), scale)); };
    // A loss below this share of the scale is only smooth curvature, picked up in measuring a kink.
    constexpr double negligible = 1e-5;
    for (const Peak& peak : peaks_among(obstacle, find_breaks(obstacle, points, scale), metric, deviation)) {
      if (peak.loss > negligible * scale && own(allowed(peak.state)) > pde::no_obstacle) peaks.push_back(peak);
    }
  }
  return peaks;
}

/// Probes a contract's functions, and collects what it finds in an Outline.
template <class Terms>
class StructuredSurvey {
 public:
  /// The events are probed only if they `may_break`, or read other states than their own.
  StructuredSurvey(const Terms& contract, const Setting& setting, bool may_break = true)
      : contract_(contract),
        setting_(setting),
        may_break_(may_break),
        metric_(setting.metric),
        obstacles_(contract),
        flow_(contract),
        read_(setting.range) {}

  /// Call this once, and before the next two.
  FREEBOUND_COLD Outline outline() {
    Array<EventTime>& times = times_ = event_dates_of(contract_);
    for (const double time : setting_.coefficient_steps) times.push_back({.time = time, .coefficients_step = true});
    Array<std::array<double, 1>> probes;
    for (const double x : probe_points()) probes.push_back({x});
    obstacles_.add_steps(times, probes, setting_.horizon, setting_.scale);
    flow_.add_steps(times, probes, setting_.horizon);
    times = schedule(std::move(times), setting_.horizon, setting_.market);
    const Array<EventsOfDate<double>> events = events_by_date(contract_.events, times);
    if (!events.front().empty() && setting_.wanted == Wanted::solution)
      unsupported("a time in events is 0, which gives a price and Greeks but no whole solution");
    std::vector<EventDate> dates;
    for (std::size_t k = 0; k < times.size(); ++k) dates.push_back({times[k], events[k]});

    outline_.periods = periods_between(times);
    outline_.covered = {setting_.start, setting_.start};
    outline_.is_simple =
        contract_.events.empty() && !obstacles_.any() && !flow_ && times.size() == 2 && !times.back().changes_value();
    outline_.has_choices = !contract_.events.empty() || obstacles_.any();
    if (outline_.has_choices) outline_.least_roughness = tuned::structured_roughness;
    for (std::size_t k = 0; may_break_ && k + 1 < dates.size(); ++k) follow_reads(dates[k]);
    const Interval range = setting_.range.joined(outline_.covered);
    outline_.kinks = kinks_of(contract_.payoff, setting_.scanned.joined(range), metric_);
    points_ = scan_points(metric_, range, scanned_points);
    for (std::size_t k = 1, earlier = 0; may_break_ && k < dates.size(); ++k) {
      if (dates[k].happening.empty()) continue;
      find_breaks_of(dates[k], dates[k].time - dates[earlier].time, k + 1 == dates.size());
      earlier = k;
    }
    Array<double>& at_expiry = dates.back().breaks;
    for (const double kink : outline_.kinks) {
      if (!has(at_expiry, kink)) at_expiry.push_back(kink);
    }
    sort_ascending(at_expiry);
    if (obstacles_.any()) find_peaks();
    if (flow_) find_breaks_of_flow();

    // If events read down to lowest_read(), the value is linear at the bottom of the mesh, and can be extrapolated
    // below.
    answered_ = {read_.low <= lowest_read() ? setting_.domain.low : range.low, range.high};
    outline_.conditions = make_owned<StructuredConditions<Terms>>(contract_, setting_, std::move(dates), answered_);
    return std::move(outline_);
  }

  [[nodiscard]] const Array<EventTime>& times() const { return times_; }
  /// The states at which events may read the value held.
  [[nodiscard]] const Interval& answered() const { return answered_; }

 private:
  static constexpr std::size_t scanned_points = 2048;
  static constexpr std::size_t most_foci = 4;

  /// Returns a few states at which to probe the contract, most of them likely ones.
  [[nodiscard]] Array<double> probe_points() const {
    Array<double> points;
    for (const double deviations : {-6.0, -3.0, -1.5, -0.5, 0.0, 0.5, 1.5, 3.0, 6.0})
      points.push_back(setting_.range.nearest(metric_.moved(setting_.start, deviations * setting_.deviation)));
    return points;
  }

  [[nodiscard]] double lowest_read() const {
    return metric_.is_proportional() ? negligible_spot * setting_.start : setting_.domain.low;
  }

  [[nodiscard]] bool has(const Array<double>& states, double x) const {
    return std::any_of(states.begin(), states.end(), [&](double other) { return is_same(other, x); });
  }
  [[nodiscard]] bool is_same(double a, double b) const {
    return std::abs(a - b) <= 100 * kink_width * metric_.magnitude(a);
  }

  /// Crowds nodes around a state, unless a focus about as narrow is already nearby or there are enough foci.
  void crowd_at(double state, double width) {
    const auto serves = [&](const pde::Focus& focus) {
      return std::abs(metric_.distance(focus.centre, state)) < 2 * width && focus.width < 2 * width;
    };
    if (outline_.foci.size() < most_foci && std::none_of(outline_.foci.begin(), outline_.foci.end(), serves))
      outline_.foci.push_back({state, width});
  }

  /// An event that reads the value held at another state in effect moves the paths there. This finds such states, and
  /// extends the mesh to cover the paths that continue from them.
  FREEBOUND_COLD void follow_reads(const EventDate& date) {
    constexpr std::size_t probes = 33;
    constexpr double likely = 2, apart = 3;  // in deviations
    if (date.happening.empty()) return;
    const double highest_read = std::exp(pde::max_log_range) * metric_.magnitude(setting_.range.high);
    Interval read{max_amount, -max_amount};
    Array<double> states = scan_points(metric_, read_, probes);
    for (const double x : probe_points()) states.push_back(x);
    for (const double x : states) {
      // Which states an event reads may depend on the values that it finds, so several values are tried.
      for (const double found : {-10.0, 0.618, 10.0}) {
        date.happening(x, [&](double y) {
          if (y == x) return found * setting_.scale;
          y = Interval{lowest_read(), std::min(highest_read, setting_.domain.high)}.nearest(y);
          read = read.joined({y, y});
          const auto deviations_to = [&](double state) {
            return std::abs(metric_.distance(setting_.start, state)) / setting_.deviation;
          };
          if (deviations_to(x) < likely && deviations_to(y) > apart && y > lowest_read())
            crowd_at(y, 2 * setting_.deviation);
          return found * setting_.scale;
        });
      }
    }
    if (read.low > read.high) return;
    read_ = read_.joined(read);
    if (read.low < followed_.low) outline_.covered = outline_.covered.joined(setting_.range_from(read.low));
    if (read.high > followed_.high) outline_.covered = outline_.covered.joined(setting_.range_from(read.high));
    followed_ = followed_.joined(read);
  }

  /// Finds the breaks that a date's events make by themselves, which are those that appear under two different values
  /// held. Each break diffuses for the time `gap`, back to the previous event or to today, and the mesh must resolve
  /// that width.
  FREEBOUND_COLD void find_breaks_of(EventDate& date, double gap, bool is_expiry) {
    const auto holding = [&](double share) {
      return [&, held = share * setting_.scale](double x) {
        return date.happening(
            x, [&](double y) { return is_expiry ? contract_.payoff(setting_.domain.nearest(y)) : held; });
      };
    };
    const double width = setting_.deviation * std::sqrt(gap / setting_.horizon);
    const auto change_at = [&](double x) { return break_at(holding(1.272), x, metric_); };
    const auto is_own = [&](double x) { return is_real_break(holding(1.272), x, metric_, setting_.scale); };
    for (const double x : find_close_breaks(holding(0.618), points_, setting_.scale, is_own)) {
      const bool jumps = is_jump(change_at(x), x, metric_);
      if (!date.breaks.empty()) resolve_gap(date.breaks.back(), x);
      date.breaks.push_back(x);
      outline_.has_steps |= jumps;
      if (jumps && outline_.event_steps.size() < most_foci && !has(outline_.event_steps, x))
        outline_.event_steps.push_back(x);
      constexpr double unlikely = 4;  // in standard deviations at this date
      if (std::abs(metric_.distance(setting_.start, x)) >
          unlikely * setting_.deviation * std::sqrt(date.time / setting_.horizon) + drift_allowance(date))
        continue;
      outline_.features.push_back({x, tuned::event_step_share * width});
      if (width < setting_.deviation / 3) crowd_at(x, 2 * width);
    }
  }

  /// Asks for cells that resolve the breaks of the flow, such as the edges of a corridor, and for a node on each that
  /// stands still. The value's gamma jumps there.
  FREEBOUND_COLD void find_breaks_of_flow() {
    constexpr std::size_t most_scans = 8;
    const std::size_t stride = outline_.periods.size() / most_scans + 1;
    for (std::size_t k = 0; k < outline_.periods.size(); k += stride) {
      const pde::Period& period = outline_.periods[outline_.periods.size() - 1 - k];
      const auto paid_at = [&](double time) {
        return [this, time](double x) { return setting_.horizon * flow_(setting_.domain.nearest(x), time); };
      };
      const auto is_break = [&](double x, double time) {
        return is_real_break(paid_at(time), x, metric_, setting_.scale);
      };
      const Array<double> breaks = find_close_breaks(paid_at(period.middle()), points_, setting_.scale,
                                                     [&](double x) { return is_break(x, period.middle()); });
      for (std::size_t j = 0; j < breaks.size(); ++j) {
        outline_.least_roughness = std::max(outline_.least_roughness, tuned::structured_roughness);
        if (j > 0) resolve_gap(breaks[j - 1], breaks[j]);
        if (is_break(breaks[j], period.inside(period.to)) && !has(outline_.pins, breaks[j]))
          outline_.pins.push_back(breaks[j]);
      }
    }
  }

  /// Returns how far the drift may have carried the paths by a date. The asymmetry of the range gives that at expiry.
  [[nodiscard]] double drift_allowance(const EventDate& date) const {
    const double lopsided =
        metric_.distance(setting_.start, setting_.range.high) + metric_.distance(setting_.start, setting_.range.low);
    return std::abs(lopsided) * date.time / setting_.horizon;
  }

  /// Asks for cells that resolve the gap between two neighbouring breaks, as focus() does for two kinks of a payoff.
  void resolve_gap(double low, double high) {
    const double apart = metric_.distance(low, high);
    if (apart < tuned::first_step_share * setting_.deviation / 2)
      outline_.least_roughness = std::max(outline_.least_roughness, tuned::narrow_piece_roughness);
    if (std::abs(metric_.distance(setting_.start, low)) < 3 * setting_.deviation)
      outline_.features.push_back({low, std::max(2 * apart, setting_.deviation / 16)});
  }

  /// Finds the obstacles' peaks in each period. A peak that stays at one state gets a node. A peak that moves cannot
  /// have one, so the nodes crowd around it instead.
  FREEBOUND_COLD void find_peaks() {
    outline_.region = pde::Region::anywhere;
    const auto at_time = [&](double time) {
      return [this, time](double x) { return obstacles_.at(setting_.domain.nearest(x), time); };
    };
    const Array<double> probes = probe_points();
    const auto are_alike = [&](double time, double other) {
      return std::all_of(probes.begin(), probes.end(), [&](double x) {
        return at_time(time)(x).low == at_time(other)(x).low && at_time(time)(x).high == at_time(other)(x).high;
      });
    };
    const auto peaks_at = [&](double time) {
      return peaks_of(at_time(time), points_, metric_, setting_.deviation, setting_.scale);
    };
    double scanned_at = unset;
    for (pde::Period& period : outline_.periods) {
      period.graded = period.has_obstacle = true;
      const double late = period.inside(period.from);
      const double early = period.inside(period.to);
      const bool is_steady = are_alike(late, early) && are_alike(late, period.middle());
      if (is_steady && is_finite(scanned_at) && are_alike(late, scanned_at)) continue;
      scanned_at = is_steady ? late : unset;
      Array<Peak> peaks = peaks_at(period.middle());
      const std::size_t in_the_middle = peaks.size();
      Array<double> seen_at(in_the_middle, period.middle());
      for (const double time : {late, early}) {
        if (!is_steady) peaks.append(peaks_at(time));
        seen_at.resize(peaks.size(), time);
      }
      for (std::size_t k = 0; k < peaks.size(); ++k) {
        const auto sightings = std::count_if(peaks.begin(), peaks.end(),
                                             [&](const Peak& other) { return is_same(other.state, peaks[k].state); });
        if (!is_steady && sightings < 3 && is_pinch(peaks[k], at_time(seen_at[k])))
          add_pinch(peaks[k], seen_at[k] == early && period.to == 0);
        else if (!is_steady && sightings < 3)
          add_moving(peaks[k], in_the_middle == 1 && peaks.size() == 3
                                   ? std::abs(metric_.distance(peaks[1].state, peaks[2].state))
                                   : 0);
        else if (k < in_the_middle)
          add_still(peaks[k]);
      }
    }
  }

  void add_still(const Peak& peak) {
    for (const Peak& other : outline_.peaks) {
      if (is_same(other.state, peak.state)) return;
    }
    for (const Peak& other : outline_.peaks) {
      // Two nearby peaks each need their own node, even on the coarsest mesh.
      const double apart = std::abs(metric_.distance(other.state, peak.state));
      if (apart > setting_.deviation) continue;
      outline_.features.push_back({peak.state, std::max(apart, setting_.deviation / 256)});
      if (apart < setting_.deviation / 8) crowd_at(peak.state, std::max(4 * apart, setting_.deviation / 64));
    }
    outline_.peaks.push_back(peak);
  }

  /// Whether the floor and cap meet at a peak, and are apart on just one side of it.
  [[nodiscard]] bool is_pinch(const Peak& peak, FunctionRef<Interval(double)> allowed) const {
    const auto gap = [&](double side) {
      const Interval both = allowed(metric_.moved(peak.state, side * 1e3 * kink_width));
      return both.high - both.low;
    };
    return !peak.is_jump && (gap(-1) == 0) != (gap(1) == 0);
  }

  /// The solver follows a pinch between the nodes. The value is read beside today's, which therefore needs a node.
  void add_pinch(const Peak& peak, bool is_todays) {
    outline_.has_moving_pinch = true;
    crowd_at(peak.state, setting_.deviation / 4);
    if (is_todays) add_still(peak);
  }

  /// `travel` is how far the peak moves within its period, or 0 if that is not known. If the peak crosses many cells,
  /// its error averages out.
  void add_moving(const Peak& peak, double travel) {
    const bool sweeps = travel > tuned::least_peak_travel * setting_.deviation;
    if (sweeps) outline_.features.push_back({peak.state, travel});
    outline_.least_roughness =
        std::max(outline_.least_roughness, sweeps ? tuned::sweeping_peak_roughness : tuned::ridge_roughness);
    crowd_at(peak.state, setting_.deviation / 8);
    outline_.has_moving_peak = true;
  }

  const Terms& contract_;
  const Setting& setting_;
  bool may_break_;
  Metric metric_;
  Obstacles<double> obstacles_;
  Flow<double> flow_;
  Interval read_;                               // the states at which the value is ever read
  Interval followed_{max_amount, -max_amount};  // the states to which events move the paths
  Interval answered_{};
  Array<EventTime> times_;
  Array<double> points_;
  Outline outline_;
};

template <std::same_as<StructuredTerms> Terms>
Outline outline_of(const Terms& contract, const Setting& setting) {
  return StructuredSurvey<Terms>(contract, setting).outline();
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
