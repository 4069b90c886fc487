#pragma once

#include "freebound/results/price.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// What an equation is wanted for. Each pair of contract and model overloads, in this namespace,
///
///     pde::Equation equation_of(contract, model, purpose),   or
///     pde::EquationNd<N> equation_nd_of(contract, model, purpose).
struct Purpose {
  Wanted covers = Wanted::value;  ///< what the mesh must be fit for
  bool mesh_moves = false;        ///< with the drift
  bool has_fixed_size = false;    ///< by the caller
  Wanted wanted = Wanted::value;  ///< what will be read
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
