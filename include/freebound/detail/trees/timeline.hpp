#pragma once

// A tree under curves and dividends. Its steps all have the same variance, so that it recombines, and are as long as
// the vol makes them. The lattice is that of the mean step, and each layer moves with the forward.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "freebound/detail/analytic/european.hpp"

namespace freebound::FREEBOUND_DETAIL {

class TreeTimeline {
 public:
  /// The integrals from today, of 1, vol^2, the rate, and the rate less the yield.
  struct Point {
    double time = 0, variance = 0, interest = 0, growth = 0;
  };

  /// `dates` is a schedule of the market.
  TreeTimeline(Span<const EventTime> dates, const SpotMarket& market, const Bump& bump) : points_(1) {
    for (const EventTime& date : dates.subspan(1)) {
      const Point last = points_.back();
      const double length = date.time - last.time;
      const double middle = last.time + length / 2;
      const double rate = market.rate_at(middle, bump);
      points_.push_back({date.time, last.variance + square(market.vol_at(middle, bump)) * length,
                         last.interest + rate * length, last.growth + market.growth_at(middle, bump) * length});
    }
  }

  [[nodiscard]] const Point& expiry() const { return points_.back(); }

  /// The share of all the variance that has passed by one of the dates.
  [[nodiscard]] double share_at(std::size_t date) const { return points_[date].variance / expiry().variance; }

  [[nodiscard]] Point at(double share) const {
    const double variance = share * expiry().variance;
    const Point* const next = std::partition_point(points_.begin() + 1, points_.end() - 1,
                                                   [=](const Point& point) { return point.variance < variance; });
    const Point& last = *(next - 1);
    const double part = (variance - last.variance) / (next->variance - last.variance);
    const auto between = [&](double Point::*field) { return last.*field + part * (next->*field - last.*field); };
    return {between(&Point::time), variance, between(&Point::interest), between(&Point::growth)};
  }

  /// The constants that have the same effect from a share on, until expiry.
  [[nodiscard]] Flat<double> mean_from(double share, double spot) const {
    const Point from = at(share);
    const double length = expiry().time - from.time;
    const double rate = (expiry().interest - from.interest) / length;
    return {spot, length, rate, rate - (expiry().growth - from.growth) / length,
            std::sqrt((expiry().variance - from.variance) / length)};
  }

 private:
  Array<Point> points_;
};

}  // namespace freebound::FREEBOUND_DETAIL
