#pragma once

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// The floor where there is none. Its negative is the cap where there is none.
inline constexpr double no_obstacle = -1e150;

/// Where the value can rest on an obstacle.
enum class Region { nowhere, low, high, anywhere };

}  // namespace freebound::FREEBOUND_DETAIL::pde
