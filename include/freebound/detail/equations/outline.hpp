#pragma once

// An equation in one state is built in two steps. First the model describes where the state can go, in a Setting. Given
// that, the contract produces an Outline: its terminal and step conditions, and what they require of the mesh and of
// the time steps.

#include <cstddef>

#include "freebound/detail/pde/equation.hpp"
#include "freebound/detail/pde/nodal_values.hpp"
#include "freebound/detail/problem/schedule.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// A spot below this share of the contract's smallest amount is as good as zero.
inline constexpr double negligible_spot = 1e-8;

/// What a contract needs to know about the model in order to make its Outline.
struct Setting {
  Metric metric;
  double start;      ///< today's state
  double deviation;  ///< the state's standard deviation at expiry, as a distance in the metric
  double horizon;    ///< the expiry, or for a perpetual option a finite time that stands for it
  double scale;      ///< a typical size of the contract's value
  Wanted wanted;
  Interval domain;                       ///< the states that the model allows
  Interval range;                        ///< the states that paths from the start can plausibly reach
  Interval scanned;                      ///< the states among which to look for kinks
  const SpotMarket& market;              ///< Its dividends and the steps of its curves become dates.
  Span<const double> coefficient_steps;  ///< further dates, on which the model's own coefficients jump
  /// Gives the range that paths would reach from another start.
  FunctionRef<Interval(double start)> range_from;
  bool has_random_rate = false;        ///< The rate may then take either sign, whatever today's curve is.
  bool has_own_times = false;          ///< No date may be added just to lessen the error.
  bool always_tries_exercise = false;  ///< Exercise is tried even where it cannot pay in the true problem.
  pde::Sampling sampling = pde::Sampling::corrected;
};

/// A contract's part of an equation.
struct Outline {
  Owned<pde::Conditions> conditions{};
  Owned<pde::SheetMaker> sheets{};
  Array<pde::Period> periods{};
  pde::Region region = pde::Region::nowhere;  ///< where the value can rest on an obstacle
  Array<double> kinks{};                      ///< the payoff's kinks and jumps
  Array<Peak> peaks{};                        ///< the obstacles' jumps and concave kinks, where smooth pasting fails
  bool is_simple = false;                     ///< Nothing happens before or at expiry but the payoff.
  bool has_event_at_expiry = true;            ///< The last values may be other than the payoff.
  bool has_choices = false;                   ///< Somebody makes a decision before expiry.
  bool has_smooth_dates = false;              ///< No event before expiry leaves a kink.
  bool has_steps = false;                     ///< A barrier or an event makes the value jump.

  // The remaining fields serve mainly a Structured contract, whose events and obstacles the caller writes.
  Interval covered{};              ///< states that the mesh must cover
  Array<pde::Focus> foci{};        ///< further places at which nodes should crowd
  Array<pde::Feature> features{};  ///< places that need narrow cells
  bool has_moving_peak = false;    ///< A peak moves in time, so it cannot be given a node.
  bool has_moving_pinch = false;   ///< The same holds for a point at which the floor and cap meet.
  Array<double> pins{};            ///< further states that should be nodes
  Array<double> event_steps{};     ///< a few states at which events make the value jump
  double least_roughness = 0;      ///< a lower limit on the share of the error that is erratic from mesh to mesh
};

/// Returns the periods between consecutive dates, from expiry back to today.
inline Array<pde::Period> periods_between(const Array<EventTime>& dates) {
  Array<pde::Period> periods;
  periods.reserve(dates.size() - 1);
  for (std::size_t k = dates.size() - 1; k > 0; --k) {
    periods.push_back({.from = dates[k].time,
                       .to = dates[k - 1].time,
                       .ends_with_event = dates[k - 1].changes_value(),
                       .ends_at_onset = dates[k - 1].is_onset,
                       .has_new_coefficients = dates[k].coefficients_step || k + 1 == dates.size()});
  }
  return periods;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
