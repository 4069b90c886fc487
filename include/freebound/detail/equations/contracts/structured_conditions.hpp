#pragma once

// The terminal values, events, obstacles and flow of a Structured contract, which the caller writes as functions of one
// state. The "value held" is the continuation value that an event may read, and a "break" is a kink or a jump.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/detail/equations/contracts/todays_events.hpp"
#include "freebound/detail/equations/outline.hpp"
#include "freebound/detail/pde/lattice.hpp"
#include "freebound/detail/problem/structured_functions.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// A date of a Structured contract, with its events.
struct EventDate : EventTime {
  EventsOfDate<double> happening;
  Array<double> breaks{};  ///< the breaks that the events make, whatever the value held
};

/// The class keeps a reference to the contract, which must outlive it.
///
/// A break that an event always makes, such as a trigger, is found beforehand, however close it is to another. A break
/// that depends on the value held, such as the boundary of a decision to exercise, is searched for on each mesh.
template <class Terms>
class StructuredConditions final : public pde::Conditions {
 public:
  /// `answered` is the interval of states at which events may read the value held.
  StructuredConditions(const Terms& contract, const Setting& setting, std::vector<EventDate> dates,
                       const Interval& answered)
      : contract_(contract),
        obstacles_(contract),
        flow_(contract),
        metric_(setting.metric),
        sampling_(setting.sampling),
        scale_(setting.scale),
        wanted_(setting.wanted),
        domain_(setting.domain),
        likely_(setting.range),
        answered_(answered),
        dates_(std::move(dates)) {
    has_cap = obstacles_.has_cap();
    has_flow = static_cast<bool>(flow_);
    obstacles_move = obstacles_.any();
    reads_far_states = true;
  }

  ExerciseBoundaries terminal(Span<const double> states, Span<double> values) const override {
    set_values(dates_.size() - 1, states, contract_.payoff, values);
    return {};
  }

  ExerciseBoundaries step(std::size_t period, Span<const double> states, const pde::Later& later,
                          Span<double> values) const override {
    set_values(dates_.size() - 2 - period, states, later.values, values);
    return {};
  }

  void show_date(std::size_t date, Span<const double> states, const pde::Later& later,
                 FunctionRef<void(pde::LabelledFunction)> use) const override {
    show(dates_.size() - 1 - date, states, date > 0 ? later.values : FunctionOfOne(contract_.payoff), later.nudge, use);
  }

  void obstacles(const StridedInput& states, double time, StridedOutput floor, StridedOutput cap) const override {
    obstacles_.fill(states.size, states, time, floor, cap);
  }

  void flow(Span<const double> states, double time, Span<double> rates) const override {
    const auto paid = [&](const pde::Site& site) {
      return pde::labelled_flow(flow_(domain_.nearest(site.states[0]), time));
    };
    if (sampling_ == pde::Sampling::corrected)
      return pde::LatticeSampler({metric_}, scale_).set({.states = {states}}, paid, rates.data());
    for (std::size_t i = 0; i < states.size(); ++i) rates[i] = flow_(domain_.nearest(states[i]), time);
  }

  [[nodiscard]] Sample report(const Sample& solved, double state, FunctionRef<Sample(double)> today,
                              const Bump& /*bump*/) const override {
    if (dates_.front().happening.empty()) return solved;
    const auto value = [&](Span<const double> states, double time, double offset) {
      const auto later = [&](double y) {
        const Sample held = today(y);
        return held.value + time * held.theta + offset;
      };
      return before(0, states[0], later).value;
    };
    return before_todays_events(solved, {&state, 1}, value, scale_, metric_, wanted_);
  }

 private:
  static constexpr std::size_t wiped_out_label = pde::first_free_label, first_break_label = 4;

  /// Returns the value just before date k, given the value `later` just after it.
  [[nodiscard]] pde::Labelled before(std::size_t k, double state, FunctionOfOne later,
                                     const SpotDrop& nudge = {}) const {
    const EventDate& date = dates_[k];
    const double ex = after_dividends(state, date.dividends, nudge);
    // Today's events are not smoothed, so a state exactly on a trigger must not be nudged to one side of it.
    const Between point(k > 0 ? date.breaks : Span<const double>{}, ex, metric_);
    const auto held = [&](double x) {
      x = domain_.nearest(x);
      if (x != point.x && k + 1 < dates_.size() && !answered_.holds(x) && likely_.holds(state))
        unsupported(located("an event", std::array{state}, date.time) + " reads the value held at " + text(x) +
                    ", which is off the mesh");
      // The mesh stops short of zero, and may miss that an obstacle binds there.
      const bool is_wiped_out = x == 0 && !date.dividends.empty() && k + 1 < dates_.size() && obstacles_.any();
      return is_wiped_out
                 ? obstacles_.at(0, pde::Period{dates_[k + 1].time, date.time}.inside(date.time)).nearest(later(x))
                 : later(x);
    };
    double value = date.happening(domain_.nearest(point.x), held);
    double floor = pde::no_obstacle;
    if (obstacles_.any()) {
      const double time = k > 0 ? pde::Period{date.time, dates_[k - 1].time}.inside(date.time) : 0;
      const Interval allowed = obstacles_.at(domain_.nearest(state), time);
      value = allowed.nearest(value);
      floor = allowed.low;
    }
    return {value, point.passed * first_break_label | (ex == 0 && !date.dividends.empty() ? wiped_out_label : 0),
            floor};
  }

  void set_values(std::size_t k, Span<const double> states, FunctionOfOne later, Span<double> values) const {
    show(k, states, later, {},
         [&](pde::LabelledFunction f) { pde::set_nodal_values(states, values, metric_, f, sampling_); });
  }

  /// Calls use(f), where f is the value before date k, with labels that also tell the breaks found on this mesh.
  void show(std::size_t k, Span<const double> states, FunctionOfOne later, const SpotDrop& nudge,
            FunctionRef<void(pde::LabelledFunction)> use) const {
    const auto labelled = [&](double x) { return before(k, x, later, nudge); };
    Array<double> found;
    if (!dates_[k].happening.empty() || obstacles_.any())
      found = pde::breaks_on_mesh([&](double x) { return labelled(x).value; }, states, scale_);
    found.erase_if([&](double x) {
      const std::size_t cell = find_cell(states, x);
      const double probe = 2 * pde::slope_probe * (states[cell + 1] - states[cell]);
      return labelled(x - probe).label != labelled(x + probe).label;
    });
    const std::size_t first_found_label = first_break_label * (dates_[k].breaks.size() + 1);
    use([&](double x) {
      const Between point(found, x, metric_);
      const pde::Labelled result = labelled(point.x);
      return pde::Labelled{result.value, result.label + point.passed * first_found_label, result.floor};
    });
  }

  const Terms& contract_;
  Obstacles<double> obstacles_;
  Flow<double> flow_;
  Metric metric_;
  pde::Sampling sampling_;
  double scale_;
  Wanted wanted_;
  Interval domain_, likely_, answered_;
  std::vector<EventDate> dates_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
