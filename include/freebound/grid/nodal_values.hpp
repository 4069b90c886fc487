#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <span>

#include "freebound/core/solution.hpp"
#include "freebound/grid/problem.hpp"
#include "freebound/numerics/breaks.hpp"

namespace freebound::detail {

/// What the two nodes of a cell must add to their point values so that a break between them does no harm.
///
/// A price is a weighted sum of nodal values, in effect a trapezoidal rule. By Euler and Maclaurin, a break at the
/// share t of a cell of width h makes that rule miss  h (1/2 - t) [f] + h^2 (t^2 - t + 1/6) [f'] / 2,  and a dipole h^2
/// t (t - 1) [f] / 2. Putting those back does the work of cell averages, and leaves no error of order h^2 that depends
/// on t, so extrapolation holds wherever the break falls.
inline void correct_for_break(std::span<const double> spots, std::span<double> values, std::size_t cell, double at,
                              const Break& jump) {
  const double width = spots[cell + 1] - spots[cell];
  const double t = (at - spots[cell]) / width;
  const double mass = width * ((0.5 - t) * jump.value + width * (t * t - t + 1.0 / 6) / 2 * jump.slope);
  const double dipole = width * t * (t - 1) / 2 * jump.value;
  if (cell > 0) values[cell] += 2 * ((1 - t) * mass - dipole) / (spots[cell + 1] - spots[cell - 1]);
  if (cell + 2 < spots.size()) values[cell + 1] += 2 * (t * mass + dipole) / (spots[cell + 2] - spots[cell]);
}

/// Sets the values at the nodes from a piecewise smooth function, and returns where exercise starts and stops.
template <std::invocable<double> Function>
ExerciseBoundaries set_nodal_values(std::span<const double> spots, std::span<double> values, const Function& f) {
  constexpr int bisections = 36;            // to 1e-11 of a cell
  constexpr int most_breaks_in_a_cell = 8;  // more are rounding noise
  constexpr double probe = 1e-3;            // of a cell, to measure slopes
  ExerciseBoundaries boundaries;
  Piece left = f(spots[0]);
  values[0] = left.value;
  for (std::size_t cell = 0; cell + 1 < spots.size(); ++cell) {
    const Piece right = f(spots[cell + 1]);
    values[cell + 1] = right.value;
    double from = spots[cell];
    for (int found = 0; left.label != right.label && found < most_breaks_in_a_cell; ++found) {
      double to = spots[cell + 1];
      for (int bisection = 0; bisection < bisections; ++bisection) {
        const double middle = (from + to) / 2;
        (f(middle).label == left.label ? from : to) = middle;
      }
      const auto value = [&](double s) { return f(s).value; };
      const double step = probe * std::min(spots[cell + 1] - spots[cell], from);
      correct_for_break(spots, values, cell, from, measure_break(value, from, to, step));
      const Piece beyond = f(to);
      if (((beyond.label ^ left.label) & exercised_label) != 0) extend(boundaries, to);
      left = beyond;
      from = to;
    }
    left = right;
  }
  return boundaries;
}

}  // namespace freebound::detail
