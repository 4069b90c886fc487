#pragma once

// Races the calibration of stochastic local volatility against QuantLib's.

#include <freebound/models/vol_surface.hpp>

namespace bench {

/// Prints the time and the worst miss of each calibration to the first year of a surface.
void race_leverage(const freebound::VolSurface& surface);

}  // namespace bench
