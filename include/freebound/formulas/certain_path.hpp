#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "freebound/formulas/calendar.hpp"
#include "freebound/numerics/roots.hpp"

namespace freebound::detail {

/// The value of a claim when the spot's path is known: the best discounted payout along that path.
template <class Form>
class CertainPath {
 public:
  CertainPath(const Claim<Form>& claim, const Equity& market, double spot, double rate_shift)
      : claim_(claim), spot_(spot), alive_(!claim.knocks_in()) {
    double time = 0;
    double overlay_cost = 0;
    for (const Date& date : calendar(claim, market)) {
      const double rate = market.rate((time + date.time) / 2) + rate_shift;
      drift(date.time - time, rate - market.yield((time + date.time) / 2), rate);
      pass(date);
      if (date.overlay) overlay_cost = claim.overlay->strike * discount_;
      time = date.time;
    }
    if (!over_) offer(alive_ ? claim.payoff(spot_) : claim.barrier.rebate);
    if (claim.overlay) best_ = std::max(claim.overlay->side * (best_ - overlay_cost), 0.0);
  }

  [[nodiscard]] double value() const { return best_; }

 private:
  /// NaN, from a path that has overflowed, is never passed over.
  static double better(double a, double b) { return is_finite(a + b) ? std::max(a, b) : a + b; }

  void offer(double payout) { best_ = better(best_, discount_ * payout); }

  void touch() {
    if (claim_.knocks_in()) {
      alive_ = true;
    } else if (!over_) {
      offer(claim_.barrier.rebate);
      over_ = true;
    }
  }

  void pass(const Date& date) {
    spot_ = after_dividends(spot_, date.dividends);
    if ((date.fixing || claim_.is_watched_always()) && claim_.is_beyond_barrier(spot_)) touch();
    if (date.exercise && alive_ && !over_) offer(claim_.payoff(spot_));
  }

  /// Moves on by `span` years, stopping on the way at a barrier.
  void drift(double span, double growth, double rate) {
    const std::optional<double>& ahead = growth > 0 ? claim_.barrier.upper : claim_.barrier.lower;
    if (claim_.is_watched_always() && ahead && !claim_.is_beyond_barrier(spot_) &&
        claim_.is_beyond_barrier(spot_ * std::exp(growth * span))) {
      const double until_hit = std::log(*ahead / spot_) / growth;
      glide(until_hit, growth, rate);
      touch();
      span -= until_hit;
    }
    glide(span, growth, rate);
  }

  void glide(double span, double growth, double rate) {
    if (alive_ && !over_ && is_exercisable_any_time(claim_.exercise)) offer(best_on_the_way(span, growth, rate));
    spot_ *= std::exp(growth * span);
    discount_ *= std::exp(-rate * span);
  }

  [[nodiscard]] double best_on_the_way(double span, double growth, double rate) const {
    const auto payout = [&](double t) { return std::exp(-rate * t) * claim_.payoff(spot_ * std::exp(growth * t)); };
    const double end = spot_ * std::exp(growth * span);
    double best = better(payout(0), payout(span));
    if (end == spot_ || !is_finite(best)) return best;
    if constexpr (std::same_as<Form, Legs>) {
      // A discounted call or put is stationary only where the spot is K r/q.
      const double turn = std::log(claim_.payoff.front().strike * rate / ((rate - growth) * spot_)) / growth;
      if (claim_.payoff.is_vanilla())
        return is_finite(turn) && turn > 0 && turn < span ? std::max(best, payout(turn)) : best;
    }
    best = highest_value(payout, span);
    for (const double kink : claim_.payoff.kinks(std::min(spot_, end), std::max(spot_, end))) {
      best = std::max(best, std::pow(kink / spot_, -rate / growth) * claim_.payoff(kink));
    }
    return best;
  }

  const Claim<Form>& claim_;
  double spot_;
  double discount_ = 1;
  double best_ = -std::numeric_limits<double>::max();
  bool alive_;
  bool over_ = false;
};

}  // namespace freebound::detail
