#pragma once

// The adjoint of HeldValue. The integral equation's result is a weighted sum of the held value, and of its slope, at a
// few points in x = ln m and time: today's spot, the nodes of the exercise boundary, and the nodes on a date. Each such
// "source" spreads a normal density forward in time, and together they make the density of the paths that are alive.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/integral/dated/solved_piece.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

using dated::Points;

/// The integrals of the density against a value, and against its first two derivatives in x.
template <Lanes Real>
struct Moments {
  Real value = 0.0, slope = 0.0, curvature = 0.0;

  FREEBOUND_INLINE void add(const Real& factor, const Moments& other) {
    value = mul_add(factor, other.value, value);
    slope = mul_add(factor, other.slope, slope);
    curvature = mul_add(factor, other.curvature, curvature);
  }

  [[nodiscard]] Moments<double> summed() const { return {sum_lanes(value), sum_lanes(slope), sum_lanes(curvature)}; }
};

/// A payment of cash + shares m if x is then below an edge, and what some sources make of it.
struct Payment {
  Points edge;      ///< less the drift until the payment
  Points variance;  ///< until the payment
  /// The present values of one unit of cash and one share, and of one share with m at the edge.
  Points cash = 1.0, shares = 1.0, shares_at_edge;
  dated::Line line;

  Moments<Points> moments{};
  Points by_cash = 0.0, by_shares = 0.0, by_edge = 0.0;  ///< the derivatives with respect to its line and its edge
};

/// One SIMD register of sources.
struct Sources {
  Points mean, forward;         ///< of x, and of m, at the time that the adjoint has reached
  Points weight, dipole = 0.0;  ///< the discounted weights on the held value, and on its slope
  Points variance = 0.0;        ///< since the sources' own times
  Moments<Points> moments{};    ///< over all the payments and tables that they have met

  void advance(const dated::Earlier& by) {
    mean += by.drift;
    forward *= by.share_discount / by.discount;
    weight *= by.discount;
    dipole *= by.discount;
    variance += by.variance;
  }

  /// Adds what these sources make of a payment to both. Densities are cut off at `reach` standard deviations.
  template <Digits Precision>
  FREEBOUND_INLINE void meet(Payment& payment, double reach) {
    const Points distance = mean - payment.edge;
    const Points total = variance + payment.variance;
    if (!any(distance * abs(distance) < square(reach) * total)) return;
    const Points deviation = sqrt(total);
    const dated::HalfLine<Precision> unit(distance, deviation, 1.0 / deviation, payment.cash, payment.shares * forward,
                                          payment.shares_at_edge);
    const Points bend = unit.d2 * unit.steepness;  // minus the slope of the bell's logarithm
    const Points cash_paid = unit.value - unit.shares_paid;
    const Points cash_pull = unit.cash_bell * unit.steepness;
    const Points share_pull = unit.share_bell * unit.steepness;
    const auto [cash, shares] = payment.line;
    const Points pull = cash * cash_pull + shares * share_pull;
    const Points share_part = shares * unit.shares_paid;
    const Points first = share_part - pull;
    const Points second = mul_add(pull, bend, share_part - shares * share_pull);
    const Points third =
        share_part + shares * share_pull * (bend - 1.0) + pull * (square(unit.steepness) - square(bend));
    add({cash * cash_paid + share_part, first, second}, third, payment.moments);
    payment.by_cash += weight * cash_paid - dipole * cash_pull;
    payment.by_shares += mul_add(weight, unit.shares_paid, dipole * (unit.shares_paid - share_pull));
    payment.by_edge += pull * (weight - dipole * bend);
  }

  /// Adds these sources' share of a value with the derivatives `local` and `third`, to their own moments and to
  /// `other`.
  FREEBOUND_INLINE void add(const Moments<Points>& local, const Points& third, Moments<Points>& other) {
    Moments<Points> weighted;
    weighted.add(weight, local);
    weighted.add(dipole, {local.slope, local.curvature, third});
    moments.add(1.0, weighted);
    other.add(1.0, weighted);
  }
};

