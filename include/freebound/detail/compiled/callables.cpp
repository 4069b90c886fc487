// A part of freebound::compiled: a caller's own contracts and models.

#include "freebound/detail/compiled/own_eigen.inc"
#include "freebound/detail/platform/prologue.inc"

#include "freebound/detail/compiled/emit.hpp"
#include "freebound/detail/engine/planner.hpp"
#include "freebound/detail/engine/plans/equations.hpp"
#include "freebound/detail/engine/typed_problem.hpp"

namespace freebound::FREEBOUND_DETAIL {

void emit_own(Emit emit) {
  using OwnModels = TypeList<Diffusion, TwoFactor>;
  using OnOwnModels = TypeList<OptionTerms, StructuredTerms, TwoFactorStructured>;
  emit_problems<OnOwnModels, OwnModels>(emit);
  emit_planners<OnOwnModels, OwnModels>(emit, EquationMethods{});
  emit_problems<TypeList<StructuredTerms>, BuiltInModels>(emit);
  emit_planners<TypeList<StructuredTerms>, BuiltInModels>(emit, EquationMethods{});
}

}  // namespace freebound::FREEBOUND_DETAIL
