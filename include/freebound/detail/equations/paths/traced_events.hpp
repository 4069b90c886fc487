#pragma once

// Applies a date's dividends, events and obstacles at one point, and notes enough of what they did to show where their
// result has a kink or a jump (a "break"). The "value held" is the value just after the date.

#include <algorithm>
#include <cstddef>

#include "freebound/detail/equations/paths/joint_setting.hpp"
#include "freebound/detail/pde/period.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// What the events did at one point. Their value is smooth wherever this stays the same, unless an event has a break in
/// its own arithmetic.
struct Trace {
  std::size_t hash = 0, reads = 0;
  double last_found = 0;
  bool is_plain = true;  ///< They read only what lies on the node itself.

  void add(std::size_t item) { hash = hash * 1000003 + item + 1; }
};

class TracedEvents {
 public:
  /// The setting must outlive this object.
  TracedEvents(const JointSetting& setting, std::size_t k)
      : setting_(setting),
        date_(setting.dates[k]),
        obstacles_(*setting.contract),
        time_(k > 0 ? pde::Period{date_.time, setting.dates[k - 1].time}.inside(date_.time) : 0),
        is_expiry_(k + 1 == setting.dates.size()),
        has_dividends_(std::any_of(date_.dividends.begin(), date_.dividends.end(),
                                   [](const auto& paid) { return !paid.empty(); })) {}

  /// Returns the value just before the date, with a label that changes at each break that its trace shows.
  /// held(states, path, trace) gives the value held.
  template <class Held>
  [[nodiscard]] FREEBOUND_INLINE pde::Labelled operator()(const pde::States& states, double path,
                                                          const Held& held) const {
    Trace trace;
    const pde::States point = setting_.within_domain(states);
    pde::States ex = point;
    for (std::size_t a = 0; has_dividends_ && a < ex.size(); ++a) {
      if (!date_.dividends[a].empty()) trace.add((ex[a] = after_dividends(ex[a], date_.dividends[a])) == 0 ? 1 : 0);
    }
    double value = date_.happening(ex[0], ex[1], ex[2], path, [&](double x, double y, double z, double read) {
      ++trace.reads;
      trace.add(read == path ? 1 : 0);
      return trace.last_found = held({x, y, z}, read, trace);
    });
    const bool is_passed_on = trace.reads == 1 && value == trace.last_found;
    const bool is_telling = setting_.contract->is_transparent ||
                            (!is_expiry_ && is_passed_on && (trace.is_plain || date_.happening.empty()));
    trace.add((is_passed_on ? 1U : 0U) + (value == 0 ? 2U : 0U));
    if (obstacles_.any()) {
      const Interval allowed = obstacles_.at(point[0], point[1], point[2], path, time_);
      // A value that only rests on an obstacle leaves it smoothly, and has no break there.
      if (!(is_passed_on && trace.is_plain && !is_expiry_))
        trace.add(value < allowed.low ? 1 : (value > allowed.high ? 2 : 0));
      value = allowed.nearest(value);
    }
    return {value, 2 * pde::telling_label * trace.hash + (is_telling ? pde::telling_label : 0)};
  }

 private:
  const JointSetting& setting_;
  const JointDate& date_;
  JointObstacles obstacles_;
  double time_;  // at which the obstacles are read
  bool is_expiry_, has_dividends_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
