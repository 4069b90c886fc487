#pragma once

// Front fixing and front tracking in one dimension.

#include <utility>

#include "freebound/detail/engine/solvers/solvers.hpp"
#include "freebound/detail/fronts/front_jumps.hpp"
#include "freebound/detail/fronts/front_plan.hpp"
#include "freebound/detail/fronts/march_plan.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <ModelTerm Term>
Owned<Plan> solve_with_front(pde::Equation&& equation, const FrontSettings& front, Wanted wanted) {
  FrontRule rule{front.fixes, front.side, front.strike};
  if constexpr (Term == ModelTerm::jumps) rule.make_nonlocal = &NonlocalBy<DoubleFor<Term>>::make;
  return make_owned<MarchPlan>(std::move(equation), rule, front.space_steps, front.time_steps, front.scheme, wanted);
}

template <FrontMethod Method>
Owned<Plan> solve_premium_with_front(const OptionTerms& contract, const SpotMarket& market, const Method& method,
                                     Wanted wanted) {
  return make_owned<FrontPlan<Method>>(Reduced(contract, market), method, wanted);
}

}  // namespace freebound::FREEBOUND_DETAIL
