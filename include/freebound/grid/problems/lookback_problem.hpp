#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "freebound/formulas/lookback.hpp"
#include "freebound/grid/problems/spot_layout.hpp"

namespace freebound::detail {

/// A lookback in one dimension: V = S u(s) with s = extreme / S. That swaps the rate and the yield, and a new extreme
/// puts s back to 1: always, which makes 1 a reflecting wall, or at each fixing.
class LookbackProblem {
 public:
  using Term = NoTerm;
  static constexpr bool is_local = false;
  static constexpr bool varies_in_time = false;

  Shift shift;

  LookbackProblem(const ExtremeClaim& claim, const Equity& model)
      : claim_(&claim), market_(flat(model, claim.expiry())) {}

  [[nodiscard]] double start() const { return std::max(claim_->start(market_.spot) / market_.spot, min_amount); }

  [[nodiscard]] Layout layout(Wanted /*wanted*/, bool /*moves*/) const {
    const Dynamics<Lognormal> swapped{{1, market_.yield, market_.rate, market_.vol}};
    const int fixings = std::max(claim_->fixings, 1);
    const Spread whole = spread(swapped, market_.expiry);
    const Spread brief = spread(swapped, market_.expiry / fixings);
    const bool highest = claim_->side > 0;
    Layout layout{.low = std::min(start(), 1.0) * std::exp(-(highest ? brief : whole).down),
                  .high = std::max(start(), 1.0) * std::exp((highest ? whole : brief).up),
                  .periods = periods_between(calendar(claim_->exercise, claim_->fixings, std::nullopt, swapped)),
                  .deviation = whole.deviation};
    if (claim_->fixings == 0) {
      (highest ? layout.low : layout.high) = 1;
      (highest ? layout.low_wall : layout.high_wall) = Wall::reflecting;
    } else {
      layout.pins = {1};
      if (claim_->fixings > 4) layout.foci = {{1, 2 * brief.deviation}};
    }
    if (is_american()) {
      layout.region = Region::anywhere;
      for (Period& period : layout.periods) period.graded = period.exercisable = true;
    }
    layout.trusted_low = layout.low;
    layout.trusted_high = layout.high * std::exp(-whole.deviation);
    focus(layout, start(), std::array{1.0}, 0, whole.drift);
    return layout;
  }

  [[nodiscard]] Convergence convergence(const Layout& layout) const {
    return {.roughness = is_american() ? fitted::free_boundary_roughness : fitted::smooth_roughness,
            .reach = market_.spot * std::min(layout.deviation, 1.0),
            .bounds = {0},
            .least_levels = fitted::least_levels_with_features};
  }

  [[nodiscard]] Rates rates(double /*middle*/, double /*time*/) const {
    return {market_.vol + shift.vol, market_.yield - market_.rate - shift.rate, market_.yield};
  }
  [[nodiscard]] static double vol(double /*s*/, const Rates& rates) { return rates.vol; }

  [[nodiscard]] double exercise_value(double s) const { return std::max(claim_->side * (s - 1), 0.0); }
  [[nodiscard]] Piece at_expiry(double s) const { return {exercise_value(s), label(s)}; }
  [[nodiscard]] Piece at_end_of(std::size_t /*period*/, double s, const PiecewiseCubic& after) const {
    return {after(claim_->further(s, 1)), label(s)};
  }
  [[nodiscard]] static double wall_value(double /*s*/) { return 0; }

  [[nodiscard]] Sample report(const Sample& solved, double s) const {
    Sample sample = per_share(solved, s, market_.spot, 1);
    sample.boundary = market_.spot * s / solved.boundary;
    Flat<double> market = market_;
    market.rate += shift.rate;
    return with_fixed_strike(sample, *claim_, market);
  }

 private:
  [[nodiscard]] bool is_american() const { return claim_->exercise.style == Style::american; }
  [[nodiscard]] std::size_t label(double s) const { return claim_->fixings > 0 && s >= 1 ? first_free_label : 0; }

  const ExtremeClaim* claim_;
  Flat<double> market_;
};

}  // namespace freebound::detail
