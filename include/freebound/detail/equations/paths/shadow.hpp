#pragma once

// A contract with a path variable, or on several assets, has the dates and the barriers of a Structured contract on one
// state. That contract, its "shadow", is what the mesh along that state is laid out for.

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <vector>

#include "freebound/detail/equations/paths/joint_setting.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// The shadow is a weighted sum of the contract along a few lines parallel to one axis, and at a few values of the path
/// variable: several labels, or the number that the variable has if the states stay where they are today.
class Shadow {
 public:
  /// Each of the `lines` gives the other states.
  Shadow(const JointContract& contract, const pde::States& starts, std::size_t axis, Array<pde::States> lines)
      : contract_(contract), axis_(axis), lines_(std::move(lines)) {
    double path = contract.start;
    for (std::size_t first = 0, end = 0; first < contract.events.size(); first = end) {
      const double time = contract.events[first].time;
      while (end < contract.events.size() && contract.events[end].time == time) ++end;
      check_events_at_once(end - first, time);
      const JointEvents events(Span<const JointEvent>(contract.events).subspan(first, end - first));
      dates_.push_back({time, events, path});
      events(starts[0], starts[1], starts[2], dates_.back().path,
             [&](double /*x*/, double /*y*/, double /*z*/, double read) {
               path = read;
               return 1.0;
             });
    }
    dates_.push_back({max_amount, {}, path});
  }

  /// The result refers to this object. Events at expiry become part of its payoff.
  [[nodiscard]] StructuredTerms terms(JointFunction payoff) const {
    const bool ends_with_event = dates_.size() > 1 && dates_[dates_.size() - 2].time == contract_.expiry;
    const std::size_t count = dates_.size() - (ends_with_event ? 2 : 1);
    const auto paid = [this, payoff, last = &dates_[count]](double state) {
      return sum(state, last->path, [&](auto... all) { return last->events(all..., payoff); });
    };
    StructuredTerms shadow{{PayoffFunction::calling(paid), European{contract_.expiry}}, {}, {}, {}, {}};
    for (const Date& date : Span<const Date>(dates_).first(count))
      shadow.events.push_back(
          {date.time, [this, &date](double state, const Continuation& held) { return before(date, state, held); }});
    if (contract_.floor) shadow.floor = [this](double state, double time) { return allowed(state, time).low; };
    if (contract_.cap) shadow.cap = [this](double state, double time) { return allowed(state, time).high; };
    if (contract_.flow) {
      shadow.flow = [this](double state, double time) {
        return sum(state, path_at(time),
                   [&](auto... all) { return Flow<double, double, double, double>(contract_)(all..., time); });
      };
    }
    return shadow;
  }

 private:
  struct Date {
    double time;
    JointEvents events;
    double path;  // before them
  };

  [[nodiscard]] double path_at(double time) const {
    return std::partition_point(dates_.begin(), dates_.end() - 1, [=](const Date& date) { return date.time < time; })
        ->path;
  }

  /// Calls visit(x, y, z, path) for each line and each value of the variable.
  template <class Visit>
  void for_each_point(double state, double path, const Visit& visit) const {
    constexpr std::size_t most_labels = 6;
    const std::size_t labels = std::clamp<std::size_t>(contract_.labels, 1, most_labels);
    for (pde::States point : lines_) {
      point.at(axis_) = state;
      for (std::size_t k = 0; k < labels; ++k) {
        const std::size_t label = labels > 1 ? k * (contract_.labels - 1) / (labels - 1) : 0;
        visit(point[0], point[1], point[2], contract_.labels > 0 ? static_cast<double>(label) : path);
      }
    }
  }

  /// Unequal weights keep two breaks from cancelling.
  [[nodiscard]] double sum(double state, double path, JointFunction f) const {
    double total = 0;
    double weights = 0;
    double weight = 1;
    for_each_point(state, path, [&](auto... all) {
      total += (weight *= 0.83) * f(all...);
      weights += weight;
    });
    return total / weights;
  }

  /// The value held stands in for that at every label, but differs from one to the next, so that a change of label
  /// shows as a jump. A kink in a number moves with that number, and is left out.
  [[nodiscard]] double before(const Date& date, double state, const Continuation& held) const {
    if (contract_.is_transparent) return held(state);
    return sum(state, date.path, [&](auto... all) {
      return date.events(all..., [&](double x, double y, double z, double read) {
        return held(std::array{x, y, z}.at(axis_)) *
               (contract_.labels > 0 ? 1 - 0.3 * read / static_cast<double>(contract_.labels) : 1);
      });
    });
  }

  [[nodiscard]] Interval allowed(double state, double time) const {
    Interval tightest{-infinite, infinite};
    for_each_point(state, path_at(time), [&](auto... all) {
      const Interval own = JointObstacles(contract_).at(all..., time);
      tightest = {std::max(tightest.low, own.low), std::min(tightest.high, own.high)};
    });
    return tightest;
  }

  const JointContract& contract_;
  std::size_t axis_;
  Array<pde::States> lines_;
  std::vector<Date> dates_;  // with one more at the end, which has no events
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
