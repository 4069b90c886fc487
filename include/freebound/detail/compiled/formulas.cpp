// A part of freebound::compiled: the closed forms, the Fourier integral, the trees and the integral equation.

#include "freebound/detail/compiled/own_eigen.inc"
#include "freebound/detail/platform/prologue.inc"

#include "freebound/detail/compiled/emit.hpp"
#include "freebound/detail/engine/planner.hpp"
#include "freebound/detail/engine/plans/formulas.hpp"
#include "freebound/detail/engine/plans/integral.hpp"
#include "freebound/detail/known_path/tiny_vol.hpp"
#include "freebound/detail/trees/tree_plan.hpp"

namespace freebound::FREEBOUND_DETAIL {

template Owned<LaneSolver> make_integral_lanes<Integral>();

void emit_formulas(Emit emit) {
  emit_planners<BookTerms, BuiltInModels>(emit, TypeList<Formula, BasketQuadrature, AnyBinomial, Trinomial, Integral,
                                                         DatedIntegral, FixingQuadrature, HeldToExpiry, TinyVol>{});
}

}  // namespace freebound::FREEBOUND_DETAIL
