#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "freebound/formulas/asian.hpp"
#include "freebound/grid/problem.hpp"

namespace freebound::detail {

/// An arithmetic Asian in one dimension, by Vecer's change of variable.
///
/// Let F be the forward of the mean, and g(t) the share of F fixed by time t. With the share as numeraire, the state s,
/// which starts at K/F, follows ds = sigma (s - g) dW, and a call pays F max(1 - s, 0). Once s <= g it is sure to pay.
class AsianProblem {
 public:
  using Term = NoTerm;
  static constexpr bool is_local = true;
  static constexpr bool varies_in_time = true;

  Shift shift;

  AsianProblem(const MeanClaim& claim, const Equity& model) : claim_(&claim), market_(flat(model, claim.expiry)) {}

  [[nodiscard]] double start() const {
    return claim_->remaining_strike() / (market_.spot * forward_mean(*claim_, growth()));
  }

  [[nodiscard]] Layout layout(Wanted /*wanted*/, bool /*moves*/) const {
    const double deviation = market_.deviation();
    const double reach = std::min(edge_deviations * deviation, max_reach);
    // The mean has about a third of the spot's variance, and the kink spreads slowly at first.
    const double width = std::min(deviation / 2, 1.0);
    const double gap = std::clamp(std::log(start()), -4 * deviation, 4 * deviation);
    Layout layout{.low = start() * std::exp(-reach - std::min(square(deviation) / 2, max_reach)),
                  .high = start() * std::exp(reach),
                  .foci = {{start() * std::exp(-gap / 2), (width + std::abs(gap)) / 2}},
                  .deviation = width,
                  .first_step = fitted::first_step_share * width};
    if (layout.low < 1 && layout.high > 1) layout.pins = {1};
    for (int k = std::max(claim_->fixings, 1) - 1; k >= 0; --k) {
      const Period period{.from = claim_->fixings > 0 ? claim_->fixing_time(k) : claim_->expiry,
                          .to = k > 0 ? claim_->fixing_time(k - 1) : 0};
      if (period.from > period.to) layout.periods.push_back(period);
    }
    return layout;
  }

  [[nodiscard]] Convergence convergence(const Layout& layout) const {
    return {.reach = market_.spot * layout.deviation, .bounds = {0}};
  }

  [[nodiscard]] Rates rates(double middle, double time) const {
    return {.vol = market_.vol + shift.vol, .moment = fixed_share(claim_->fixings > 0 ? middle : time)};
  }
  [[nodiscard]] static double vol(double s, const Rates& rates) {
    return rates.vol * std::max(1 - rates.moment / s, 0.0);
  }

  [[nodiscard]] Piece at_expiry(double s) const {
    return {std::max(claim_->side() * (1 - s), 0.0), s >= 1 ? first_free_label : 0};
  }
  [[nodiscard]] static Piece at_end_of(std::size_t /*period*/, double s, const PiecewiseCubic& after) {
    return {after(s)};
  }
  [[nodiscard]] static double exercise_value(double /*s*/) { return 0; }
  [[nodiscard]] static double wall_value(double /*s*/) { return 0; }

  [[nodiscard]] Sample report(const Sample& solved, double s) const {
    Flat<double> market = market_;
    market.rate += shift.rate;
    Sample sample = per_share(solved, s, market.spot,
                              (1 - claim_->past_weight) * market.discount() * forward_mean(*claim_, growth()));
    sample.theta = theta_from_equation(sample, market);
    return sample;
  }

 private:
  [[nodiscard]] double growth() const { return market_.rate + shift.rate - market_.yield; }

  /// g: the fixings' forwards form a geometric series.
  [[nodiscard]] double fixed_share(double time) const {
    double share = time / claim_->expiry;
    double exponent = growth() * claim_->expiry;
    if (claim_->fixings > 0) {
      const double count = claim_->fixings;
      const double interval = count > 1 ? (claim_->expiry - *claim_->next_fixing) / (count - 1) : 0;
      if (time < *claim_->next_fixing) return 0;
      share = (std::floor((time - *claim_->next_fixing) / interval) + 1) / count;
      exponent = growth() * interval * count;
    }
    return std::abs(exponent) < epsilon ? share : std::expm1(exponent * share) / std::expm1(exponent);
  }

  const MeanClaim* claim_;
  Flat<double> market_;
};

}  // namespace freebound::detail
