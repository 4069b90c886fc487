#pragma once

// Where the paths that matter go. Each envelope moves out like the root of the variance, which no path that strays
// fewer deviations can pass, and drops with each dividend.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "freebound/detail/integral/dated/dated_put.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

/// Moneynesses at the end of a period, before its drop.
struct Reach {
  double lowest, highest;  ///< of the paths that matter
  double centre;           ///< of the paths from the spot or the strike, whichever is lower
  double variance;         ///< of x from today
};

class Survey {
 public:
  FREEBOUND_NOINLINE void take(const DatedPut& put, double deviations, bool wants_boundary) {
    wants_boundary_ = wants_boundary;
    has_choice_ = put.has_choice();
    reach_.make_room(put.periods.size());
    look_forward(put, deviations);
    look_back(put, deviations);
    follows_boundary_ = false;
    for (const Period& period : put.periods) follows_boundary_ |= put.is_american && period.market.gain()(floor_) > 0;
  }

  const Reach& operator[](std::size_t period) const { return reach_[period]; }

  /// How far down the values must go. An exercise boundary may be anywhere above the floor, and needs those around it.
  [[nodiscard]] double lowest_covered(std::size_t period) const { return has_choice_ ? floor_ : reach_[period].lowest; }

  /// How far down they must be right in every detail.
  [[nodiscard]] double lowest_that_counts(std::size_t period) const {
    return wants_boundary_ ? lowest_covered(period) : max(reach_[period].lowest, lowest_covered(period));
  }

  [[nodiscard]] double variance_before(std::size_t period) const {
    return period > 0 ? reach_[period - 1].variance : 0;
  }

  /// The moneyness below which exercise is passed over.
  [[nodiscard]] double floor() const { return floor_; }
  /// Whether exercise may pay above that between dates.
  [[nodiscard]] bool follows_boundary() const { return follows_boundary_; }

  /// Whether a boundary today is so far above the floor that passing over exercise there has not moved it.
  [[nodiscard]] bool trusts(double boundary) const {
    return boundary > floor_ * std::exp(std::sqrt(reach_.back().variance));
  }

  /// The chance of being above a moneyness at the end of a period, if no dividend comes before.
  [[nodiscard]] double chance_above(std::size_t period, double moneyness) const {
    const Reach& reach = reach_[period];
    return start_ < 1 ? normal_cdf(std::log(reach.centre / moneyness) / std::sqrt(reach.variance)) : 1;
  }

  /// The most that a kink is worth, if it lies below the paths that matter, which are so many deviations out.
  [[nodiscard]] double cut_off_below(std::size_t period, double kink, double deviations) const {
    const Reach& reach = reach_[period];
    if (!(kink > 0 && kink <= reach.lowest)) return 0;
    const double deviation = std::sqrt(reach.variance);
    const double distance = deviations + std::log(reach.lowest / kink) / deviation;
    return kink * deviation / distance * normal_cdf(-distance);
  }

  /// About the chance of being as low as x by the end of a period.
  [[nodiscard]] double exposure(std::size_t period, double x) const {
    // Even a boundary far away must be roughly right, and today's to a thousandth if it is reported.
    constexpr double lowest_of_interest = -4;
    const double least = wants_boundary_ && period <= 1 && x > lowest_of_interest ? 0.05 : 1e-6;
    const double distance = max(std::log(min(reach_[period].centre, start_)) - x, 0.0);
    return max(std::exp(-square(distance) / (2 * reach_[period].variance)), least);
  }

 private:
  void look_forward(const DatedPut& put, double deviations) {
    const double spot = put.today.moneyness();
    // A drop can take the whole spot. Far below the drop's own size, the value is all but that at zero.
    const double least = std::exp(-deviations) * min(put.least_cash_drop(), spot);
    // An exercise boundary lies below the strike, so the paths from there count too.
    floor_ = start_ = min(spot, 1.0);
    double below_both = start_;
    Reach now{spot, put.has_choice() ? max(spot, 1.0) : spot, start_, 0};
    for (std::size_t k = 0; k < reach_.size(); ++k) {
      const Period& period = put.periods[k];
      const double growth = std::exp(period.market.drift() * period.length);
      const double spread = widening(now.variance, period, deviations);
      reach_[k] =
          now = {now.lowest * growth / spread, now.highest * (put.has_choice() ? max(growth, 1.0) : growth) * spread,
                 now.centre * growth, now.variance + period.variance()};
      floor_ = min(floor_, below_both *= growth / spread);
      if (!period.has_drop) continue;
      for (double* envelope : {&now.lowest, &now.centre, &below_both})
        *envelope = max(period.drop.after(*envelope), min(least, *envelope));
      now.highest = max(period.drop.after(now.highest), put.has_choice() ? now.highest : least);
    }
    if (put.least_cash_drop() < max_amount) floor_ = max(floor_, least);
  }

  /// Above the paths that come back to the strike, the put is worthless.
  void look_back(const DatedPut& put, double deviations) {
    double highest = 1;
    double variance = 0;
    for (std::size_t k = reach_.size(); k-- > 0;) {
      const Period& period = put.periods[k];
      const double before = period.drop.before(highest);
      variance /= square(max(period.drop.elasticity(before), 1.0));  // a cash drop squeezes the later deviations
      highest = max(before, put.has_choice() ? highest : 0);
      reach_[k].highest = min(reach_[k].highest, min(highest, period.drop.before(max_amount)));
      highest *= std::exp(max(-period.market.drift(), 0.0) * period.length) * widening(variance, period, deviations);
      highest = min(highest, max_amount);
      variance += period.variance();
    }
  }

  static double widening(double variance, const Period& period, double deviations) {
    return std::exp(deviations * (std::sqrt(variance + period.variance()) - std::sqrt(variance)));
  }

  Array<Reach> reach_;
  double start_ = 1, floor_ = 0;
  bool has_choice_ = false, follows_boundary_ = false, wants_boundary_ = false;
};

}  // namespace freebound::FREEBOUND_DETAIL::dated
