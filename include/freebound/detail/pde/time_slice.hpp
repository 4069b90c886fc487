#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/numerics/interpolation.hpp"
#include "freebound/detail/numerics/lanes.hpp"
#include "freebound/detail/numerics/peaks.hpp"
#include "freebound/results/solution.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// The solution at one time, on ascending nodes, as a grid or a tree leaves it.
struct TimeSlice {
  Array<double> states{}, values{};
  Array<double> thetas{};        ///< may be empty
  Array<double> floor{}, cap{};  ///< empty where there is none; a cap always comes with a floor
  Metric metric{};
  bool obstacles_move = false;  ///< so that a value which rests on one has a theta
  bool is_crowded = false;      ///< towards an end, where the cells shrink like a square
  bool has_sub_cell = false;    ///< the values put a free boundary between the nodes, where it belongs

  [[nodiscard]] bool is_capped(std::size_t i) const { return !cap.empty() && values[i] >= cap[i]; }

  /// Whether the value rests on an obstacle. A floor of zero is only where the value has died away.
  [[nodiscard]] bool is_stopped(std::size_t i) const {
    return !floor.empty() && ((values[i] <= floor[i] && floor[i] != 0) || is_capped(i));
  }

  /// Drops the nodes beyond an interval, unless that leaves too few to read.
  void keep_within(const Interval& live) {
    constexpr std::size_t fewest = 4;
    const auto first =
        static_cast<std::size_t>(std::lower_bound(states.begin(), states.end(), live.low) - states.begin());
    const auto end =
        static_cast<std::size_t>(std::upper_bound(states.begin(), states.end(), live.high) - states.begin());
    if (end < first + fewest || end - first == states.size()) return;
    for (Array<double>* array : {&states, &values, &thetas, &floor, &cap}) {
      if (array->empty()) continue;
      std::copy(array->begin() + first, array->begin() + end, array->begin());
      array->resize(end - first);
    }
  }

  /// The value and Greeks at any state: from six nodes on the same side of the free boundary, where gamma jumps, and
  /// along a straight line beyond the last nodes.
  [[nodiscard]] Sample at(double state) const {
    const std::size_t cell = find_cell(states, state);
    if (is_crowded && states[cell + 1] - states[cell] < least_step()) return thinned().at(state);
    const bool stopped = is_cell_stopped(cell);
    std::size_t first = cell;
    std::size_t last = cell + 2;
    if (state >= states.front() && state <= states.back()) {
      // A lone stopped node is a peak of the obstacle, and so a kink.
      const auto continues = [&](std::size_t next_cell, std::size_t node) {
        return is_cell_stopped(next_cell) == stopped && (stopped || !is_stopped(node));
      };
      while (first > 0 && cell - first < max_interpolation_nodes && continues(first - 1, first)) --first;
      while (last < states.size() && last - cell < max_interpolation_nodes + 2 && continues(last - 1, last - 1)) ++last;
    }
    Run run{cell, first, last};
    Sample sample = has_sub_cell && !stopped ? beside_boundary(state, run) : read(values, state, run);
    if (!thetas.empty() && (!stopped || obstacles_move) && run.last > run.first)
      sample.theta = fit(thetas, state, run, 4).value;
    return sample;
  }

  /// A free boundary, as the nodes around it show it.
  struct Crossing {
    double state;
    double slack = 0;       ///< how far values near it can be off, since the nodes can only put it on one of themselves
    double dwell_time = 0;  ///< how long it takes to pass a cell; 0 where that is not known
  };

