#pragma once

// What the engine adds to a method's result from the problem itself: cheap bounds on the price, and the Greeks on a
// kink of the payoff.

#include <cmath>

#include "freebound/detail/calls/any_problem.hpp"
#include "freebound/detail/engine/attempts.hpp"
#include "freebound/detail/known_path/option.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Returns the cheap bounds against which to check a plan's price, unless the plan is too fast for them to be worth
/// finding.
inline Bounds bounds_for(const AnyProblem& problem, const Plan& plan) {
  return plan.checks_own_bounds() ? Bounds{} : problem.bounds();
}

/// If the option is worth just what it pays today, and the spot is on a kink or jump of the payoff, then the value has
/// that kink or jump too. This replaces the method's delta and gamma with the payoff's, which are not finite.
FREEBOUND_COLD inline void mark_kink(const OptionTerms& contract, double start, Greeks& result) {
  if (!is_finite(result.delta)) return;
  const double paid = contract.paid_today(start);
  if (!is_finite(paid) || paid == 0 || result.value > paid + rounding_error(std::abs(paid))) return;
  const Taylor payoff = state_derivatives(contract.payoff, start, std::abs(paid) + std::abs(start));
  if (is_finite(payoff.slope)) return;
  result.delta = payoff.slope;
  result.gamma = payoff.curvature;
}

/// Finishes the outcome once no method is left.
inline void conclude(const AnyProblem& problem, Attempts& attempts) {
  attempts.close();
  if (attempts.goal.wanted == Wanted::greeks && has_any(problem.features, feature::option))
    mark_kink(*problem.option, *problem.start, attempts.outcome);
}

}  // namespace freebound::FREEBOUND_DETAIL
