#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/contracts/asian.hpp"
#include "freebound/detail/analytic/european.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// (e^x - 1) / x
template <Differentiable Number>
Number mean_of_exp(const Number& x) {
  constexpr int terms = 15;  // enough below a half
  if (std::abs(value_of(x)) > 0.5) return (exp(x) - 1) / x;
  Number sum = 1.0;
  for (int k = terms; k > 1; --k) sum = 1 + sum * x * (1.0 / k);
  return sum;
}

/// An Asian's dates up to its horizon. They refer to the market's dividends.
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
  /// Without `pays_cash` the cash dividends are left out, and all is in proportion to the spot.
  ForwardMean(const AsianTerms& contract, const SpotMarket& market, const Number& spot, const Number& rate_bump,
              bool pays_cash)
      : weight_a_year_(contract.fixings > 0 || contract.expiry == 0 ? 0 : 1 / contract.expiry) {
    constexpr double least_kept = 1e-12;  // so that one can still count in shares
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

  /// The part of the mean that is fixed by a time, in the period that has this middle.
  [[nodiscard]] Number fixed_by(double time, double middle) const {
    const Point* const next = std::partition_point(points_.begin() + 1, points_.end(),
                                                   [=](const Point& point) { return point.time < middle; });
    return weight_a_year_ == 0 ? (next - 1)->fixed : moved(*(next - 1), time).fixed;
  }

 private:
  /// Just after a date.
  struct Point {
    double time;
    Number spot, fixed;
    Number growth = 0.0;  // until the next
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
