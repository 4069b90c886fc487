#pragma once

// Each asset's delta and the matrix of gammas, by finite differences of a value that may have kinks and jumps.

#include <algorithm>
#include <cstddef>

#include "freebound/detail/known_path/option.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Writes them into a sample's AssetSlots, and returns whether every delta exists. The value's terms are about as large
/// as `size`, which sets their rounding error. The differences are taken as if no spot were below `least_spot`.
FREEBOUND_COLD inline bool set_asset_derivatives(Sample& sample, Span<const double> spots,
                                                 FunctionRef<double(Span<const double>)> value, double size,
                                                 double least_spot) {
  const AssetSlots slots{spots.size()};
  const auto unit = [&](std::size_t a) { return std::max(spots[a], least_spot); };
  // Differentiates the value as spots a and b move by the same share, or as one spot moves if a and b are the same.
  const auto along = [&](std::size_t a, std::size_t b) {
    const auto moved = [&](double by) {
      Array<double> others;
      others.append(spots);
      others[a] += by * unit(a);
      if (b != a) others[b] += by * unit(b);
      return value(others);
    };
    return differentiate(moved, 0, difference_step, rounding_error(size),
                         -std::min(spots[a] / unit(a), spots[b] / unit(b)));
  };
  Array<double> curvatures;
  bool is_smooth = true;
  for (std::size_t a = 0; a < spots.size(); ++a) {
    const Taylor own = along(a, a);
    sample.sensitivities.at(AssetSlots::delta(a)) = own.slope / unit(a);
    sample.sensitivities.at(slots.gamma(a, a)) = curvatures.push_back(own.curvature) / square(unit(a));
    is_smooth &= is_finite(own.slope);
    for (std::size_t b = 0; b < a; ++b) {
      const double cross = (along(a, b).curvature - curvatures[a] - curvatures[b]) / (2 * unit(a) * unit(b));
      sample.sensitivities.at(slots.gamma(a, b)) = cross;
      sample.sensitivities.at(slots.gamma(b, a)) = cross;
    }
  }
  return is_smooth;
}

}  // namespace freebound::FREEBOUND_DETAIL
