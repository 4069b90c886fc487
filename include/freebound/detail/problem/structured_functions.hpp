#pragma once

// Wraps the functions that a caller supplies in a Structured or TwoFactorStructured contract: the payoff, the events,
// the running payment, and the obstacles (the floor and cap on the value). The wrappers check each result, and their
// errors name the state and time at which a function went wrong.

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "freebound/contracts/structured.hpp"
#include "freebound/detail/core/no_obstacle.hpp"
#include "freebound/detail/numerics/time_scan.hpp"
#include "freebound/detail/problem/schedule.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The events that fall on one date. This is a view into the contract's list of events, which is in order of time.
template <class... State>
class EventsOfDate {
 public:
  EventsOfDate() = default;
  explicit EventsOfDate(Span<const BasicEvent<State...>> events) : events_(events) {}

  [[nodiscard]] bool empty() const { return events_.empty(); }

  /// Returns the value just before the first event, given the value `later` just after the last.
  double operator()(State... point, FunctionRef<double(State...)> later) const {
    if (empty()) return later(point...);
    const auto held = [&](State... other) {
      if (!(is_finite(other) && ...))
        refuse(where("the state that an event reads", point...), unset, "a finite number");
      return events_.size() == 1 ? later(other...) : EventsOfDate(events_.subspan(1))(other..., later);
    };
    const double value = events_.front().value(point..., BasicContinuation<State...>(held));
    if (!is_finite(value)) refuse(where("the value of an event", point...), value, "a finite number");
    return value;
  }

 private:
  [[nodiscard]] FREEBOUND_COLD std::string where(std::string_view what, State... point) const {
    return located(what, std::array{point...}, events_.front().time);
  }

  Span<const BasicEvent<State...>> events_;
};

inline void check_events_at_once(std::size_t count, double time) {
  constexpr std::size_t most_at_once = 100;  // This limits the recursion, since each event calls the next.
  if (count > most_at_once)
    refuse("the number of events at time " + text(time), static_cast<double>(count), "100 or less");
}

/// Splits a contract's events into one group for each date of a schedule.
template <class... State>
Array<EventsOfDate<State...>> events_by_date(const std::vector<BasicEvent<State...>>& events,
                                             const Array<EventTime>& dates) {
  Array<EventsOfDate<State...>> result;
  Span<const BasicEvent<State...>> rest(events);
  for (const EventTime& date : dates) {
    check_events_at_once(date.events, date.time);
    result.push_back(EventsOfDate<State...>(rest.first(date.events)));
    rest = rest.subspan(date.events);
  }
  return result;
}

/// Replaces an absent floor or cap by a distant but finite number, so that a scan for kinks and jumps can see where the
/// obstacle begins. `allowed` runs from the floor to the cap, and `scale` is a typical value of the contract.
inline Interval made_finite(Interval allowed, double scale) {
  constexpr double distant = 10;
  if (allowed.low == pde::no_obstacle) allowed.low = std::min(allowed.high, 0.0) - distant * scale;
  if (allowed.high == -pde::no_obstacle) allowed.high = std::max(allowed.low, 0.0) + distant * scale;
  return allowed;
}

/// Returns the times at which f(point..., time) has a kink or jump, at any of the given points.
template <std::size_t States, class Function>
Array<double> steps_in_time(Span<const std::array<double, States>> points, double expiry, const Function& f) {
  TimeScan scan;
  const auto weighted_sum = [&](double time) {
    double sum = 0;
    double weight = 1;
    // Unequal weights keep two steps from cancelling.
    for (const auto& point : points)
      sum += (weight *= 0.93) * std::apply([&](auto... x) { return f(x..., time); }, point);
    return sum;
  };
  scan.add(weighted_sum, expiry);
  return scan.breaks;
}

/// A contract's floor and cap. An absent floor reads as no_obstacle, and an absent cap as its negative. The cap is
/// never below the floor.
template <class... State>
class Obstacles {
  template <class>
  using Line = StridedInput;

 public:
  template <class Contract>
  explicit Obstacles(const Contract& contract) : floor_(contract.floor), cap_(contract.cap) {}

  [[nodiscard]] bool any() const { return floor_ || cap_; }
  [[nodiscard]] bool has_cap() const { return static_cast<bool>(cap_); }

