#pragma once

// The dates of an Asian option, and the expected value of its arithmetic average under curves and dividends.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/contracts/asian.hpp"
#include "freebound/detail/analytic/european.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Returns (e^x - 1) / x, by its series for small x.
template <Differentiable Number>
Number mean_of_exp(const Number& x) {
  constexpr int terms = 15;  // enough for |x| <= 0.5
  if (std::abs(value_of(x)) > 0.5) return (exp(x) - 1) / x;
  Number sum = 1.0;
  for (int k = terms; k > 1; --k) sum = 1 + sum * x * (1.0 / k);
  return sum;
}

/// Returns an Asian's dates up to its horizon. They point into the market's dividends, so the market must outlive them.
inline Array<EventTime> schedule(const AsianTerms& contract, const SpotMarket& market) {
  Array<EventTime> dates;
  add_fixings(dates, contract, contract.expiry);
  return schedule(std::move(dates), contract.horizon(), market);
}

/// How many of an Asian's fixings fall on each of its dates.
inline Array<double> fixings_by_date(const AsianTerms& contract, Span<const EventTime> dates) {
  Array<double> counts(dates.size());
  std::size_t k = 0;
  for (const double time : contract.fixing_times) {
    while (k + 1 < dates.size() && (k == 0 ? time > 0 : time > (dates[k].time + dates[k + 1].time) / 2)) ++k;
    ++counts[k];
  }
  return counts;
}

/// The expected path of the spot, and of the arithmetic mean of the fixings to come.
template <Differentiable Number>
class ForwardMean {
 public:
  /// If `pays_cash` is false, the cash dividends are left out, and every result is proportional to the spot.
  ForwardMean(const AsianTerms& contract, const SpotMarket& market, const Number& spot, const Number& rate_bump,
              bool pays_cash)
      : weight_a_year_(contract.fixings > 0 || contract.expiry == 0 ? 0 : 1 / contract.expiry) {
    constexpr double least_kept = 1e-12;  // keeps the spot positive, so that it can serve as the numeraire
    const Array<EventTime> dates = schedule(contract, market);
    const Array<double> counts = fixings_by_date(contract, dates);
    for (std::size_t k = 0; k < dates.size(); ++k) {
      const double time = dates[k].time;
      Point here{time, spot, contract.fixings == 0 && contract.expiry == 0 ? spot : Number(0.0)};
      if (k > 0) here = moved(points_.back(), time);
      for (const Dividend& dividend : dates[k].dividends) {
        here.spot = pays_cash ? here.spot * (1 - dividend.share) - dividend.cash
                              : here.spot * std::max(1 - dividend.share, least_kept);
        if (value_of(here.spot) < 0) here.spot = 0.0;
      }
      if (counts[k] > 0) here.fixed += here.spot * (counts[k] / contract.fixings);
      here.growth = market.growth((time + dates[std::min(k + 1, dates.size() - 1)].time) / 2) +
                    (market.is_future ? Number(0.0) : rate_bump);
      points_.push_back(here);
    }
  }

  [[nodiscard]] const Number& mean() const { return points_.back().fixed; }
  [[nodiscard]] const Number& last_spot() const { return points_.back().spot; }

  /// Returns the part of the mean that has been fixed by `time`. `middle` is the midpoint of the period between dates
  /// that contains `time`, and settles whether a fixing at exactly that time counts.
  [[nodiscard]] Number fixed_by(double time, double middle) const {
    const Point* const next = std::partition_point(points_.begin() + 1, points_.end(),
                                                   [=](const Point& point) { return point.time < middle; });
    return weight_a_year_ == 0 ? (next - 1)->fixed : moved(*(next - 1), time).fixed;
  }

 private:
  /// The expected spot, and the part of the mean that is fixed, just after a date.
  struct Point {
    double time;
    Number spot, fixed;
    Number growth = 0.0;  // the forward's rate of growth until the next date
  };

  [[nodiscard]] Point moved(const Point& from, double time) const {
    const double span = time - from.time;
    Point to{time, from.spot * exp(from.growth * span), from.fixed};
    if (weight_a_year_ > 0) to.fixed += weight_a_year_ * span * from.spot * mean_of_exp<Number>(from.growth * span);
    return to;
  }

  double weight_a_year_;
  Array<Point> points_;
};

}  // namespace freebound::FREEBOUND_DETAIL
