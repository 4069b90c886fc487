#pragma once

#include <array>

#include "judges.hpp"

namespace audit {

/// Delta, gamma, theta, vega and rho.
using ReferenceGreeks = std::array<Reference, 5>;

/// From a judge's values on nudged rows. Theta is absent where the dates cannot all come closer together.
ReferenceGreeks by_differences(const Row& row, Reference (*solve)(const Row&));

}  // namespace audit
