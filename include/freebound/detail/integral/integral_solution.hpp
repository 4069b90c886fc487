#pragma once

// The solution of an American option by the integral equation, at any spot and time. Once the exercise boundary is
// known, each value is the European value plus one integral for the early-exercise premium.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "freebound/detail/integral/integral_kernel.hpp"
#include "freebound/results/solution.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Keeps the boundary that IntegralKernel found for `row` at `level`. Times are in years from today.
class IntegralSolution {
 public:
  IntegralSolution(const IntegralRow& row, std::size_t level)
      : option_(row.option),
        put_(row.option.put),
        // Other spots may need more quadrature points than today's spot did.
        rule_(&Collocation::at(std::min(level + 2, Collocation::sizes.size() - 1)).outer) {
    if (option_.is_ever_exercised()) curve_.fit(Collocation::at(level), row.y);
  }

  [[nodiscard]] ExerciseBoundaries boundaries(double time) const {
    if (!option_.is_ever_exercised()) return {};
    const double y = std::max(curve_((put_.expiry - time) / put_.horizon), 0.0);
    const double spot = option_.critical_spot(put_.boundary_at_expiry * std::exp(-y));
    return {spot, spot};
  }

  [[nodiscard]] Sample at(double spot, double time) const {
    const Reduced option = option_.at(spot, time);
    if (option.put.expiry <= 0) return {.value = option.intrinsic()};
    Sample sample = option.european_sample(Wanted::greeks);
    if (!option.is_ever_exercised()) return sample;
    Front<double> put = put_;
    put.expiry = option.put.expiry;
    const Premium<double> extra = premium(*rule_, put, curve_, option.moneyness());
    option.add_premium(sample, {extra.value, extra.slope, extra.curvature});
    sample.value = std::max(sample.value, option.intrinsic());
    return extra.distance > 0 ? sample : option.exercised_sample();
  }

 private:
  Reduced option_;
  Front<double> put_;
  const RootRule* rule_;
  BoundaryCurve<double> curve_;
};

}  // namespace freebound::FREEBOUND_DETAIL
