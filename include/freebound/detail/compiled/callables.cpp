// A part of freebound::compiled: a caller's own contracts and models.

#include "freebound/detail/compiled/own_eigen.inc"
#include "freebound/detail/platform/prologue.inc"

#include "freebound/detail/compiled/emit.hpp"
#include "freebound/detail/engine/planner.hpp"
#include "freebound/detail/engine/plans/equations.hpp"
#include "freebound/detail/engine/typed_problem.hpp"
#include "freebound/detail/known_path/basket.hpp"

namespace freebound::FREEBOUND_DETAIL {

void emit_own(Emit emit) {
  using OwnModels = TypeList<Diffusion, TwoFactor>;
  using OnOwnModels =
      TypeList<OptionTerms, AsianTerms, LookbackTerms, ForwardStart, PathTerms, StructuredTerms, TwoFactorStructured>;
  emit_problems<OnOwnModels, OwnModels>(emit);
  emit_planners<OnOwnModels, OwnModels>(emit, EquationMethods{});
  using OnAssets = TypeList<JointTerms<2>, JointTerms<3>>;
  using SeveralAssets = TypeList<Assets<2>, Assets<3>, Correlated<Equity, 2>, Correlated<Equity, 3>>;
  emit_problems<OnAssets, SeveralAssets>(emit);
  emit_planners<OnAssets, SeveralAssets>(emit, EquationMethods{});
  emit_problems<TypeList<StructuredTerms, PathTerms>, BuiltInModels>(emit);
  emit_planners<TypeList<StructuredTerms, PathTerms>, BuiltInModels>(emit, EquationMethods{});
}

}  // namespace freebound::FREEBOUND_DETAIL
