#pragma once

// The solution along one state at one time, and how the value, the Greeks and the free boundary are read from its
// nodes. A node is "stopped" if its value rests on an obstacle (the floor or the cap), and "free" otherwise.
// Interpolation never crosses the boundary between the two, where gamma jumps.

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
  Array<double> floor{}, cap{};  ///< each empty if absent; a cap always comes with a floor
  Metric metric{};
  bool obstacles_move = false;  ///< The obstacles vary in time, so a stopped value has a theta.
  bool is_crowded = false;      ///< The nodes approach an end quadratically.
  bool has_sub_cell = false;    ///< The solver placed the free boundary between the nodes, and not on one.

  [[nodiscard]] bool is_capped(std::size_t i) const { return !cap.empty() && values[i] >= cap[i]; }

  /// Whether the value rests on an obstacle. A floor of zero does not count, since the value has merely decayed to it.
  [[nodiscard]] bool is_stopped(std::size_t i) const {
    return !floor.empty() && ((values[i] <= floor[i] && floor[i] != 0) || is_capped(i));
  }

  /// Brings the two outermost values between the obstacles.
  void bound_ends() {
    for (const std::size_t i : {std::size_t{0}, values.size() - 1}) {
      if (!floor.empty()) values[i] = at_least(floor[i], values[i]);
      if (!cap.empty()) values[i] = std::min(values[i], cap[i]);
    }
  }

  /// Drops the nodes outside an interval, unless that would leave too few to interpolate.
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

  /// Returns the value and Greeks at any state. It interpolates through six nodes on the same side of the free
  /// boundary, and extrapolates linearly beyond the ends of the mesh.
  [[nodiscard]] Sample at(double state) const {
    const std::size_t cell = find_cell(states, state);
    if (is_crowded && states[cell + 1] - states[cell] < least_step()) return thinned().at(state);
    const bool stopped = is_cell_stopped(cell);
    std::size_t first = cell;
    std::size_t last = cell + 2;
    if (state >= states.front() && state <= states.back()) {
      // A stopped node between free ones is at a peak of the obstacle, where the value has a kink.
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

  /// A free boundary, as estimated from the nodes around it.
  struct Crossing {
    double state;
    double slack = 0;       ///< the error in nearby values that comes from placing the boundary on a node
    double dwell_time = 0;  ///< the time that the boundary takes to cross a cell, or 0 if unknown
  };

  /// Calls visit(Crossing) for each free boundary within a range, in ascending order.
  ///
  /// By smooth pasting, the value leaves the obstacle like c (x - B)^2 past a boundary B. So B is the vertex of a
  /// parabola through three nodes, the slack is c h^2 / 4 for cells of width h, and theta gives B's speed. At one of
  /// the obstacle's `peaks` (its jumps and concave kinks) the value has a kink instead, and the boundary is exactly
  /// there.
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

  /// Adds to the sample's `unseen_error`, which a comparison of meshes would not show, the error at `state` from a free
  /// boundary that falls between nodes. This error oscillates with each cell that the boundary crosses. Like heat, it
  /// therefore spreads about as far as the state diffuses during one crossing, and at most a `deviation`, the state's
  /// standard deviation at expiry.
  ///
  /// It also sets `is_beside_boundary` if a node of the state's cell is exercised, but so near a boundary that was kept
  /// on the nodes that it may really be held.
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
      sample.is_beside_boundary |=
          (is_stopped(cell) || is_stopped(cell + 1)) && !has_sub_cell && within * crossing.slack > 0;
    });
  }

  /// Returns the error in the value from those peaks of the obstacle that do not lie on a node.
  [[nodiscard]] double loss_at(Span<const Peak> peaks) const {
    double loss = 0;
    for (const Peak& peak : peaks) {
      const std::size_t cell = find_cell(states, peak.state);
      if (states[cell] != peak.state) loss += peak.loss * (states[cell + 1] - states[cell]) / metric.unit(peak.state);
    }
    return loss;
  }

 private:
  /// The nodes from `first` up to but excluding `last`, which may be used to interpolate within `cell`.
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

  /// The square root of value minus floor continues smoothly across a free boundary, and changes sign there. This
  /// extrapolates that root to `state`, from the three free nodes above or below the node `stopped`.
  [[nodiscard]] FREEBOUND_NOINLINE Taylor root_of_gap(std::size_t stopped, bool from_above, double state) const {
    const std::size_t start = from_above ? stopped + 1 : stopped - 3;
    std::array<double, 3> roots{};
    for (std::size_t k = 0; k < roots.size(); ++k)
      roots[k] = std::sqrt(std::max(values[start + k] - floor[start + k], 0.0));
    return interpolate({&states[start], roots.size()}, roots, state);
  }

  /// Locates the boundary as the zero of root_of_gap, by Newton's method. It returns NaN if the zero is not in or near
  /// the cell, as happens where the value leaves a peak of the obstacle.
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

  /// Interpolates on the free side of a boundary that lies between nodes. If the run ends at a stopped node, that
  /// node's value is replaced by the smooth continuation of the free ones. The run is then cut to the nodes whose
  /// thetas apply at `state`.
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

  /// The shortest step over which to take differences near a crowded end. A value there is off by about gamma times the
  /// square of its cell, so gamma must be read over a longer step, which shrinks only as fast as ordinary cells do.
  [[nodiscard]] double least_step() const {
    constexpr double deviations_a_mesh = 12;
    return deviations_a_mesh * metric.length / static_cast<double>(states.size() - 1);
  }

  /// Returns a slice that keeps the ends, the nodes beside a free boundary, and other nodes at least least_step()
  /// apart.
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
