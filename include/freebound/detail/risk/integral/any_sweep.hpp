#pragma once

// The integral equation across dates, for a problem whose types are hidden. It alone has an adjoint and gives the value
// at many spots, so risk prefers it even where a price would come sooner by another method.

#include <string_view>

#include "freebound/detail/calls/candidates.hpp"
#include "freebound/detail/integral/dated/dated_plan.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

inline bool can_sweep(const AnyProblem& problem) {
  constexpr MethodRules rules = rules_of<DatedIntegral>;
  return is_offered(rules, problem.features) && refusal(rules, problem.features | feature::greeks).empty() &&
         why_no_sweep(*problem.option, *problem.market).empty();
}

/// The problem must have the features of one that can be swept. Throws InvalidInput if its numbers rule that out.
inline constexpr auto sweep_plan = [](const AnyProblem& problem, Wanted wanted) -> Owned<Plan> {
  if (const std::string_view reason = why_no_sweep(*problem.option, *problem.market); !reason.empty())
    unsupported(reason);
  return make_owned<DatedIntegralPlan>(dated::DatedPut(*problem.option, *problem.market), wanted);
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
