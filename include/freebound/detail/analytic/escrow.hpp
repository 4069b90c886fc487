#pragma once

// The escrowed dividend model splits the spot into the present value of the cash dividends up to expiry, which is
// riskless, and a remainder that is lognormal. This file values the riskless part.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "freebound/detail/analytic/european.hpp"
#include "freebound/models/escrowed.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The value, at any time before expiry, of the cash dividends that are still to be paid by expiry.
class EscrowAccount {
 public:
  /// Keeps a pointer to the market, which must outlive the account.
  EscrowAccount(const SpotMarket& market, double expiry)
      : market_(&market), dividends_(dividends_until(market, expiry)) {
    dues_.resize(dividends_.size());
    Due later;
    for (std::size_t k = dividends_.size(); k-- > 0;) {
      const Dividend& dividend = dividends_[k];
      const double paid = dividend.cash * std::exp(-market.growth_until(dividend.time));
      // The amount set aside is grossed up, so that enough is left after a proportional dividend.
      const double gross = dividend.share < 1 ? 1 / (1 - dividend.share) : 0;
      dues_[k] = later = {gross * (later.worth + paid), gross * (later.duration + paid * dividend.time)};
    }
    if (!dues_.empty() && dues_.front().worth > 0 && dues_.front().worth >= market.spot)
      refuse("the value of dividends", dues_.front().worth, joined({"below the spot, ", text(market.spot)}));
  }

  /// Returns the value at `time`. `middle` is the midpoint of the period between dates that contains `time`, and
  /// settles whether a dividend at exactly that time is still to come.
  [[nodiscard]] double worth(double time, double middle, double rate_bump) const {
    const Dividend* const next = std::partition_point(dividends_.begin(), dividends_.end(),
                                                      [=](const Dividend& dividend) { return dividend.time < middle; });
    if (next == dividends_.end()) return 0;
    const Due& due = dues_[static_cast<std::size_t>(next - dividends_.begin())];
    return (due.worth - rate_bump * due.duration) * std::exp(market_->growth_until(time) + rate_bump * time);
  }

  template <Differentiable Number>
  [[nodiscard]] Number worth_today() const {
    if (dues_.empty()) return 0.0;
    return dues_.front().worth * (1 + market_->growth(0) * variable<Number>(0, along_time)) -
           dues_.front().duration * variable<Number>(0, along_rate);
  }

 private:
  /// Today's value of one dividend and all later ones, and minus its derivative with respect to the rate.
  struct Due {
    double worth = 0, duration = 0;
  };

  const SpotMarket* market_;
  Span<const Dividend> dividends_;
  Array<Due> dues_;
};

}  // namespace freebound::FREEBOUND_DETAIL