  /// Calls visit(Crossing) for each free boundary within a range, ascending.
  ///
  /// Past a boundary B, the value leaves the obstacle like c (x - B)^2. So B is the vertex of a parabola through three
  /// nodes, the slack is c h^2 / 4, and theta gives B's speed. At one of the `peaks` the value has a kink instead, and
  /// the boundary is exact.
  void for_each_boundary(const Interval& range, Span<const Peak> peaks, FunctionRef<void(Crossing)> visit) const {
    for (std::size_t i = 0; !floor.empty() && i + 1 < states.size(); ++i) {
      if (is_stopped(i) == is_stopped(i + 1) || states[i] < range.low || states[i + 1] > range.high) continue;
      const std::size_t node = is_stopped(i) ? i : i + 1;
      const std::size_t start = std::clamp<std::size_t>(node == i ? node + 2 : node, 2, states.size() - 1) - 2;
      const auto gap = [&](std::size_t k) { return is_capped(node) ? cap[k] - values[k] : values[k] - floor[k]; };
      const std::array gaps{gap(start), gap(start + 1), gap(start + 2)};
      bool is_exact = node < 1 || node + 2 > states.size() || gaps[0] + gaps[2] > max_amount;
      for (const Peak& peak : peaks)
        is_exact |= std::abs(peak.state - states[node]) <= 1e-9 * metric.magnitude(peak.state);
      if (is_exact) {
        visit({states[node]});
        continue;
      }
      const Taylor parabola = interpolate({&states[start], 3}, gaps, states[node]);
      const double vertex = states[node] - (parabola.curvature > 0 ? parabola.slope / parabola.curvature : 0);
      const double slack = std::abs(parabola.curvature) * square(states[i + 1] - states[i]) / 8;
      const double theta = thetas.empty() || obstacles_move ? 0 : std::abs(thetas[node == i ? start + 2 : start]);
      const double between = has_sub_cell ? sub_cell_boundary(node, node == i) : unset;
      visit({is_finite(between) ? between : std::clamp(vertex, states[node - 1], states[node + 1]),
             is_finite(between) ? tuned::sub_cell_slack_share * slack : slack, theta > 0 ? 16 * slack / theta : 0});
    }
  }

  [[nodiscard]] ExerciseBoundaries boundaries(const Interval& range, Span<const Peak> peaks) const {
    ExerciseBoundaries found;
    for_each_boundary(range, peaks, [&](const Crossing& crossing) { extend(found, crossing.state); });
    return found;
  }

  /// Adds the error at `state` from a free boundary falling between nodes. It swings with each cell that the boundary
  /// passes, and so, like heat, carries about as far as the state diffuses in that time: at most a `deviation`.
  void add_boundary_error(Sample& sample, double state, double vol, double deviation, Span<const Peak> peaks) const {
    const std::size_t cell = find_cell(states, state);
    const double width = (states[cell + 1] - states[cell]) / metric.unit(state);
    const bool stopped = is_cell_stopped(cell);
    for_each_boundary({states.front(), states.back()}, peaks, [&](const Crossing& crossing) {
      const double distance = std::abs(metric.distance(crossing.state, state));
      const double range =
          crossing.dwell_time > 0 ? std::min(deviation, vol * std::sqrt(crossing.dwell_time)) : deviation;
      const bool stands_still = (crossing.dwell_time > 0 || obstacles_move) && range == deviation;
      const double within = has_sub_cell ? 2 * std::max(1 - distance / width, 0.0) : (distance < 2 * width ? 1 : 0);
      sample.smooth_radius = std::min(sample.smooth_radius, distance * metric.unit(state));
      sample.unseen_error += (stands_still ? tuned::still_boundary_factor : 1) * crossing.slack *
                             (stopped ? within : std::exp(-distance / (range + width)));
    });
  }

  /// What the value loses at the peaks that have no node.
  [[nodiscard]] double loss_at(Span<const Peak> peaks) const {
    double loss = 0;
    for (const Peak& peak : peaks) {
      const std::size_t cell = find_cell(states, peak.state);
      if (states[cell] != peak.state) loss += peak.loss * (states[cell + 1] - states[cell]) / metric.unit(peak.state);
    }
    return loss;
  }

 private:
  /// The nodes, from `first` to before `last`, from which a state in a cell may be read.
  struct Run {
    std::size_t cell, first, last;
  };

  [[nodiscard]] Taylor fit(const Array<double>& data, double state, const Run& run, std::size_t most) const {
    const std::size_t count = std::min(most, run.last - run.first);
    const std::size_t start = stencil_start(run.cell, count, run.first, run.last);
    return interpolate({&states[start], count}, {&data[start], count}, state);
  }

