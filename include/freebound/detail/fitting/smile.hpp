#pragma once

// Builds and reads a Smile, the table of a volatility surface's European prices at one expiry. The table holds ln u
// against the log strike x, where u is the time value from Dupire's equation (see dupire.hpp). A deviation here is
// vol sqrt(expiry).

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "freebound/calls/fitting.hpp"
#include "freebound/detail/analytic/black.hpp"
#include "freebound/detail/fitting/dupire.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// This mesh is good to about 1e-6 in volatility within three deviations of the forward, and to 3e-5 within five.
inline constexpr Fineness smile_fineness{512, 32};

inline BlackFormula<double> black_on(double forward, double strike) { return {forward, strike, 0, 0, 0}; }

inline double deviation_of(double forward, double strike, double time_value) {
  constexpr int max_steps = 30;  // enough for a deviation of twelve, where the value is within 1e-9 of its limit
  return black_on(forward, strike).deviation_for(time_value, 1e-12, max_steps).deviation;
}

/// Makes a Smile from the nodes around the forward whose values are large enough to be accurate.
inline Smile smile_from(const StrikeMesh& mesh, const Array<double>& values, const PureProcess& process,
                        double expiry) {
  constexpr double least_value = 1e-14;
  const auto counts = [&](std::size_t i) { return values[i] > least_value && i > 0 && i + 1 < mesh.size(); };
  std::size_t first = mesh.middle() - Reading::count;
  std::size_t last = mesh.middle() + Reading::count;
  while (counts(first - 1)) --first;
  while (counts(last + 1)) ++last;
  const SpotMap map = process.at(expiry);
  Smile smile{expiry, map.forward(), process.discount(expiry), map.floor};
  smile.log_strikes.assign(&mesh.places()[first], &mesh.places()[last + 1]);
  for (std::size_t i = first; i <= last; ++i) smile.log_values.push_back(std::log(std::max(values[i], tail_floor)));
  return smile;
}

inline std::vector<Smile> solve_smiles(const VolSurface& surface, std::span<const double> expiries,
                                       const Fineness& fineness) {
  const LocalSurface local(surface);
  check_list_size("expiries", expiries.size());
  Array<std::size_t> order;
  for (const double expiry : expiries) {
    check_range("expiry", expiry, least_slice_time, max_years);
    order.push_back(order.size());
  }
  sort_by(order, [&](std::size_t k) { return expiries[k]; });
  if (order.empty()) return {};

  auto slice = local.slices().begin();
  const double first_vol = std::exp(slice->log_vol_at(0));
  const double width = std::min(first_vol * std::sqrt(std::min(expiries[order.front()], slice->until)), slice->width);
  const StrikeMesh mesh(width, farthest_log_strike, fineness.nodes);
  DupireSolver solver(mesh, fineness.steps);
  const auto advance = [&](Array<double>& values, double from, double to) {
    solver.advance(values, from, to, [&](std::size_t i) { return slice->log_vol_at(mesh.places()[i]); });
  };
  Array<double> values = solver.today();
  double now = 0;
  std::vector<Smile> smiles(expiries.size());
  for (const std::size_t k : order) {
    for (; slice->until <= expiries[k] && slice->until < max_years; ++slice)
      advance(values, std::exchange(now, slice->until), slice->until);
    Array<double> at_expiry = values;
    if (expiries[k] > now) advance(at_expiry, now, expiries[k]);
    smiles[k] = smile_from(mesh, at_expiry, local.process(), expiries[k]);
  }
  return smiles;
}

/// Returns the smile at the end of each of the surface's slices, that is, at each expiry that was fitted.
inline std::vector<Smile> slice_smiles(const VolSurface& surface, const Fineness& fineness) {
  std::vector<double> expiries;
  for (const VolSlice& slice : surface.slices) expiries.push_back(slice.until);
  return solve_smiles(surface, expiries, fineness);
}

/// Returns ln u at x, or at the nearer end of the table if x is outside it.
inline double log_value_at(const Smile& smile, double x) {
  const std::vector<double>& places = smile.log_strikes;
  return Reading(places, find_cell(places, 0.0), std::clamp(x, places.front(), places.back())).of([&](std::size_t i) {
    return smile.log_values[i];
  });
}

struct SmilePoint {
  double strike, time_value;  ///< undiscounted
};

inline SmilePoint point_at(const Smile& smile, double x) {
  const double scale = smile.forward - smile.floor;
  return {smile.floor + scale * std::exp(x), scale * std::exp(log_value_at(smile, x))};
}

/// Returns the time value at a strike or, if the strike is outside the table, at the table's nearer end.
inline SmilePoint nearest_point(const Smile& smile, double strike) {
  check_amount("strike", strike);
  if (smile.log_strikes.size() < 2 * Reading::count || smile.log_values.size() != smile.log_strikes.size())
    throw InvalidInput("the smile has no table, but must come from smile_at");
  const double x = std::log(std::max((strike - smile.floor) / (smile.forward - smile.floor), tail_floor));
  const double inside = std::clamp(x, smile.log_strikes.front(), smile.log_strikes.back());
  const SmilePoint point = point_at(smile, inside);
  return {x == inside ? strike : point.strike, point.time_value};
}

}  // namespace freebound::FREEBOUND_DETAIL::fitting
