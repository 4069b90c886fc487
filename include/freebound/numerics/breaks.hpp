#pragma once

#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <vector>

#include "freebound/platform/target.hpp"

namespace freebound::detail {

/// How a function changes across a point: right limit minus left limit, of the value and of the slope.
struct Break {
  double value, slope;
};

/// Measures a break that lies between `left` and `right`, which are a rounding apart, from points `step` further out.
template <std::invocable<double> Function>
Break measure_break(const Function& f, double left, double right, double step) {
  const double below = f(left);
  const double above = f(right);
  return {above - below, ((f(right + step) - above) - (below - f(left - step))) / step};
}

/// Narrows [low, high] onto the point where f bends most, by keeping the half with the largest second difference.
template <std::invocable<double> Function>
double locate_break(const Function& f, double low, double high) {
  constexpr int halvings = 44;
  for (int halving = 0; halving < halvings; ++halving) {
    const double quarter = (high - low) / 4;
    std::array<double, 5> values{};
    for (std::size_t k = 0; k < values.size(); ++k) values[k] = f(low + quarter * static_cast<double>(k));
    const auto bend = [&](std::size_t k) { return std::abs(values[k] - 2 * values[k + 1] + values[k + 2]); };
    const std::size_t outer = bend(0) > bend(2) ? 0 : 2;
    low += quarter * static_cast<double>(bend(1) >= bend(outer) ? 1 : outer);
    high = low + 2 * quarter;
  }
  return (low + high) / 2;
}

/// The kinks and jumps of f on [low, high], 0 < low, ascending. It scans 8192 points spaced evenly in the logarithm,
/// so it merges breaks that are within four points of each other, and can miss a spike narrower than one.
template <std::invocable<double> Function>
std::vector<double> find_breaks(const Function& f, double low, double high) {
  constexpr std::size_t points = 8192;
  constexpr double standout = 8;      // a break's third difference exceeds its smooth neighbours' by this factor
  constexpr double rounding = 1e-12;  // smaller differences, as a share of the values, are noise
  const double ratio = std::pow(high / low, 1.0 / (points - 1));
  std::vector<double> x(points, low);
  std::vector<double> y(points);
  for (std::size_t i = 0; i < points; ++i) {
    if (i > 0) x[i] = x[i - 1] * ratio;
    y[i] = f(x[i]);
  }
  // Zero for a straight line, on these geometric nodes.
  const auto bend = [&](std::size_t i) { return y[i + 1] - y[i] - ratio * (y[i] - y[i - 1]); };
  const auto twist = [&](std::size_t i) { return std::abs(bend(i + 1) - bend(i)); };
  std::vector<double> breaks;
  for (std::size_t i = 4; i + 5 < points; ++i) {
    const double noise = rounding * (std::abs(y[i]) + std::abs(y[i + 1]));
    const bool peak = twist(i) >= twist(i - 1) && twist(i) >= twist(i + 1);
    if (peak && twist(i) > standout * std::fmin(twist(i - 3), twist(i + 3)) + noise) {
      breaks.push_back(locate_break(f, x[i - 1], x[i + 2]));
      i += 2;
    }
  }
  return breaks;
}

}  // namespace freebound::detail
