#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "freebound/core/solution.hpp"
#include "freebound/numerics/interpolation.hpp"
#include "freebound/numerics/lanes.hpp"

namespace freebound::detail {

/// The solution at one time, on ascending nodes, as a grid or a tree leaves it.
struct Profile {
  std::vector<double> spots, values;
  std::vector<double> thetas;    ///< may be empty
  std::vector<double> exercise;  ///< the exercise values; empty where there is no early exercise

  [[nodiscard]] bool is_exercised(std::size_t i) const {
    return !exercise.empty() && values[i] <= exercise[i] && exercise[i] != 0;
  }

  /// The value and Greeks at any spot: from six nodes on the same side of the exercise boundary, where gamma jumps, and
  /// along a straight line beyond the last nodes.
  [[nodiscard]] Sample at(double spot) const {
    const std::size_t cell = find_cell(spots, spot);
    const bool exercised = is_exercised(cell) && is_exercised(cell + 1);
    const auto alike = [&](std::size_t c) { return (is_exercised(c) && is_exercised(c + 1)) == exercised; };
    std::size_t first = cell;
    std::size_t last = cell + 2;
    if (spot >= spots.front() && spot <= spots.back()) {
      // A lone exercised node is a peak of the payoff, and so a kink.
      const auto passable = [&](std::size_t node) { return exercised || !is_exercised(node); };
      while (first > 0 && cell - first < max_interpolation_nodes && alike(first - 1) && passable(first)) --first;
      while (last < spots.size() && last - cell < max_interpolation_nodes + 2 && alike(last - 1) && passable(last - 1))
        ++last;
    }
    const auto fit = [&](const std::vector<double>& data, std::size_t most) {
      const std::size_t count = std::min(most, last - first);
      const std::size_t start = stencil_start(cell, count, first, last);
      return interpolate(std::span(spots).subspan(start, count), std::span(data).subspan(start, count), spot);
    };
    const Taylor local = fit(values, max_interpolation_nodes);
    Sample sample{.value = local.value, .delta = local.slope, .gamma = local.curvature};
    if (!thetas.empty() && !exercised) sample.theta = fit(thetas, 4).value;
    sample.noise = std::abs(local.value - fit(values, max_interpolation_nodes - 1).value);
    return sample;
  }

  /// An exercise boundary, as the nodes around it show it.
  struct Crossing {
    double spot;
    double slack = 0;       ///< how far values near it can be off, since the nodes can only put it on one of themselves
    double dwell_time = 0;  ///< how long it takes to pass a cell; 0 where that is not known
  };

  /// Calls visit(Crossing) for each exercise boundary between `low` and `high`, ascending.
  ///
  /// Past a boundary B, value - exercise value grows like c (S - B)^2. So B is the vertex of a parabola through three
  /// nodes, the slack is c h^2 / 4, and theta gives B's speed. At one of the `peaks` the value has a kink instead, and
  /// the boundary is exact.
  template <std::invocable<Crossing> Visit>
  void for_each_boundary(double low, double high, std::span<const double> peaks, Visit&& visit) const {
    for (std::size_t i = 0; !exercise.empty() && i + 1 < spots.size(); ++i) {
      if (is_exercised(i) == is_exercised(i + 1) || spots[i] < low || spots[i + 1] > high) continue;
      const std::size_t node = is_exercised(i) ? i : i + 1;
      const auto is_here = [&](double peak) { return std::abs(peak - spots[node]) <= 1e-9 * peak; };
      if (node < 1 || node + 2 > spots.size() || std::any_of(peaks.begin(), peaks.end(), is_here)) {
        visit(Crossing{spots[node]});
        continue;
      }
      const std::size_t start = std::clamp<std::size_t>(node == i ? node + 2 : node, 2, spots.size() - 1) - 2;
      const std::array premium{values[start] - exercise[start], values[start + 1] - exercise[start + 1],
                               values[start + 2] - exercise[start + 2]};
      const Taylor parabola = interpolate(std::span(spots).subspan(start, 3), premium, spots[node]);
      const double vertex = spots[node] - (parabola.curvature > 0 ? parabola.slope / parabola.curvature : 0);
      const double slack = std::abs(parabola.curvature) * square(spots[i + 1] - spots[i]) / 8;
      const double theta = thetas.empty() ? 0 : std::abs(thetas[node == i ? start + 2 : start]);
      visit(Crossing{std::clamp(vertex, spots[node - 1], spots[node + 1]), slack, theta > 0 ? 16 * slack / theta : 0});
    }
  }

  [[nodiscard]] ExerciseBoundaries boundaries(double low, double high, std::span<const double> peaks) const {
    ExerciseBoundaries found;
    for_each_boundary(low, high, peaks, [&](const Crossing& crossing) { extend(found, crossing.spot); });
    return found;
  }

  /// Adds the error at `spot` from the exercise boundary falling between nodes. It swings with each cell that the
  /// boundary passes, and so, like heat, carries about as far as the spot diffuses in that time: at most a `deviation`,
  /// in ln S.
  void add_boundary_noise(Sample& sample, double spot, double vol, double deviation,
                          std::span<const double> peaks) const {
    const std::size_t cell = find_cell(spots, spot);
    const double width = (spots[cell + 1] - spots[cell]) / spot;
    const bool exercised = is_exercised(cell) && is_exercised(cell + 1);
    for_each_boundary(spots.front(), spots.back(), peaks, [&](const Crossing& crossing) {
      const double distance = std::abs(std::log(spot / crossing.spot));
      const double range =
          crossing.dwell_time > 0 ? std::min(deviation, vol * std::sqrt(crossing.dwell_time)) : deviation;
      sample.clearance = std::min(sample.clearance, distance * spot);
      sample.noise += (crossing.dwell_time > 0 && range == deviation ? fitted::still_boundary_factor : 1) *
                      crossing.slack *
                      (exercised ? (distance < 2 * width ? 1 : 0) : std::exp(-distance / (range + width)));
    });
  }
};

}  // namespace freebound::detail
