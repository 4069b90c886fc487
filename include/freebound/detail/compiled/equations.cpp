// A part of freebound::compiled: the equations of a book's contracts under the built-in models.

#include "freebound/detail/compiled/own_eigen.inc"
#include "freebound/detail/platform/prologue.inc"

#include "freebound/detail/compiled/emit.hpp"
#include "freebound/detail/engine/planner.hpp"
#include "freebound/detail/engine/plans/equations.hpp"

namespace freebound::FREEBOUND_DETAIL {

void emit_equations(Emit emit) { emit_planners<BookTerms, BuiltInModels>(emit, EquationMethods{}); }

}  // namespace freebound::FREEBOUND_DETAIL
