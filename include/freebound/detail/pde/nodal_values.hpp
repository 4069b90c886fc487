#pragma once

// Samples a function with kinks and jumps (its "breaks") at the nodes of a mesh, such that Richardson extrapolation
// works wherever the breaks fall. It is used for the payoff, and for the values that each date's event produces.
//
// A price is a weighted sum of nodal values, in effect a trapezoidal rule. Suppose that a break lies at the fraction t
// of a cell of width h, where f jumps by [f] and its slope by [f']. By the Euler-Maclaurin formula, the rule misses
//
//     a mass    h (1/2 - t) [f] + h^2 (t^2 - t + 1/6) [f'] / 2,    and a dipole    h^2 t (t - 1) [f] / 2.
//
// Adding these to the cell's two nodes does the work of cell averaging, and leaves no error of order h^2 that depends
// on t.
//
// For the usual remedies, see D. M. Pooley, K. R. Vetzal and P. A. Forsyth, "Convergence remedies for non-smooth
// payoffs in option pricing", Journal of Computational Finance 6(4), 2003, 25-40.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <tuple>
#include <utility>

#include "freebound/detail/core/no_obstacle.hpp"
#include "freebound/detail/numerics/breaks.hpp"
#include "freebound/detail/numerics/strided.hpp"
#include "freebound/results/solution.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// A function's value, with a label that identifies the smooth piece it lies on. Breaks are found where the label
/// changes.
struct Labelled {
  double value;
  std::size_t label = 0;
  double floor = no_obstacle;  ///< The next time step will lift any lower value to this obstacle.
};

using LabelledFunction = FunctionRef<Labelled(double)>;

/// The lowest bit of a label says that the value rests on an obstacle. The higher bits are free for other uses.
inline constexpr std::size_t stopped_label = 1;
inline constexpr std::size_t first_free_label = 2;

/// Slopes beside a break are measured over this share of a cell.
inline constexpr double slope_probe = 1e-3;

/// Corrects the two nodes of a cell by the mass and dipole that the trapezoidal rule misses for a break at `at`.
inline void correct_for_break(Span<const double> states, StridedOutput values, std::size_t cell, double at,
                              const Break& jump) {
  const double width = states[cell + 1] - states[cell];
  const double t = (at - states[cell]) / width;
  const double mass = width * ((0.5 - t) * jump.value + width * (t * t - t + 1.0 / 6) / 2 * jump.slope);
  const double dipole = width * t * (t - 1) / 2 * jump.value;
  if (cell > 0) values[cell] += 2 * ((1 - t) * mass - dipole) / (states[cell + 1] - states[cell - 1]);
  if (cell + 2 < states.size()) values[cell + 1] += 2 * (t * mass + dipole) / (states[cell + 2] - states[cell]);
}

/// A correction must not take a node below its floor, because the next time step would lift it back and leave an
/// erratic error. So this moves the shortfall to the next two nodes across the break, keeping its mass and its centre
/// of mass. It does nothing if the nearer of those nodes, `free`, would then fall below its own floor.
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

/// How the values at the nodes are taken from a function.
enum class Sampling { corrected, plain };

/// A break that has been located within a cell.
struct Cut {
  double from, to;  ///< the states just below it and just above it
  /// The distance over which slopes are measured beside it. It is 0 at a node on a spot of zero, where a break leaves
  /// no room for that, and is outside the mesh anyway.
  double step;
  std::size_t changed_label;  ///< the bits of the label that change there
};

/// Locates each change of label within a cell by bisection, given the labels at its two nodes. `last_found` may hold
/// the ends of a cut that another call found in this cell. That is then tried first, and kept up to date.
inline void for_each_cut(Span<const double> states, std::size_t cell, const Metric& metric, LabelledFunction f,
                         std::size_t label, std::size_t last_label, FunctionRef<void(const Cut&)> visit,
                         Interval* last_found = nullptr) {
  constexpr int bisections = 36;            // These locate a break to 1e-11 of a cell.
  constexpr int most_breaks_in_a_cell = 8;  // Any more would be caused by rounding.
  double from = states[cell];
  for (int found = 0; label != last_label && found < most_breaks_in_a_cell; ++found) {
    double to = states[cell + 1];
    const bool is_as_before = last_found != nullptr && last_found->low >= from && last_found->high <= to &&
                              last_found->low < last_found->high && f(last_found->low).label == label &&
                              f(last_found->high).label != label;
    for (int bisection = 0; bisection < bisections && !is_as_before; ++bisection) {
      const double middle = (from + to) / 2;
      (f(middle).label == label ? from : to) = middle;
    }
    if (is_as_before) std::tie(from, to) = std::pair(last_found->low, last_found->high);
    if (last_found != nullptr) *last_found = {from, to};
    const std::size_t beyond = f(to).label;
    visit({from, to, slope_probe * std::min(states[cell + 1] - states[cell], metric.unit(from)), beyond ^ label});
    label = beyond;
    from = to;
  }
}

/// Corrects for each break within a cell, unless sampling is plain.
inline void correct_cell(Span<const double> states, Span<double> values, std::size_t cell, const Metric& metric,
                         LabelledFunction f, std::size_t label, std::size_t last_label, ExerciseBoundaries& boundaries,
                         Sampling sampling) {
  for_each_cut(states, cell, metric, f, label, last_label, [&](const Cut& cut) {
    if (sampling == Sampling::corrected && cut.step > 0)
      correct_for_break(states, {values.data()}, cell, cut.from,
                        measure_break([&](double x) { return f(x).value; }, cut.from, cut.to, cut.step));
    if ((cut.changed_label & stopped_label) != 0) extend(boundaries, cut.to);
  });
}

/// Sets the corrected values at the nodes, and returns the states at which the value starts or stops resting on an
/// obstacle.
template <std::invocable<double> Function>
ExerciseBoundaries set_nodal_values(Span<const double> states, Span<double> values, const Metric& metric,
                                    const Function& f, Sampling sampling = Sampling::corrected) {
  rehearse([&] {
    for (const double state : states) f(state);
  });
  ExerciseBoundaries boundaries;
  // Correcting a cell may change one node past its end, so the corrections run one node behind the evaluations.
  std::array<Labelled, 3> nodes{};
  for (std::size_t i = 0; i <= states.size(); ++i) {
    nodes = {nodes[1], nodes[2], i < states.size() ? f(states[i]) : Labelled{}};
    if (i < states.size()) values[i] = nodes[2].value;
    const auto& [below, above, unused] = nodes;
    if (i < 2 || below.label == above.label) continue;
    correct_cell(states, values, i - 2, metric, f, below.label, above.label, boundaries, sampling);
    keep_above_floor(states, values, i - 2, i - 1, below.floor, above.floor);
    keep_above_floor(states, values, i - 1, i - 2, above.floor, below.floor);
  }
  return boundaries;
}

/// Finds the breaks of a function that has no labels, from its values at the nodes and midway between them. `size` is a
/// typical value of the function.
template <std::invocable<double> Function>
Array<double> breaks_on_mesh(const Function& f, Span<const double> states, double size) {
  Array<double> points(2 * states.size() - 1);
  for (std::size_t k = 0; k < points.size(); ++k) points[k] = (states[k / 2] + states[(k + 1) / 2]) / 2;
  return find_breaks(f, points, size);
}

}  // namespace freebound::FREEBOUND_DETAIL::pde
