// A part of freebound::compiled: the grid in two and three dimensions.

#include "freebound/detail/compiled/own_eigen.inc"
#include "freebound/detail/platform/prologue.inc"

#include "freebound/detail/engine/solvers/several.hpp"

namespace freebound::FREEBOUND_DETAIL {

template Owned<Plan> solve_in_several(pde::EquationNd<2>&&, const AnySplitting&, Wanted);
template Owned<Plan> solve_in_several(pde::EquationNd<2>&&, const AnyUnsplit&, Wanted);
template Owned<Plan> solve_in_several(pde::EquationNd<3>&&, const AnySplitting&, Wanted);

}  // namespace freebound::FREEBOUND_DETAIL
