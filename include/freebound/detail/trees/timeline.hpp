#pragma once

// Maps a tree's steps to calendar time when the rate, yield or volatility is a curve. Every step has the same variance,
// so that the tree recombines, and so a step is shorter where the volatility is higher. The lattice is built for the
// average step, and each layer is then shifted to follow the forward. A `share` below is a fraction of the total
// variance to expiry, which is also a fraction of the steps.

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

  /// `dates` runs from today to expiry, and must include every time at which one of the market's curves steps.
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

  /// The fraction of the total variance that has accrued by the date with this index.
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

  /// Returns the constant coefficients that are equivalent to the curves from `share` until expiry.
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
