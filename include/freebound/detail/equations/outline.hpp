#pragma once

// An equation in one state is built from both ends. The model says where the state goes, in a Setting. From that the
// contract makes its conditions, and an Outline of what they ask of the mesh and the clock.

#include <cstddef>

#include "freebound/detail/pde/equation.hpp"
#include "freebound/detail/problem/schedule.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// A spot below this share of the contract's smallest amount is as good as zero.
inline constexpr double negligible_spot = 1e-8;

struct Setting {
  Metric metric;
  double start;
  double deviation;  ///< of the state at expiry, as a distance
  double horizon;    ///< the expiry; for a perpetual option, a time that stands for it
  double scale;      ///< of the contract
  Wanted wanted;
  Interval domain;                       ///< the states that exist
  Interval range;                        ///< those that are ever reached from the start
  Interval scanned;                      ///< those among which to look for kinks
  const SpotMarket& market;              ///< its dividends and the steps of its curves are dates
  Span<const double> coefficient_steps;  ///< and so are these times
  FunctionRef<Interval(double start)> range_from;
  bool has_random_rate = false;  ///< which may then take either sign, whatever its curve
};

struct Outline {
  Owned<pde::Conditions> conditions{};
  Array<pde::Period> periods{};
  pde::Region region = pde::Region::nowhere;
  Array<double> kinks{};     ///< of the payoff
  Array<Peak> peaks{};       ///< of the obstacles
  bool is_simple = false;    ///< nothing happens before or at expiry but the payoff
  bool has_choices = false;  ///< somebody decides something before expiry
  bool has_steps = false;    ///< a barrier or an event makes the value jump

  // What only a caller's events and obstacles add.
  Interval covered{};  ///< states that the mesh must have
  Array<pde::Focus> foci{};
  Array<pde::Feature> features{};
  bool has_moving_peak = false;
  Array<double> event_steps{};  ///< a few states at which events make the value jump
  double least_roughness = 0;
};

/// The periods between dates, from expiry back to today.
inline Array<pde::Period> periods_between(const Array<EventTime>& dates) {
  Array<pde::Period> periods;
  periods.reserve(dates.size() - 1);
  for (std::size_t k = dates.size() - 1; k > 0; --k) {
    periods.push_back({.from = dates[k].time,
                       .to = dates[k - 1].time,
                       .ends_with_event = dates[k - 1].changes_value(),
                       .has_new_coefficients = dates[k].coefficients_step || k + 1 == dates.size()});
  }
  return periods;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