  [[nodiscard]] FREEBOUND_NOINLINE Sample read(const Array<double>& data, double state, const Run& run) const {
    const Taylor local = fit(data, state, run, max_interpolation_nodes);
    return {.value = local.value,
            .delta = local.slope,
            .gamma = local.curvature,
            .unseen_error = std::abs(local.value - fit(data, state, run, max_interpolation_nodes - 1).value)};
  }

  /// The root of the gap between value and floor is smooth across a boundary, and changes sign there. This continues it
  /// from the three free nodes above a stopped one, or below.
  [[nodiscard]] FREEBOUND_NOINLINE Taylor root_of_gap(std::size_t stopped, bool from_above, double state) const {
    const std::size_t start = from_above ? stopped + 1 : stopped - 3;
    std::array<double, 3> roots{};
    for (std::size_t k = 0; k < roots.size(); ++k)
      roots[k] = std::sqrt(std::max(values[start + k] - floor[start + k], 0.0));
    return interpolate({&states[start], roots.size()}, roots, state);
  }

  /// Where that root vanishes. NaN unless that is in or near the cell, as it is not where the value leaves a peak.
  [[nodiscard]] FREEBOUND_NOINLINE double sub_cell_boundary(std::size_t stopped, bool from_above) const {
    if (from_above ? stopped + 4 > states.size() : stopped < 3) return unset;
    const double free = states[from_above ? stopped + 1 : stopped - 1];
    double state = free;
    for (int step = 0; step < 3; ++step) {
      const Taylor root = root_of_gap(stopped, from_above, state);
      state -= root.value / root.slope;
    }
    const double share = (state - free) / (states[stopped] - free);
    return is_finite(share) && share > -0.1 && share < 1.2 ? state : unset;
  }

  /// A stopped node at the run's end is read as the free ones would continue. The run is then cut to those that hold
  /// thetas for the state.
  [[nodiscard]] Sample beside_boundary(double state, Run& run) const {
    const bool from_above = run.cell - run.first < run.last - 1 - run.cell;
    const std::size_t node = from_above ? run.first : run.last - 1;
    const bool is_near =
        run.last - run.first > 4 && (from_above ? run.cell - node : node - 1 - run.cell) < max_interpolation_nodes / 2;
    const double boundary = is_near && is_stopped(node) ? sub_cell_boundary(node, from_above) : unset;
    if (!is_finite(boundary)) return read(values, state, run);
    if (from_above ? state <= boundary : state >= boundary) {
      run.last = run.first;
      return read(floor, state, {run.cell, std::max<std::size_t>(node, 1) - 1, std::min(node + 2, states.size())});
    }
    Array<double> continued = values;
    continued[node] = floor[node] + square(root_of_gap(node, from_above, states[node]).value);
    const Sample sample = read(continued, state, run);
    from_above ? ++run.first : --run.last;
    return sample;
  }

  /// A value at a crowded end is off by about gamma times the square of its cell, so gamma must be read over a longer
  /// step: one that shrinks only as the usual cells do.
  [[nodiscard]] double least_step() const {
    constexpr double deviations_a_mesh = 12;
    return deviations_a_mesh * metric.length / static_cast<double>(states.size() - 1);
  }

  /// The ends, the nodes beside a free boundary, and others at least that step apart.
  [[nodiscard]] FREEBOUND_COLD TimeSlice thinned() const {
    TimeSlice result{.metric = metric, .obstacles_move = obstacles_move};
    for (std::size_t i = 0; i < states.size(); ++i) {
      const bool is_needed = i == 0 || i + 1 == states.size() || is_stopped(i - 1) != is_stopped(i + 1);
      if (!is_needed && std::min(states[i] - result.states.back(), states.back() - states[i]) < least_step()) continue;
      for (const auto field :
           {&TimeSlice::states, &TimeSlice::values, &TimeSlice::thetas, &TimeSlice::floor, &TimeSlice::cap}) {
        if (!(this->*field).empty()) (result.*field).push_back((this->*field)[i]);
      }
    }
    return result;
  }

  [[nodiscard]] bool is_cell_stopped(std::size_t cell) const { return is_stopped(cell) && is_stopped(cell + 1); }
};

}  // namespace freebound::FREEBOUND_DETAIL::pde
