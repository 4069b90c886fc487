#pragma once

// The range that a caller chooses for a mesh.

#include "freebound/detail/core/checks.hpp"

namespace freebound {

/// The range of a state, such as the spot, that a mesh covers.
struct Domain {
  double low = detail::unset;   ///< The state at the first node. Required.
  double high = detail::unset;  ///< The state at the last node. Required.
};

}  // namespace freebound
