#pragma once

// Prices a Structured contract, whose events and obstacles the caller writes, when the state's path is known in
// advance, as at zero volatility. The method is backward induction by recursion. An event may ask for the continuation
// value at any state, and gets it by following the known path from that state.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>

#include "freebound/detail/known_path/option.hpp"
#include "freebound/detail/pde/period.hpp"
#include "freebound/detail/problem/structured_functions.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class Terms>
class CertainStructured {
 public:
  /// The error from sampling finitely many times, where it matters whether the holder or the issuer stops first.
  double race_error = 0;

  /// `lowest` is the lowest state that the model allows.
  FREEBOUND_COLD CertainStructured(const Terms& contract, const SpotMarket& market, double lowest)
      : contract_(contract), market_(market), obstacles_(contract), lowest_(lowest) {
    constexpr std::size_t most_dates = 1000;  // each date deepens the recursion
    dates_ = schedule(event_dates_of(contract), contract.expiry(), market);
    events_ = events_by_date(contract.events, dates_);
    if (dates_.size() > most_dates)
      unsupported("with this spot or vol the path is known, but events has over 1000 dates");
  }

  double operator()(double spot, double rate_bump) {
    rate_bump_ = rate_bump;
    paths_ = 0;
    return before(0, spot);
  }

 private:
  /// Returns the value just before date k, for a spot from which that date's dividends are still to be taken.
  FREEBOUND_COLD double before(std::size_t k, double spot) {
    const double value = events_[k](after_dividends(spot, dates_[k].dividends),
                                    [&](double x) { return after(k, std::max(x, lowest_)); });
    const double time = k > 0 ? pde::Period{dates_[k].time, dates_[k - 1].time}.inside(dates_[k].time) : 0;
    return obstacles_.at(spot, time).nearest(value);
  }

  /// Returns the value just after date k.
  FREEBOUND_COLD double after(std::size_t k, double spot) {
    constexpr double most_paths = 1e5;
    if (k + 1 == dates_.size()) return contract_.payoff(spot);
    if (++paths_ > most_paths) give_up("the path is known, but the events read the value held too often to follow it");
    const pde::Period period{dates_[k + 1].time, dates_[k].time};
    const double length = period.from - period.to;
    const double rate = market_.rate(period.middle()) + rate_bump_;
    const double growth = market_.growth(period.middle(), rate_bump_);
    double value = std::exp(-rate * length) * before(k + 1, spot * std::exp(growth * length));
    if (!obstacles_.any()) return value;

    // Go back through the period in short intervals. In each, the holder may stop when the discounted floor is highest,
    // and the issuer when the discounted cap is lowest.
    constexpr int spells = 8;
    for (int spell = spells; spell-- > 0;) {
      const auto allowed = [&](double elapsed) {
        const double t = length * spell / spells + elapsed;
        const Interval now = obstacles_.at(spot * std::exp(growth * t), period.inside(period.to + t));
        return Interval{std::exp(-rate * t) * now.low, std::exp(-rate * t) * now.high};
      };
      const double best_floor = highest_value([&](double t) { return allowed(t).low; }, length / spells);
      const double best_cap = -highest_value([&](double t) { return -allowed(t).high; }, length / spells);
      // If the best floor exceeds the best cap, it matters who stops first, so the interval is stepped through finely.
      constexpr int moments = 4096;
      const bool is_race = best_floor > best_cap;
      for (int moment = moments; is_race && moment >= 0; --moment)
        value = allowed(length / spells * moment / moments).nearest(value);
      if (is_race)
        race_error = std::max(race_error, (best_floor - best_cap) / moments);
      else
        value = Interval{best_floor, best_cap}.nearest(value);
    }
    return value;
  }

  const Terms& contract_;
  const SpotMarket& market_;
  Obstacles<double> obstacles_;
  double lowest_;
  Array<EventTime> dates_;
  Array<EventsOfDate<double>> events_;
  double rate_bump_ = 0, paths_ = 0;
};

template <std::same_as<StructuredTerms> Terms, class Model>
ExactPlan plan(const Terms& contract, const Model& model, const KnownPath& /*method*/, Wanted wanted) {
  const SpotMarket& market = certain_market(model);
  const double start = start_of(model);
  CertainStructured<Terms> path(contract, market, has_signed_state<Model> ? -max_amount : 0);
  const Obstacles<double> obstacles(contract);
  const auto is_stopped = [&](double value) {
    const Interval allowed = obstacles.at(start, 0);
    return value <= allowed.low || value >= allowed.high;
  };
  Sample sample = certain_sample([&](double spot, double rate_bump) { return path(spot, rate_bump); }, market, start,
                                 contract.expiry(), largest_payout(contract, contract.expiry(), start), is_stopped,
                                 wanted, has_signed_state<Model>);
  sample.unseen_error += path.race_error;
  return sample;
}

template <std::same_as<TwoFactor> Model>
bool is_certain(const TwoFactorStructured& contract, const Model& /*model*/) {
  return contract.expiry == 0;
}

/// Prices a contract on two states that expires today. Delta and gamma are by the first state, with the second fixed.
template <std::same_as<TwoFactor> Model>
ExactPlan plan(const TwoFactorStructured& contract, const Model& model, const KnownPath& /*method*/, Wanted wanted) {
  const auto value = [&](double x, double /*rate_bump*/) {
    const double y = model.second.start;
    const double paid = EventsOfDate<double, double>(contract.events)(x, y, checked_payoff_of(contract));
    return Obstacles<double, double>(contract).at(x, y, 0).nearest(paid);
  };
  return certain_sample(
      value, certain_market(model), model.first.start, 0, scale_of(contract, model),
      [](double /*value*/) { return true; }, wanted, has_signed_state<Model>);
}

}  // namespace freebound::FREEBOUND_DETAIL
