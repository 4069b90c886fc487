#pragma once

// Two definitions about obstacles, which the equations and the solvers share. An obstacle is a floor or cap on the
// value, such as the payoff of early exercise.

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// The value that stands for "no floor". Its negative stands for "no cap".
inline constexpr double no_obstacle = -1e150;

/// Where the value can rest on an obstacle: at low states as for an American put, at high ones as for a call, or
/// anywhere.
enum class Region { nowhere, low, high, anywhere };

}  // namespace freebound::FREEBOUND_DETAIL::pde