/// Finds the weight that sources put on each value of a date's table. It is the transpose of DateValues::expectation.
class TableWeights {
 public:
  /// Returns one weight for each node, padded with zeros to whole registers. They last until the next call.
  Span<const double> of(dated::DateValues& table, Span<Sources> all, Digits digits, Moments<Points>& moments) {
    const dated::Panels& panels = table.panels();
    const std::size_t size = panels.rule->points.size();
    on_nodes_.assign(panels.size(), 0.0);
    on_series_.clear();
    quadrature_.clear();
    for (std::size_t panel = 0; panel < panels.count; ++panel) {
      for (const QuadraturePoint& point : panels.rule->points) quadrature_.push_back(panels.width() * point.weight);
    }
    for (Sources& sources : all) {
      Bell bell(sources, panels.reach);
      if (any(bell.deviation < panels.narrowest))
        meet_between_nodes(table, bell);
      else if (digits == Digits::half)
        meet_nodes<Digits::half>(table, bell);
      else
        meet_nodes<Digits::all>(table, bell);
      bell.finish(sources, moments);
    }
    weights_.assign(whole_registers(panels.size()), 0.0);
    for (std::size_t i = 0; i < panels.size(); ++i) weights_[i] = quadrature_[i] * sum_lanes(on_nodes_[i]);
    for (std::size_t k = 0; k < on_series_.size(); ++k) {
      const double weight = sum_lanes(on_series_[k]);
      for (std::size_t j = 0; j < size; ++j)
        weights_[k - k % size + j] += weight * panels.rule->to_chebyshev[j * whole_registers(size) + k % size];
    }
    return weights_;
  }

 private:
  /// The densities of one register of sources, and their sums against a table's values.
  struct Bell {
    Points mean, deviation, steepness, weight, dipole, low, high;
    std::array<Points, 4> sums{0.0, 0.0, 0.0, 0.0};  // of the values times the powers of the standardised distance

    Bell(const Sources& sources, double reach)
        : mean(sources.mean),
          deviation(sqrt(sources.variance)),
          steepness(1.0 / deviation),
          weight(normal_peak * steepness * sources.weight),
          dipole(normal_peak * square(steepness) * sources.dipole),
          low(mul_add(-reach, deviation, mean)),
          high(mul_add(reach, deviation, mean)) {}

    /// Adds a quadrature point, given its weight times its value. Returns the density there.
    template <Digits Precision>
    FREEBOUND_INLINE Points at(const Points& x, const Points& weighted_value) {
      const Points d = (x - mean) * steepness;
      const Points height = exp<Precision>(-0.5 * d * d);
      Points term = height * weighted_value;
      FREEBOUND_UNROLL
      for (Points& sum : sums) sum += std::exchange(term, term * d);
      return height * mul_add(dipole, d, weight);
    }

    /// The derivatives of a normal density with respect to its mean are Hermite's polynomials times the density.
    void finish(Sources& sources, Moments<Points>& moments) const {
      const Points scale = normal_peak * steepness;
      sources.add({scale * sums[0], scale * steepness * sums[1], scale * square(steepness) * (sums[2] - sums[0])},
                  scale * steepness * square(steepness) * (sums[3] - 3.0 * sums[1]), moments);
    }
  };

  template <Digits Precision>
  FREEBOUND_KERNEL void meet_nodes(const dated::DateValues& table, Bell& given) {
    Bell bell = given;  // A copy stays in registers.
    const Span<const double> nodes = table.nodes();
    const double* const values = table.values().data();
    const double highest = -least_lane(-bell.high);
    auto i =
        static_cast<std::size_t>(std::lower_bound(nodes.begin(), nodes.end(), least_lane(bell.low)) - nodes.begin());
    for (; i < nodes.size() && nodes[i] < highest; ++i)
      on_nodes_[i] += bell.at<Precision>(nodes[i], quadrature_[i] * values[i]);
    given.sums = bell.sums;
  }

  /// A narrow density is integrated against the polynomial through each panel's values.
  FREEBOUND_KERNEL void meet_between_nodes(dated::DateValues& table, Bell& bell) {
    const dated::Panels& panels = table.panels();
    const double width = panels.width();
    on_series_.resize(panels.size(), 0.0);
    std::array<Points, dated::PanelRule::largest> chebyshev;
    for (std::size_t panel = 0; panel < panels.count; ++panel) {
      const double start = panels.range.low + width * static_cast<double>(panel);
      const Points from = min(max(bell.low, start), start + width);
      const Points span = max(min(bell.high, start + width) - from, 0.0);
      if (!any(span > 0.0)) continue;
      const Span<const double> series = table.series(panel);
      for (const auto& [position, weight] : panels.window_rule->points) {
        const Points x = mul_add(span, position, from);
        chebyshev[0] = 1.0;
        chebyshev[1] = (x - start) * (2 / width) - 1.0;
        Points value = mul_add(series[1], chebyshev[1], series[0]);
        for (std::size_t k = 2; k < series.size(); ++k) {
          chebyshev[k] = mul_add(2.0 * chebyshev[1], chebyshev[k - 1], -chebyshev[k - 2]);
          value = mul_add(series[k], chebyshev[k], value);
        }
        const Points density = weight * span * bell.at<Digits::all>(x, weight * span * value);
        Points* const sums = &on_series_[panel * series.size()];
        for (std::size_t k = 0; k < series.size(); ++k) sums[k] = mul_add(density, chebyshev[k], sums[k]);
      }
    }
  }

  Array<Points> on_nodes_, on_series_;
  Array<double> quadrature_, weights_;
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
