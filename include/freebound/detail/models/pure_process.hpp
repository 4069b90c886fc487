#pragma once

// Writes a spot that pays cash dividends as
//
//     S(t) = floor(t) + scale(t) X(t),
//
// where the floor is the value of the dividends still to come, and the "pure process" X is a martingale that starts
// at 1. Any distribution of X then gives the right forwards and no arbitrage. Volatility surfaces are fitted in terms
// of X.
//
// H. Buehler, "Volatility and dividends", 2010, SSRN 1141877.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/models/local_vol.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The map S = floor + scale X at one time.
struct SpotMap {
  double floor, scale;

  [[nodiscard]] double forward() const { return floor + scale; }
  [[nodiscard]] double pure(double spot) const { return (spot - floor) / scale; }
};

class PureProcess {
 public:
  /// Each cash dividend after `horizon` is replaced by the proportional dividend that leaves the same forward.
  PureProcess(const Underlying& asset, double horizon)
      : market_(spot_model({asset.spot, asset.rate, asset.yield, 0.0, asset.dividends}, Lognormal{})) {
    check_positive("spot", market_.spot);
    double left = market_.spot;
    double kept = 1;
    for (Dividend& dividend : market_.dividends) {
      kept *= 1 - dividend.share;
      const double present = dividend.cash * std::exp(-market_.growth_until(dividend.time)) / kept;
      if (!(kept > 0 && present < left))
        refuse("the last time in dividends", dividend.time, "before they have paid out the whole spot");
      if (dividend.time > horizon * (1 + same_date)) {
        dividend = {.time = dividend.time, .share = 1 - (1 - dividend.share) * (1 - present / left)};
        kept *= 1 - present / left;
      } else {
        left -= present;
      }
      after_.push_back({kept, left});
    }
  }

  [[nodiscard]] const SpotMarket& market() const { return market_; }

  /// Returns the map at a time, just after any dividends paid then.
  [[nodiscard]] SpotMap at(double time) const {
    const std::vector<Dividend>& all = market_.dividends;
    const auto is_paid = [=](const Dividend& dividend) { return dividend.time <= time * (1 + same_date); };
    const auto paid = static_cast<std::size_t>(std::partition_point(all.begin(), all.end(), is_paid) - all.begin());
    const Account now = paid > 0 ? after_[paid - 1] : Account{1, market_.spot};
    const double pure = after_.empty() ? market_.spot : after_.back().left;
    const double growth = now.kept * std::exp(market_.growth_until(time));
    return {growth * (now.left - pure), growth * pure};
  }

  [[nodiscard]] double discount(double time) const { return std::exp(-integral(market_.rate, time)); }

 private:
  struct Account {
    double kept;  ///< the share of the spot that the proportional dividends so far have left
    double left;  ///< today's spot, less the value today of the cash dividends so far
  };

  SpotMarket market_;
  Array<Account> after_;  // the account after each dividend
};

}  // namespace freebound::FREEBOUND_DETAIL
