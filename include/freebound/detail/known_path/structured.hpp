#pragma once

// Prices a Structured or PathStructured contract, whose events and obstacles the caller writes, when the state's path
// is known in advance, as at zero volatility. The method is backward induction by recursion. An event may ask for the
// continuation value at any state, and gets it by following the known path from that state.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>

#include "freebound/detail/known_path/option.hpp"
#include "freebound/detail/numerics/running_integral.hpp"
#include "freebound/detail/pde/period.hpp"
#include "freebound/detail/problem/structured_functions.hpp"

namespace freebound::FREEBOUND_DETAIL {

class CertainStructured {
 public:
  /// The error from sampling finitely many times, where it matters whether the holder or the issuer stops first.
  double race_error = 0;

  /// The contract is on one state, and `lowest` is the lowest that the model allows.
  FREEBOUND_COLD CertainStructured(const JointContract& contract, const SpotMarket& market, double lowest)
      : contract_(contract), market_(market), obstacles_(contract), flow_(contract), lowest_(lowest) {
    constexpr std::size_t most_dates = 1000;  // each date deepens the recursion
    dates_ = schedule(event_dates_of(contract), contract.expiry, market);
    events_ = events_by_date(contract.events, dates_);
    if (dates_.size() > most_dates)
      unsupported("with this spot or vol the path is known, but events has over 1000 dates");
  }

  double operator()(double spot, double rate_bump) {
    rate_bump_ = rate_bump;
    paths_ = 0;
    return before(0, spot, contract_.start);
  }

  [[nodiscard]] Interval allowed(double spot, double path, double time) const {
    return obstacles_.at(spot, absent, absent, path, time);
  }
  [[nodiscard]] double flow(double spot, double path, double time) const {
    return flow_(spot, absent, absent, path, time);
  }

 private:
  /// Returns the value just before date k, for a spot from which that date's dividends are still to be taken.
  FREEBOUND_COLD double before(std::size_t k, double spot, double path) {
    const double value = events_[k](
        after_dividends(spot, dates_[k].dividends), absent, absent, path,
        [&](double x, double /*y*/, double /*z*/, double read) { return after(k, std::max(x, lowest_), read); });
    const double time = k > 0 ? pde::Period{dates_[k].time, dates_[k - 1].time}.inside(dates_[k].time) : 0;
    return allowed(spot, path, time).nearest(value);
  }

  /// Returns the value just after date k.
  FREEBOUND_COLD double after(std::size_t k, double spot, double path) {
    constexpr double most_paths = 1e5;
    if (k + 1 == dates_.size()) return checked_payoff_of(contract_)(spot, absent, absent, path);
    if (++paths_ > most_paths) give_up("the path is known, but the events read the value held too often to follow it");
    const pde::Period period{dates_[k + 1].time, dates_[k].time};
    const double length = period.from - period.to;
    const double rate = market_.rate(period.middle()) + rate_bump_;
    const double growth = market_.growth(period.middle(), rate_bump_);
    const auto paying = [&](double t) {
      return std::exp(-rate * t) * flow(spot * std::exp(growth * t), path, period.inside(period.to + t));
    };
    const RunningIntegral paid = flow_ ? RunningIntegral(paying, length) : RunningIntegral();
    const double value =
        paid(length) + std::exp(-rate * length) * before(k + 1, spot * std::exp(growth * length), path);
    if (!obstacles_.any()) return value;
    return with_stopping(value, length, [&](double t) {
      const Interval now = allowed(spot * std::exp(growth * t), path, period.inside(period.to + t));
      return Interval{paid(t) + std::exp(-rate * t) * now.low, paid(t) + std::exp(-rate * t) * now.high};
    });
  }

  /// Goes back through a period in short intervals. In each, the holder may stop when the floor is worth most, and the
  /// issuer when the cap is worth least. worth(t) gives what stopping at each is worth at the period's start.
  FREEBOUND_COLD double with_stopping(double value, double length, FunctionRef<Interval(double)> worth) {
    constexpr int spells = 8;
    for (int spell = spells; spell-- > 0;) {
      const auto within = [&](double elapsed) { return worth(length * spell / spells + elapsed); };
      const double best_floor = highest_value([&](double t) { return within(t).low; }, length / spells);
      const double best_cap = -highest_value([&](double t) { return -within(t).high; }, length / spells);
      // If the best floor exceeds the best cap, it matters who stops first, so the interval is stepped through finely.
      constexpr int moments = 4096;
      const bool is_race = best_floor > best_cap;
      for (int moment = moments; is_race && moment >= 0; --moment)
        value = within(length / spells * moment / moments).nearest(value);
      if (is_race)
        race_error = std::max(race_error, (best_floor - best_cap) / moments);
      else
        value = Interval{best_floor, best_cap}.nearest(value);
    }
    return value;
  }

  const JointContract& contract_;
  const SpotMarket& market_;
  Obstacles<double, double, double, double> obstacles_;
  Flow<double, double, double, double> flow_;
  double lowest_;
  Array<EventTime> dates_;
  Array<EventsOfDate<double, double, double, double>> events_;
  double rate_bump_ = 0, paths_ = 0;
};

FREEBOUND_COLD inline Sample certain_sample(const JointContract& contract, const SpotMarket& market, double start,
                                            Wanted wanted, bool is_signed) {
  CertainStructured path(contract, market, is_signed ? -max_amount : 0);
  const auto is_stopped = [&](double value) {
    const Interval allowed = path.allowed(start, contract.start, 0);
    return value <= allowed.low || value >= allowed.high;
  };
  Sample sample = certain_sample([&](double spot, double rate_bump) { return path(spot, rate_bump); }, market, start,
                                 contract.expiry, largest_payout_at(contract, start, absent, absent), is_stopped,
                                 wanted, is_signed);
  if (wanted != Wanted::value && contract.expiry > 0 && !is_stopped(sample.value))
    sample.theta -= path.flow(start, contract.start, 0);
  sample.unseen_error += path.race_error;
  return sample;
}

template <OneOf<StructuredTerms, PathTerms> Terms, class Model>
ExactPlan plan(const Terms& contract, const Model& model, const KnownPath& /*method*/, Wanted wanted) {
  const auto along = [&](const JointContract& joint) {
    return certain_sample(joint, certain_market(model), start_of(model), wanted, has_signed_state<Model>);
  };
  if constexpr (std::same_as<Terms, PathTerms>)
    return along(*contract.whole);
  else
    return along(joint_contract<1>(contract, contract.expiry(), contract.payoff));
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
