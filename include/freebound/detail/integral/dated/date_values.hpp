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
  Array<double> positions, weights;  ///< the same, padded with weights of zero to a whole number of `step` registers
  Array<double> to_chebyshev;        ///< [node][degree], with the degrees padded to whole registers

  FREEBOUND_COLD explicit PanelRule(std::size_t index) : points(gauss_legendre((index + 1) * step)) {
    for (const auto& [position, weight] : points) {
      positions.push_back(position);
      weights.push_back(weight);
    }
    const Array<double> by_degree = Lagrange(positions).to_chebyshev();
    const std::size_t size = points.size();
    for (Array<double>* column : {&positions, &weights}) column->resize(step * whole_registers(size / step));
    to_chebyshev.resize(size * whole_registers(size));
    for (std::size_t k = 0; k < size * size; ++k)
      to_chebyshev[k % size * whole_registers(size) + k / size] = by_degree[k];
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

/// The same for the density from today's spot to the first date. Gamma divides its tails by its variance, which may be
/// that of a single day.
inline double todays_reach(const Resolution& resolution) { return gaussian_reach(resolution) + 1; }

/// A range of x cut into equal panels, each with the same Gauss-Legendre rule.
struct Panels {
  Interval range{};
  std::size_t count = 0;
  const PanelRule* rule = nullptr;
  double narrowest = 0;                    ///< the least deviation of a density that the nodes integrate directly
  double reach = 0;                        ///< the number of deviations at which a density is cut off
  const PanelRule* window_rule = nullptr;  ///< the rule for a narrower density, applied to interpolated values

  Panels() = default;

  enum Use { any_density, one_density };

  /// Chooses panels for values that vary over the length `feature`, and for densities of about this `deviation`. With
  /// `one_density` they all have just that deviation, and are integrated on the nodes however narrow that is.
  Panels(const Interval& over, double feature, double deviation, const Resolution& resolution, Use use = any_density)
      : range(over) {
    if (!(range.high > range.low)) return;
    // Interpolation needs as many nodes as it takes to integrate a density as wide as the features. Down to half that
    // width, adding nodes for a narrower density costs less than interpolating for it.
    constexpr double margin = 0.87;  // One density's range has few nodes, so its ends count for more.
    const double served = use == one_density ? margin * deviation : std::clamp(deviation, feature / 2, feature);
    constexpr double least_nodes = 4;
    const double width = (range.high - range.low) * std::sqrt(1 / square(feature) + 1 / square(served));
    const double nodes =
        least_nodes + max(resolution.density * width, resolutions.front().density * width + resolution.more_carried);
    count = static_cast<std::size_t>(std::ceil(min(nodes, 1e9) / PanelRule::largest));
    rule = &PanelRule::with(nodes / static_cast<double>(count));
    narrowest = 0.9 * served;
    reach = use == one_density ? todays_reach(resolution) : gaussian_reach(resolution);
    window_rule = &PanelRule::with((2 * resolution.density + 1.5) * reach);
  }

  [[nodiscard]] std::size_t size() const { return count == 0 ? 0 : count * rule->points.size(); }
  [[nodiscard]] double width() const { return (range.high - range.low) / static_cast<double>(count); }
};

class DateValues {
 public:
  /// Tabulates `value_at`, which is called with one SIMD register of nodes at a time.
  template <std::invocable<Points> Function>
  void fill(const Panels& panels, Function&& value_at) {
    panels_ = panels;
    series_.clear();
    const std::size_t size = panels.size();
    if (size == 0) return;
    for (auto* array : {&nodes_, &weights_, &values_}) array->make_room(whole_registers(size) + register_width);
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
    for (; i < weights_.size(); ++i) weights_[i] = 0;
  }

  [[nodiscard]] bool empty() const { return panels_.count == 0; }
  [[nodiscard]] const Panels& panels() const { return panels_; }
  [[nodiscard]] Span<const double> nodes() const { return {nodes_.data(), panels_.size()}; }
  [[nodiscard]] Span<const double> values() const { return {values_.data(), panels_.size()}; }

  /// Returns the Chebyshev coefficients of the polynomial through one panel's values.
  Span<const double> series(std::size_t panel) {
    if (series_.empty()) fit();
    const std::size_t size = panels_.rule->points.size();
    return {&series_[panel * whole_registers(size)], size};
  }

  /// Returns the integral of the values against a normal density, and its derivatives with respect to the mean. The
  /// table must not be empty.
  template <Derivatives Wanted>
  FREEBOUND_INLINE Local expectation(const Points& mean, const Points& deviation, Digits digits) {
    const Points steepness = 1.0 / deviation;
    const bool is_wide = !any(deviation < panels_.narrowest);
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
    const Points low = mul_add(-panels_.reach, deviation, mean);
    const Points high = mul_add(panels_.reach, deviation, mean);
    // If every lane asks for the same density, the lanes share out its quadrature points instead.
    const bool is_one = !any(abs(low - lane(low, 0)) + abs(high - lane(high, 0)) > 0.0);
    const Interval seen{least_lane(low), -least_lane(-high)};
    if (is_wide)
      for_each_node(seen, is_one, add);
    else
      for_each_window_point(seen, low, high, is_one, add);
    if (is_one) sum = {sum_lanes(sum.value), sum_lanes(sum.slope), sum_lanes(sum.curvature)};
    const Points scale = normal_peak * steepness;
    return {scale * sum.value, scale * steepness * sum.slope, scale * square(steepness) * (sum.curvature - sum.value)};
  }

 private:
  template <class Add>
  FREEBOUND_INLINE void for_each_node(const Interval& seen, bool is_one, const Add& add) const {
    const double* const nodes = nodes_.data();
    const std::size_t size = panels_.size();
    auto i = static_cast<std::size_t>(std::lower_bound(nodes, nodes + size, seen.low) - nodes);
    for (; is_one && i < size && nodes[i] < seen.high; i += register_width)
      add(load<Points>(nodes + i), load<Points>(&weights_[i]));
    for (; i < size && nodes[i] < seen.high; ++i) add(nodes[i], weights_[i]);
  }

  /// Integrates a density that is too narrow for the nodes. Each SIMD lane gets its own rule from `low` to `high`, and
  /// the values there come from the polynomial through each panel's nodes. Clenshaw's recurrence for it waits on each
  /// term, so several points go through it together.
  template <class Add>
  FREEBOUND_INLINE void for_each_window_point(const Interval& seen, const Points& low, const Points& high, bool is_one,
                                              const Add& add) {
    constexpr std::size_t together = PanelRule::step;
    const PanelRule& rule = *panels_.window_rule;
    const std::size_t stride = is_one ? register_width : 1;
    const auto point = [=](const Array<double>& column, std::size_t k) {
      return is_one ? load<Points>(&column[k]) : Points(column[k]);
    };
    const double width = panels_.width();
    for (std::size_t panel = 0; panel < panels_.count; ++panel) {
      const double start = panels_.range.low + width * static_cast<double>(panel);
      if (start > seen.high || start + width < seen.low) continue;
      const Points from = min(max(low, start), start + width);
      const Points span = max(min(high, start + width) - from, 0.0);
      const Span<const double> polynomial = series(panel);
      for (std::size_t first = 0; first < rule.points.size(); first += together * stride) {
        Pack<together> nodes;
        FREEBOUND_UNROLL
        for (std::size_t k = 0; k < together; ++k)
          nodes.part[k] = mul_add(span, point(rule.positions, first + k * stride), from).part[0];
        const Pack<together> values = chebyshev_sum(polynomial, (nodes - start) * (1 / width));
        FREEBOUND_UNROLL
        for (std::size_t k = 0; k < together; ++k)
          add(register_of(nodes, k), span * point(rule.weights, first + k * stride) * register_of(values, k));
      }
    }
  }

  FREEBOUND_NOINLINE void fit() {
    const std::size_t size = panels_.rule->points.size();
    const std::size_t padded = whole_registers(size);
    series_.make_room(panels_.count * padded);
    for (std::size_t panel = 0; panel < panels_.count; ++panel) {
      for (std::size_t degree = 0; degree < size; degree += register_width) {
        const auto term = [&](std::size_t j) {
          return load<Points>(&panels_.rule->to_chebyshev[j * padded + degree]) * values_[panel * size + j];
        };
        Points sum = 0.0;
        for (std::size_t j = 0; j < size; j += 2) sum += term(j) + term(j + 1);
        store(&series_[panel * padded + degree], sum);
      }
    }
  }

  Panels panels_;
  Array<double> nodes_, values_;
  Array<double> weights_;  // the quadrature weights times the values
  Array<double> series_;   // each panel's Chebyshev coefficients, fitted on first use
};

}  // namespace freebound::FREEBOUND_DETAIL::dated
