#pragma once

// Tabulates an option's values on one date, at Gauss-Legendre nodes in x = ln(moneyness), and takes their expectation
// under a normal distribution. This is how Sweep carries the value back across a dividend or an exercise date. A
// deviation here is a standard deviation of x.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>

#include "freebound/detail/integral/dated/resolution.hpp"
#include "freebound/detail/numerics/chebyshev.hpp"
#include "freebound/detail/numerics/metric.hpp"
#include "freebound/detail/numerics/normal.hpp"
#include "freebound/detail/numerics/quadrature.hpp"
#include "freebound/detail/numerics/tables.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

/// A SIMD vector of points at which one option is valued: the nodes of its exercise boundary, or the nodes on a date.
using Points = NarrowPack;

/// A value and its first two derivatives in x.
struct Local {
  Points value = 0.0, slope = 0.0, curvature = 0.0;
};

/// Which derivatives of a Local are wanted.
enum class Derivatives { none, two };

/// A Gauss-Legendre rule, and the polynomial through its nodes.
struct PanelRule {
  static constexpr std::size_t step = 4, largest = 64;

  Array<QuadraturePoint> points;
  Array<double> to_chebyshev;

  FREEBOUND_COLD explicit PanelRule(std::size_t index) : points(gauss_legendre((index + 1) * step)) {
    Array<double> nodes;
    for (const QuadraturePoint& point : points) nodes.push_back(point.position);
    to_chebyshev = Lagrange(nodes).to_chebyshev();
  }

  /// Returns the smallest rule with at least `count` points, or the largest rule if none has so many.
  static const PanelRule& with(double count) {
    return table_at<PanelRule, largest / step>(
        static_cast<std::size_t>(std::ceil(std::clamp<double>(count, 1, largest) / step)) - 1);
  }
};

/// The number of deviations at which a normal density is cut off. It is further out than the paths are followed, since
/// gamma gives the tails more weight.
inline double gaussian_reach(const Resolution& resolution) { return resolution.deviations + 1; }

/// A range of x cut into equal panels, each with the same Gauss-Legendre rule.
struct Panels {
  Interval range{};
  std::size_t count = 0;
  const PanelRule* rule = nullptr;
  double narrowest = 0;                    ///< the least deviation of a density that the nodes integrate directly
  const PanelRule* window_rule = nullptr;  ///< the rule for a narrower density, applied to interpolated values

  Panels() = default;

  /// Chooses panels for values that vary over the length `feature`, and for densities of about this `deviation`.
  Panels(const Interval& over, double feature, double deviation, const Resolution& resolution) : range(over) {
    if (!(range.high > range.low)) return;
    // Interpolation needs as many nodes as it takes to integrate a density as wide as the features. Down to half that
    // width, adding nodes for a narrower density costs less than interpolating for it.
    const double served = std::clamp(deviation, feature / 2, feature);
    constexpr double least_nodes = 4;
    const double width = (range.high - range.low) * std::sqrt(1 / square(feature) + 1 / square(served));
    const double nodes =
        least_nodes + max(resolution.density * width, resolutions.front().density * width + resolution.more_carried);
    count = static_cast<std::size_t>(std::ceil(min(nodes, 1e9) / PanelRule::largest));
    rule = &PanelRule::with(nodes / static_cast<double>(count));
    narrowest = 0.9 * served;
    window_rule = &PanelRule::with((2 * resolution.density + 1.5) * gaussian_reach(resolution));
  }

  [[nodiscard]] std::size_t size() const { return count == 0 ? 0 : count * rule->points.size(); }
  [[nodiscard]] double width() const { return (range.high - range.low) / static_cast<double>(count); }
};

