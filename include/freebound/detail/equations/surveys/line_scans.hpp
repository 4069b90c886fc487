#pragma once

// Looks along a few lines for the narrow features of a caller's function of two or three states. A "spike" is a narrow
// part outside which the function carries on as if it were not there, such as a payment made only in a thin band. Every
// mesh whose nodes all miss it gives the same wrong price, so comparing meshes cannot reveal it.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>

#include "freebound/detail/pde/axis.hpp"
#include "freebound/detail/pde/lattice.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

using FunctionOfStates = FunctionRef<double(const pde::States&)>;

/// The share of the scale that stands in for the value held, while a contract's events are scanned.
inline constexpr double stand_in_share = 0.618;

/// A state, and the range that is within three standard deviations of it at expiry.
struct LikelyState {
  Metric metric;
  Interval range;

  [[nodiscard]] double deviation() const { return metric.distance(range.low, range.high) / 6; }
};

/// Returns a point on each of the lines that are scanned along any one axis.
inline std::array<pde::States, 3> scanned_lines(Span<const LikelyState> states) {
  constexpr std::array deviations_from_low{1.2, 3.0, 4.8};
  std::array<pde::States, 3> points{};
  for (std::size_t line = 0; line < points.size(); ++line) {
    points[line].fill(absent);
    for (std::size_t a = 0; a < states.size(); ++a)
      points[line].at(a) =
          states[a].metric.moved(states[a].range.low, deviations_from_low[line] * states[a].deviation());
  }
  return points;
}

/// Returns the place of the narrowest spike in the values y at the points x, and a cell that is sure to show it. At a
/// spike, the straight lines from its two sides agree better with each other than with the value there.
FREEBOUND_COLD inline std::optional<pde::Feature> narrowest_spike(Span<const double> x, Span<const double> y,
                                                                  const Metric& metric, double scale) {
  constexpr std::size_t widest = 32;  // points to each side; the usual meshes find anything wider
  constexpr double negligible = 1e-5;
  for (std::size_t w = 1; w <= widest; w *= 2) {
    for (std::size_t i = 2 * w; i + 2 * w < y.size(); ++i) {
      const double rise_before = y[i - w] - y[i - 2 * w];
      const double rise_after = y[i + 2 * w] - y[i + w];
      const double from_left = y[i - w] + rise_before;
      const double from_right = y[i + w] - rise_after;
      const double mismatch = std::abs(from_left - from_right) + std::abs(rise_before - rise_after);
      if (std::abs(y[i] - (from_left + from_right) / 2) > mismatch + negligible * scale)
        return pde::Feature{x[i], metric.distance(x[i], x[i + w])};
    }
  }
  return std::nullopt;
}

/// Returns the cell that one axis needs for f's spikes, if any. A spike on only one line is the tip of a wedge, which
/// the mesh finds where it is wider, so it is the second narrowest that counts.
FREEBOUND_COLD inline std::optional<pde::Feature> spike_along(std::size_t axis, FunctionOfStates f,
                                                              Span<const LikelyState> states, double scale) {
  constexpr std::size_t scanned_points = 2048;
  const Array<double> x = scan_points(states[axis].metric, states[axis].range, scanned_points);
  Array<double> y(x.size());
  Array<pde::Feature> found;
  for (pde::States point : scanned_lines(states)) {
    run_rehearsed([&] {
      for (std::size_t i = 0; i < x.size(); ++i) {
        point.at(axis) = x[i];
        y[i] = f(point);
      }
    });
    if (const std::optional<pde::Feature> spike = narrowest_spike(x, y, states[axis].metric, scale))
      found.push_back(*spike);
  }
  sort_by(found, [](const pde::Feature& spike) { return spike.step; });
  return found.size() > 1 ? std::optional(found[1]) : std::nullopt;
}

/// Asks each axis for cells that show f's spikes, other than those that already have a node.
FREEBOUND_COLD inline void resolve_spikes(Span<pde::Axis> axes, FunctionOfStates f, Span<const LikelyState> states,
                                          double scale) {
  for (std::size_t k = 0; k < axes.size(); ++k) {
    const std::optional<pde::Feature> spike = spike_along(k, f, states, scale);
    const auto is_on_it = [&](double pin) {
      return pin != axes[k].start && std::abs(axes[k].metric.distance(pin, spike->state)) <= spike->step;
    };
    if (spike && std::none_of(axes[k].pins.begin(), axes[k].pins.end(), is_on_it)) axes[k].features.push_back(*spike);
  }
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
