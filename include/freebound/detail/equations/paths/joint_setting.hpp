#pragma once

// A JointContract together with what it must know of the model: where each state can go, and the dates.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <vector>

#include "freebound/detail/contracts/joint_contract.hpp"
#include "freebound/detail/pde/lattice.hpp"
#include "freebound/detail/problem/structured_functions.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

using JointEvents = EventsOfDate<double, double, double, double>;
using JointObstacles = Obstacles<double, double, double, double>;
using JointFunction = FunctionRef<double(double, double, double, double)>;

/// One of the states that the contract reads.
struct StateSetting {
  Metric metric{};
  double start = absent;
  double deviation = 0;               ///< its standard deviation at expiry, as a distance in the metric
  Interval domain{absent, absent};    ///< the states that the model allows
  Interval range{absent, absent};     ///< those that paths can plausibly reach
  Interval answered{absent, absent};  ///< those at which an event may read the value held

  /// Returns the state that is so many deviations from another, within the range.
  [[nodiscard]] double away(double from, double deviations) const {
    return start == absent ? absent : range.nearest(metric.moved(from, deviations * deviation));
  }
};

struct JointDate {
  double time;
  JointEvents happening;
  std::array<Span<const Dividend>, pde::most_states> dividends{};
  const PathUpdate* update = nullptr;  ///< It is set if the date's one event does nothing but this.
};

/// The dates point into the contract and into the model's dividends.
struct JointSetting {
  std::shared_ptr<const JointContract> contract;
  std::array<StateSetting, pde::most_states> states{};
  double scale = 1;
  Wanted wanted = Wanted::value;
  std::vector<JointDate> dates{};  ///< from today to expiry, both included

  /// Gives each of the contract's events to the date of a schedule into which its time was merged.
  void set_dates(Array<EventTime> times) {
    for (EventTime& time : times) time.events = 0;
    for (const JointEvent& event : contract->events) ++times[date_of(times, event.time)].events;
    const Array<JointEvents> events = events_by_date(contract->events, times);
    for (std::size_t k = 0, first = 0; k < times.size(); first += times[k++].events) {
      const bool only_updates = times[k].events == 1 && first < contract->updates.size();
      dates.push_back({times[k].time, events[k], {}, only_updates ? &contract->updates[first] : nullptr});
    }
  }

  /// Does the same for the dividends of one state. The schedule must have had their times.
  void set_dividends(std::size_t state, const SpotMarket& market) {
    for (const Dividend& dividend : dividends_until(market, contract->expiry)) {
      Span<const Dividend>& paid = dates[date_of(Span<const JointDate>(dates), dividend.time)].dividends.at(state);
      paid = {paid.empty() ? &dividend : paid.data(), paid.size() + 1};
    }
  }

  [[nodiscard]] pde::States starts() const { return {states[0].start, states[1].start, states[2].start}; }
  [[nodiscard]] pde::States within_domain(const pde::States& point) const {
    return {states[0].domain.nearest(point[0]), states[1].domain.nearest(point[1]), states[2].domain.nearest(point[2])};
  }

  /// Returns the share of a deviation by which a state typically moves in a time.
  [[nodiscard]] double spread(double time) const { return std::sqrt(time / contract->expiry); }

  /// Returns the payoff, which is the value held after the events at expiry.
  [[nodiscard]] double payoff(double x, double y, double z, double path) const {
    const auto [first, second, third] = within_domain({x, y, z});
    return checked_payoff_of(*contract)(first, second, third, path);
  }

  /// Returns the value before the events of date k, at states from which its dividends have been taken.
  [[nodiscard]] double before(std::size_t k, const pde::States& point, double path, JointFunction held) const {
    return dates[k].happening(point[0], point[1], point[2], path, held);
  }

 private:
  template <class Dates>
  [[nodiscard]] std::size_t date_of(const Dates& some, double time) const {
    if (time >= contract->expiry * (1 - same_date)) return some.size() - 1;
    const auto is_due = [=](const auto& date) { return date.time <= time; };
    return static_cast<std::size_t>(std::partition_point(some.begin(), some.end(), is_due) - some.begin()) - 1;
  }
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
