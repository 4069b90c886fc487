#pragma once

// Prices an option when the spot's path is known in advance, as at zero volatility. The spot grows along its forward
// and drops at each dividend, and the holder takes the best discounted payout that exercise and the barriers allow.

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "freebound/detail/numerics/roots.hpp"
#include "freebound/detail/problem/kinks.hpp"
#include "freebound/detail/problem/schedule.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Follows the path from today to expiry on construction, and keeps the best discounted payout.
class CertainPath {
 public:
  CertainPath(const OptionTerms& contract, const SpotMarket& market, double spot, double rate_bump)
      : contract_(contract), spot_(spot), alive_(!contract.knocks_in()) {
    double time = 0;
    double outer_cost = 0;
    for (const EventTime& date : schedule(dates_of(contract), contract.expiry(), market)) {
      const double middle = (time + date.time) / 2;
      is_watched_ = contract.is_watched_at(middle);
      drift(date.time - time, market.growth(middle, rate_bump), market.rate(middle) + rate_bump);
      pass(date);
      if (date.outer) outer_cost = contract.outer->strike * discount_;
      time = date.time;
    }
    if (!over_) offer(alive_ ? contract.payoff(spot_) : contract.barrier.rebate);
    if (contract.outer) best_ = std::max(contract.outer->side * (best_ - outer_cost), 0.0);
  }

  [[nodiscard]] double value() const { return best_; }

 private:
  /// Returns the larger of two values, but propagates a NaN or infinity from a path that has overflowed.
  static double better(double a, double b) { return is_finite(a + b) ? std::max(a, b) : a + b; }

  void offer(double payout) { best_ = better(best_, discount_ * payout); }

  void touch() {
    if (contract_.knocks_in()) {
      alive_ = true;
    } else if (!over_) {
      offer(contract_.barrier.rebate);
      over_ = true;
    }
  }

  void pass(const EventTime& date) {
    spot_ = after_dividends(spot_, date.dividends);
    if ((date.fixing || is_watched_) && contract_.is_beyond_barrier(spot_)) touch();
    if (date.exercise && alive_ && !over_) offer(contract_.payoff(spot_));
  }

  /// Moves on by `span` years, and handles any barrier that is touched on the way.
  void drift(double span, double growth, double rate) {
    const std::optional<double>& ahead = growth > 0 ? contract_.barrier.upper : contract_.barrier.lower;
    if (is_watched_ && ahead && !contract_.is_beyond_barrier(spot_) &&
        contract_.is_beyond_barrier(spot_ * std::exp(growth * span))) {
      const double until_hit = std::log(*ahead / spot_) / growth;
      glide(until_hit, growth, rate);
      touch();
      span -= until_hit;
    }
    glide(span, growth, rate);
  }

  /// Moves on by `span` years with no barrier on the way, allowing for exercise at any time if the contract does.
  void glide(double span, double growth, double rate) {
    if (alive_ && !over_ && is_exercisable_any_time(contract_.exercise)) offer(best_on_the_way(span, growth, rate));
    spot_ *= std::exp(growth * span);
    discount_ *= std::exp(-rate * span);
  }

  [[nodiscard]] FREEBOUND_COLD double best_on_the_way(double span, double growth, double rate) const {
    const auto payout = [&](double t) { return std::exp(-rate * t) * contract_.payoff(spot_ * std::exp(growth * t)); };
    const double end = spot_ * std::exp(growth * span);
    double best = better(payout(0), payout(span));
    if (end == spot_ || !is_finite(best)) return best;
    if (contract_.payoff.is_vanilla()) {
      // A discounted call or put is stationary only where the spot is K r/q.
      const double turn =
          std::log(contract_.payoff.pieces().front().strike * rate / ((rate - growth) * spot_)) / growth;
      return is_finite(turn) && turn > 0 && turn < span ? std::max(best, payout(turn)) : best;
    }
    best = highest_value(payout, span);
    for (const double kink : kinks_of(contract_.payoff, {std::min(spot_, end), std::max(spot_, end)})) {
      best = std::max(best, std::pow(kink / spot_, -rate / growth) * contract_.payoff(kink));
    }
    return best;
  }

  const OptionTerms& contract_;
  double spot_;
  double discount_ = 1;
  double best_ = -std::numeric_limits<double>::max();
  bool alive_;
  bool over_ = false, is_watched_ = false;
};

}  // namespace freebound::FREEBOUND_DETAIL