  /// Writes the floor at `size` points, and the cap too if the contract has one.
  void fill(std::size_t size, const Line<State>&... states, double time, StridedOutput floor, StridedOutput cap) const {
    if (floor_) floor_.fill(size, states..., time, floor);
    if (cap_) cap_.fill(size, states..., time, cap);
    for (std::size_t i = 0; i < size; ++i) {
      if (floor_ && (is_nan(floor[i]) || floor[i] > max_amount))
        refuse(located("floor", std::array{states[i]...}, time), floor[i], "a number up to 1e50, or minus infinity");
      if (!floor_ || floor[i] < -max_amount) floor[i] = pde::no_obstacle;
      if (!cap_) continue;
      if (is_nan(cap[i]) || cap[i] < -max_amount)
        refuse(located("cap", std::array{states[i]...}, time), cap[i], "a number from -1e50, or infinity");
      cap[i] = cap[i] > max_amount ? -pde::no_obstacle : std::max(cap[i], floor[i]);
    }
  }

  /// Returns the interval from the floor to the cap at one point.
  [[nodiscard]] Interval at(State... point, double time) const {
    Interval allowed{pde::no_obstacle, -pde::no_obstacle};
    fill(1, Line<State>{&point}..., time, {&allowed.low}, {&allowed.high});
    return allowed;
  }

  /// Adds to `dates` each time at which the floor or cap has a kink or jump in time, at any of the given points.
  void add_steps(Array<EventTime>& dates, Span<const std::array<double, sizeof...(State)>> points, double expiry,
                 double scale) const {
    const auto both = [&](State... x, double time) {
      const Interval allowed = made_finite(at(x..., time), scale);
      return allowed.low + 0.61 * allowed.high;
    };
    if (!any()) return;
    for (const double time : steps_in_time(points, expiry, both))
      dates.push_back({.time = time, .obstacles_step = true});
  }

 private:
  const BasicStateFunction<State...>&floor_, &cap_;
};

/// A contract's running payment.
template <class... State>
class Flow {
 public:
  template <class Contract>
  explicit Flow(const Contract& contract) : rate_(contract.flow) {}

  explicit operator bool() const { return static_cast<bool>(rate_); }

  /// Returns what is paid a year at a point and a time.
  double operator()(State... point, double time) const {
    const double rate = rate_ ? rate_(point..., time) : 0;
    if (!(std::abs(rate) <= max_amount) || !is_finite(rate))
      refuse(located("flow", std::array{point...}, time), rate, "a finite number");
    return rate;
  }

  /// Adds to `dates` each time at which the payment has a kink or jump in time, at any of the given points.
  void add_steps(Array<EventTime>& dates, Span<const std::array<double, sizeof...(State)>> points,
                 double expiry) const {
    if (!rate_) return;
    for (const double time : steps_in_time(points, expiry, *this)) dates.push_back({.time = time});
  }

 private:
  const BasicStateFunction<State...>& rate_;
};

/// Returns the payoff as a function that refuses a payout which is not finite. It refers to the contract.
template <class... State>
auto checked_payoff_of(const BasicStructured<State...>& contract) {
  return [&contract](State... point) {
    const double payout = contract.payoff(point...);
    if (!is_finite(payout)) refuse(located("payoff", std::array{point...}, contract.expiry), payout, "a finite number");
    return payout;
  };
}

/// Returns a weighted sum of the payoff and of a few of the events, in which their narrow features show. `held` stands
/// in for the value held.
template <class... State>
double sum_of_payouts(const BasicStructured<State...>& contract, const BasicContinuation<State...>& held,
                      State... point) {
  constexpr std::size_t most_events = 12;
  const std::size_t count = contract.events.size();
  double sum = contract.payoff(point...);
  double weight = 1;
  // The stride is odd, so that it meets both of two kinds of event that alternate.
  for (std::size_t k = 0; k < count; k += (count / most_events) | 1U)
    sum += (weight *= 0.93) * contract.events[count - 1 - k].value(point..., held);
  return sum;
}

template <class Contract>
Array<EventTime> event_dates_of(const Contract& contract) {
  Array<EventTime> dates;
  for (const auto& event : contract.events) dates.push_back({.time = event.time, .events = 1});
  return dates;
}

}  // namespace freebound::FREEBOUND_DETAIL