class DateValues {
 public:
  /// Tabulates `value_at`, which is called with one SIMD register of nodes at a time.
  template <std::invocable<Points> Function>
  void fill(const Panels& panels, const Resolution& resolution, Function&& value_at) {
    panels_ = panels;
    deviations_ = gaussian_reach(resolution);
    series_.clear();
    const std::size_t size = panels.size();
    for (auto* array : {&nodes_, &weights_, &values_}) array->make_room(whole_registers(size));
    std::size_t i = 0;
    for (std::size_t panel = 0; panel < panels.count; ++panel) {
      const double width = panels.width();
      for (const auto& [position, weight] : panels.rule->points) {
        nodes_[i] = panels.range.low + width * (static_cast<double>(panel) + position);
        weights_[i++] = width * weight;
      }
    }
    for (; i < nodes_.size(); ++i) nodes_[i] = nodes_[i - 1];
    for (i = 0; i < size; i += register_width) store(&values_[i], value_at(load<Points>(&nodes_[i])));
    for (i = 0; i < size; ++i) weights_[i] *= values_[i];
  }

  [[nodiscard]] bool empty() const { return panels_.count == 0; }

  /// Returns the integral of the values against a normal density, and its derivatives with respect to the mean. The
  /// table must not be empty.
  template <Derivatives Wanted>
  FREEBOUND_INLINE Local expectation(const Points& mean, const Points& deviation, Digits digits) {
    const Points steepness = 1.0 / deviation;
    const bool is_wide = least_lane(deviation) >= panels_.narrowest;
    const bool is_half = digits == Digits::half && is_wide;
    Local sum;
    const auto add = [&](const Points& node, const Points& weight) {
      const Points d = (node - mean) * steepness;
      const Points term = weight * (is_half ? exp<Digits::half>(-0.5 * d * d) : exp(-0.5 * d * d));
      sum.value += term;
      if constexpr (Wanted == Derivatives::two) {
        sum.slope = mul_add(term, d, sum.slope);
        sum.curvature = mul_add(term * d, d, sum.curvature);
      }
    };
    const Points low = mul_add(-deviations_, deviation, mean);
    const Points high = mul_add(deviations_, deviation, mean);
    const Interval seen{least_lane(low), -least_lane(-high)};
    if (is_wide) {
      const double* const first = nodes_.data();
      const double* const last = first + panels_.size();
      for (const double* node = std::lower_bound(first, last, seen.low); node < last && *node < seen.high; ++node)
        add(*node, weights_[static_cast<std::size_t>(node - first)]);
    } else {
      for_each_window_point(seen, low, high, add);
    }
    const Points scale = normal_peak * steepness;
    return {scale * sum.value, scale * steepness * sum.slope, scale * square(steepness) * (sum.curvature - sum.value)};
  }

 private:
  /// Integrates a density that is too narrow for the nodes. Each SIMD lane gets its own rule from `low` to `high`, and
  /// the values there come from the polynomial through each panel's nodes.
  template <class Add>
  FREEBOUND_INLINE void for_each_window_point(const Interval& seen, const Points& low, const Points& high, Add&& add) {
    if (series_.empty()) fit();
    const std::size_t size = panels_.rule->points.size();
    const double width = panels_.width();
    for (std::size_t panel = 0; panel < panels_.count; ++panel) {
      const double start = panels_.range.low + width * static_cast<double>(panel);
      if (start > seen.high || start + width < seen.low) continue;
      const Points from = min(max(low, start), start + width);
      const Points span = max(min(high, start + width) - from, 0.0);
      const Span<const double> series(&series_[panel * size], size);
      for (const auto& [position, weight] : panels_.window_rule->points) {
        const Points node = mul_add(span, position, from);
        add(node, span * weight * chebyshev_sum(series, (node - start) * (1 / width)));
      }
    }
  }

  FREEBOUND_NOINLINE void fit() {
    const std::size_t size = panels_.rule->points.size();
    series_.make_room(panels_.size());
    for (std::size_t first = 0; first < series_.size(); first += size)
      fit_chebyshev<double>(panels_.rule->to_chebyshev, {&values_[first], size}, {&series_[first], size});
  }

  Panels panels_;
  double deviations_ = 0;
  Array<double> nodes_, values_;
  Array<double> weights_;  // the quadrature weights times the values
  Array<double> series_;   // each panel's Chebyshev coefficients, fitted on first use
};

}  // namespace freebound::FREEBOUND_DETAIL::dated
