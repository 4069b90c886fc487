#pragma once

// Defines the public functions that make and read a Smile, the table of a volatility surface's European prices at one
// expiry, for which smile.hpp does the work. It also defines local_vol.

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "freebound/detail/fitting/smile.hpp"

namespace freebound {
inline namespace FREEBOUND_TARGET {
// NOLINTBEGIN(misc-definitions-in-headers): see FREEBOUND_DEFINITION

FREEBOUND_DEFINITION std::vector<Smile> smiles_at(const VolSurface& surface, std::span<const double> expiries) {
  return detail::fitting::solve_smiles(surface, expiries, detail::fitting::smile_fineness);
}

FREEBOUND_DEFINITION Smile smile_at(const VolSurface& surface, double expiry) {
  return std::move(smiles_at(surface, {&expiry, 1}).front());
}

FREEBOUND_DEFINITION double black_vol(const Smile& smile, double strike) {
  const auto [nearest, time_value] = detail::fitting::nearest_point(smile, strike);
  return detail::fitting::deviation_of(smile.forward, nearest, time_value) / std::sqrt(smile.expiry);
}

FREEBOUND_DEFINITION double european_value(const Smile& smile, Right right, double strike) {
  auto [nearest, time_value] = detail::fitting::nearest_point(smile, strike);
  const auto black = detail::fitting::black_on(smile.forward, std::max(strike, detail::min_amount));
  if (nearest != strike)
    time_value = black.at(detail::fitting::deviation_of(smile.forward, nearest, time_value)).value();
  return smile.discount * (black.floor(right == Right::call ? 1 : -1) + time_value);
}

FREEBOUND_DEFINITION double local_vol(const VolSurface& surface, double spot, double time) {
  const detail::PureProcess process(surface.underlying, detail::checked(surface).slices.back().until);
  detail::check_positive("spot", spot);
  detail::check_time("time", time);
  // Only the one slice is made ready, since a caller may ask for many points.
  VolSlice slice = *std::partition_point(surface.slices.begin(), surface.slices.end() - 1,
                                         [=](const VolSlice& s) { return s.until <= time; });
  while (slice.until <= time) detail::extend(slice);
  double vol = 0;
  detail::LocalSurface::fill_spot_vols(detail::LocalSurface::Slice(slice), process.at(time), 1, {&spot}, {&vol});
  return vol;
}

// NOLINTEND(misc-definitions-in-headers)
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
