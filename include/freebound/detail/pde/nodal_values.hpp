#pragma once

// Values at the nodes from a function with kinks and jumps, such that extrapolation holds wherever those fall.
//
// A price is a weighted sum of nodal values, in effect a trapezoidal rule. By the Euler-Maclaurin formula, a break at
// the share t of a cell of width h makes that rule miss  h (1/2 - t) [f] + h^2 (t^2 - t + 1/6) [f'] / 2,  and a dipole
// h^2 t (t - 1) [f] / 2. Putting those back does the work of cell averages, and leaves no error of order h^2 that
// depends on t.
//
// For the usual remedies, see D. M. Pooley, K. R. Vetzal and P. A. Forsyth, "Convergence remedies for non-smooth
// payoffs in option pricing", Journal of Computational Finance 6(4), 2003, 25-40.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>

#include "freebound/detail/core/no_obstacle.hpp"
#include "freebound/detail/numerics/breaks.hpp"
#include "freebound/detail/numerics/strided.hpp"
#include "freebound/results/solution.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// A value, and a label of the smooth piece that it is on. Kinks and jumps are found where the label changes.
struct Labelled {
  double value;
  std::size_t label = 0;
  double floor = no_obstacle;  ///< to which the next step will lift any lower value
};

/// The bit of a label that says the value rests on an obstacle.
inline constexpr std::size_t stopped_label = 1;
inline constexpr std::size_t first_free_label = 2;

/// Slopes beside a break are measured over this share of a cell.
inline constexpr double slope_probe = 1e-3;

/// Adds to the two nodes of a cell what a break between them makes the trapezoidal rule miss.
inline void correct_for_break(Span<const double> states, StridedOutput values, std::size_t cell, double at,
                              const Break& jump) {
  const double width = states[cell + 1] - states[cell];
  const double t = (at - states[cell]) / width;
  const double mass = width * ((0.5 - t) * jump.value + width * (t * t - t + 1.0 / 6) / 2 * jump.slope);
  const double dipole = width * t * (t - 1) / 2 * jump.value;
  if (cell > 0) values[cell] += 2 * ((1 - t) * mass - dipole) / (states[cell + 1] - states[cell - 1]);
  if (cell + 2 < states.size()) values[cell + 1] += 2 * (t * mass + dipole) / (states[cell + 2] - states[cell]);
}

/// A correction must not take a node below its floor: the next step would lift it back, and leave an erratic error. So
/// the shortfall goes to the next two nodes across the break, with the same mass and centre, if the nearer of them,
/// `free`, has room for it.
inline void keep_above_floor(Span<const double> states, Span<double> values, std::size_t node, std::size_t free,
                             double floor, double free_floor) {
  const std::size_t next = 2 * free - node;
  const bool is_inside = node > 0 && free > 0 && next > 0 && std::max(node, next) + 1 < states.size();
  if (!(values[node] < floor) || !is_inside) return;
  const auto width = [&](std::size_t i) { return states[i + 1] - states[i - 1]; };
  const double mass = (values[node] - floor) * width(node);
  const double lever = (states[free] - states[node]) / (states[next] - states[free]);
  const double lowered = values[free] + (1 + lever) * mass / width(free);
  if (lowered < free_floor) return;
  values[node] = floor;
  values[free] = lowered;
  values[next] -= lever * mass / width(next);
}

/// Finds each change of label in a cell, and corrects for it.
inline void correct_cell(Span<const double> states, Span<double> values, std::size_t cell, const Metric& metric,
                         FunctionRef<Labelled(double)> f, std::size_t label, std::size_t last_label,
                         ExerciseBoundaries& boundaries) {
  constexpr int bisections = 36;            // to 1e-11 of a cell
  constexpr int most_breaks_in_a_cell = 8;  // more are rounding
  double from = states[cell];
  for (int found = 0; label != last_label && found < most_breaks_in_a_cell; ++found) {
    double to = states[cell + 1];
    for (int bisection = 0; bisection < bisections; ++bisection) {
      const double middle = (from + to) / 2;
      (f(middle).label == label ? from : to) = middle;
    }
    const double step = slope_probe * std::min(states[cell + 1] - states[cell], metric.unit(from));
    correct_for_break(states, {values.data()}, cell, from,
                      measure_break([&](double x) { return f(x).value; }, from, to, step));
    const std::size_t beyond = f(to).label;
    if (((beyond ^ label) & stopped_label) != 0) extend(boundaries, to);
    label = beyond;
    from = to;
  }
}

/// Sets the values at the nodes, and returns where the value starts or stops resting on an obstacle.
template <std::invocable<double> Function>
ExerciseBoundaries set_nodal_values(Span<const double> states, Span<double> values, const Metric& metric,
                                    const Function& f) {
  ExerciseBoundaries boundaries;
  // A cell's correction may reach one node past its end, so the cells lag a node behind the values.
  std::array<Labelled, 3> nodes{};
  for (std::size_t i = 0; i <= states.size(); ++i) {
    nodes = {nodes[1], nodes[2], i < states.size() ? f(states[i]) : Labelled{}};
    if (i < states.size()) values[i] = nodes[2].value;
    const auto& [below, above, unused] = nodes;
    if (i < 2 || below.label == above.label) continue;
    correct_cell(states, values, i - 2, metric, f, below.label, above.label, boundaries);
    keep_above_floor(states, values, i - 2, i - 1, below.floor, above.floor);
    keep_above_floor(states, values, i - 1, i - 2, above.floor, below.floor);
  }
  return boundaries;
}

/// The breaks of a function that has no labels for them, from its values at the nodes and midway between them.
/// `size` is a typical value.
template <std::invocable<double> Function>
Array<double> breaks_on_mesh(const Function& f, Span<const double> states, double size) {
  Array<double> points(2 * states.size() - 1);
  for (std::size_t k = 0; k < points.size(); ++k) points[k] = (states[k / 2] + states[(k + 1) / 2]) / 2;
  return find_breaks(f, points, size);
}

}  // namespace freebound::FREEBOUND_DETAIL::pde
