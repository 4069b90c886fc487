#pragma once

// A made-up surface like an equity index's, for the benchmarks.

#include <cmath>
#include <freebound/freebound.hpp>

namespace bench {

namespace fb = freebound;

inline constexpr double index_vol = 0.22;

inline fb::VolSurface index_surface() {
  fb::VolSurface surface{{100, 0.043, -0.001}};
  for (int quarter = 0; quarter < 8; ++quarter) surface.underlying.dividends.push_back({0.12 + quarter / 4.0, 0.35});
  double level = 0.8;
  for (const double days : {11, 32, 60, 95, 186, 368, 730}) {
    const double expiry = days * (1.0 / 365);
    const double deviation = index_vol * std::sqrt(expiry);
    fb::VolSlice slice{expiry, deviation, -4 * deviation, 2.5 * deviation};
    for (const double vol : {0.62, 0.48, 0.37, 0.29, 0.22, 0.17, 0.145, 0.15, 0.18}) slice.vols.push_back(level * vol);
    surface.slices.push_back(slice);
    level += 0.04;
  }
  return surface;
}

}  // namespace bench
