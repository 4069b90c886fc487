#pragma once

// Draws random local volatility surfaces for testing, which are as irregular as those fitted to real quotes.

#include <algorithm>
#include <cmath>
#include <freebound/models/vol_surface.hpp>

#include "random.hpp"

namespace audit {

namespace fb = freebound;

/// Draws a skewed surface with steep wings and noise at each knot. Its first time slice may be as short as a day.
inline fb::VolSurface draw_surface(Random& random, double most_noise = 0.4) {
  fb::VolSurface surface{{100, random.uniform(-0.01, 0.08), random.uniform(-0.01, 0.05)}};
  const double level = random.log_uniform(0.08, 0.6);
  const double skew = random.uniform(-0.5, 0.2);
  const double wings = random.uniform(0, 0.15);
  const double noise = random.uniform(0, most_noise);
  const double last = random.log_uniform(0.1, 3);
  for (double until = random.log_uniform(1.0 / 365, 0.1); until <= last; until *= random.uniform(1.1, 3)) {
    const double width = level * std::sqrt(until);
    const double low = -random.uniform(1, 3);
    const double high = random.uniform(1, 2);
    const double height = level * random.log_uniform(0.7, 1.4);
    fb::VolSlice slice{until, width, width * std::sinh(low), width * std::sinh(high)};
    for (int knot = 0, knots = random.whole(4, 25); knot <= knots; ++knot) {
      const double x = std::lerp(low, high, knot / static_cast<double>(knots));
      slice.vols.push_back(std::min(height * std::exp(skew * x + wings * x * x + random.uniform(-noise, noise)), 5.0));
    }
    surface.slices.push_back(slice);
  }
  const fb::Dividend each = random.chance(0.7) ? fb::Dividend{0, random.uniform(0, 1.5)} : fb::Dividend{0, 0, 0.01};
  for (double time = random.chance(0.6) ? random.uniform(0, 0.25) : 9; time < 4; time += 0.25)
    surface.underlying.dividends.push_back({time, each.cash, each.share});
  return surface;
}

}  // namespace audit
