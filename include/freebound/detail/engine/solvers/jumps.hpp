#pragma once

// The jumps' convolution, for the grid and for front tracking.

#include <type_traits>

#include "freebound/detail/engine/solvers/solvers.hpp"
#include "freebound/detail/fronts/front_jumps.hpp"
#include "freebound/detail/grids/line/terms/jump_term.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <ModelTerm Term>
struct JumpSolvers {
  /// It depends on Term only so that a program without jumps need not compile the FFT.
  using Transform = Convolution<std::conditional_t<Term == ModelTerm::jumps, double, void>>;
  using OnGrid = grid::JumpTerm<Transform>;
  using WithFront = NonlocalBy<Transform>;
};

}  // namespace freebound::FREEBOUND_DETAIL
