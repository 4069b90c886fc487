#pragma once

// Finds the range of the moneyness m that matters on each date, before Sweep goes back through the dates. The range
// tells the sweep where to tabulate values, and how likely a path is to meet an error made at a given x = ln m.
//
// Each end of the range is an envelope that lies a given number of standard deviations of x from the centre, so it
// moves out like the square root of the variance, and it drops with each dividend. A path that stays within that many
// deviations cannot cross it.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "freebound/detail/integral/dated/dated_put.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

/// Where the paths are at the end of a period, before its dividends.
struct Reach {
  double lowest, highest;  ///< the range of m over the paths that matter
  double centre;           ///< the central m of the paths from the spot or the strike, whichever is lower
  double variance;         ///< the variance of x since today
};

class Survey {
 public:
  bool wants_boundary = false;  ///< Today's exercise boundary is to be reported, wherever it is.

  FREEBOUND_NOINLINE void take(const DatedPut& put, double deviations) {
    has_choice_ = put.has_choice();
    reach_.make_room(put.periods.size());
    look_forward(put, deviations);
    look_back(put, deviations);
    follows_boundary_ = false;
    for (const Period& period : put.periods) follows_boundary_ |= put.is_american && period.market.gain()(floor_) > 0;
  }

  const Reach& operator[](std::size_t period) const { return reach_[period]; }

  /// The lowest moneyness at which values are needed. An exercise boundary may lie anywhere above floor(), and needs
  /// the values around it.
  [[nodiscard]] double lowest_covered(std::size_t period) const { return has_choice_ ? floor_ : reach_[period].lowest; }

  /// The lowest moneyness at which the values must be fully accurate.
  [[nodiscard]] double lowest_that_counts(std::size_t period) const {
    return wants_boundary ? lowest_covered(period) : max(reach_[period].lowest, lowest_covered(period));
  }

  [[nodiscard]] double variance_before(std::size_t period) const {
    return period > 0 ? reach_[period - 1].variance : 0;
  }

  /// The moneyness below which exercise is ignored.
  [[nodiscard]] double floor() const { return floor_; }
  /// Whether exercise between dates may pay anywhere above floor().
  [[nodiscard]] bool follows_boundary() const { return follows_boundary_; }

  /// Whether today's boundary is so far above floor() that ignoring exercise below the floor cannot have moved it.
  [[nodiscard]] bool trusts(double boundary) const {
    return boundary > floor_ * std::exp(std::sqrt(reach_.back().variance));
  }

  /// The chance of being above a moneyness at the end of a period, if no dividend comes before.
  [[nodiscard]] double chance_above(std::size_t period, double moneyness) const {
    const Reach& reach = reach_[period];
    return is_below_strike_ ? normal_cdf(std::log(reach.centre / moneyness) / std::sqrt(reach.variance)) : 1;
  }

  /// Bounds the value of a kink that is ignored because it lies below the period's range, which extends `deviations`
  /// standard deviations. Returns zero for any other kink.
  [[nodiscard]] double cut_off_below(std::size_t period, double kink, double deviations) const {
    const Reach& reach = reach_[period];
    if (!(kink > 0 && kink <= reach.lowest)) return 0;
    const double deviation = std::sqrt(reach.variance);
    const double distance = deviations + std::log(reach.lowest / kink) / deviation;
    return kink * deviation / distance * normal_cdf(-distance);
  }

  /// Roughly the chance that a path gets as low as x by the end of a period. Errors made at x are weighted by it.
  /// `left_out` is the variance of the last part of the period, if that does not count.
  [[nodiscard]] double exposure(std::size_t period, double x, double left_out = 0) const {
    // Even a distant boundary must be roughly right, and today's must be right to a thousandth if it is reported.
    constexpr double lowest_of_interest = -4;
    const bool has_island_today = period == 0 && left_out > 0;  // Then no boundary is reported.
    const double least = wants_boundary && period <= 1 && !has_island_today && x > lowest_of_interest ? 0.05 : 1e-6;
    const double distance = max(std::log(min(reach_[period].centre, start_)) - x, 0.0);
    return max(std::exp(-square(distance) / (2 * max(reach_[period].variance - left_out, min_amount))), least);
  }

 private:
  void look_forward(const DatedPut& put, double deviations) {
    const auto [spot, highest] = put.starts;
    is_below_strike_ = highest < 1 && put.has_one_start();
    // A cash dividend can take the whole spot. Far below the dividend's size, the value is almost that at a zero spot.
    const double least = std::exp(-deviations) * min(put.least_cash_drop(), spot);
    // An exercise boundary lies below the strike, so the paths from there count too.
    floor_ = start_ = min(spot, 1.0);
    double below_both = start_;
    Reach now{spot, put.has_choice() ? max(highest, 1.0) : highest, start_, 0};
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

  /// Lowers the top of each range to the highest moneyness from which a path can still come back to the strike. Above
  /// that the put is worthless.
  void look_back(const DatedPut& put, double deviations) {
    double highest = 1;
    double variance = 0;
    for (std::size_t k = reach_.size(); k-- > 0;) {
      const Period& period = put.periods[k];
      const double before = period.drop.before(highest);
      variance /= square(max(period.drop.elasticity(before), 1.0));  // a cash dividend compresses later moves in x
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
  bool is_below_strike_ = false;  // There is one start, and it is in the money.
  bool has_choice_ = false, follows_boundary_ = false;
};

}  // namespace freebound::FREEBOUND_DETAIL::dated
