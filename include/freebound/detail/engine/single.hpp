#pragma once

// The engine behind a single `price` or `greeks`; price_one, at the end, is the entry point. A degenerate problem, such
// as one with zero volatility, is priced on its known path. Otherwise each candidate method is tried in turn, until one
// meets the tolerance.

#include <cmath>
#include <string_view>

#include "freebound/detail/analytic/bounds.hpp"
#include "freebound/detail/calls/engine_entry.hpp"
#include "freebound/detail/engine/conclusion.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Runs a method that has admitted the problem, and records the result in `attempts`. A failure is recorded too, but
/// bad input throws. `threads` is the number of threads for a large grid, and 0 lets the method choose.
FREEBOUND_NOINLINE inline void attempt(const AnyProblem& problem, const Candidate& method, int threads,
                                       Attempts& attempts) {
  try {
    const Owned<Plan> plan = method.plan(problem, method.method, attempts.goal.wanted, threads);
    attempts.run(*plan, bounds_for(problem, *plan), method.name, method.has_fixed_size());
  } catch (...) {
    attempts.record_shortfall();
  }
}

/// Returns the bounds on an option's price that follow from the formula for the plain European option with the same
/// payoff.
// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION Bounds bounds_by_formula(const AnyProblem& problem, const Candidates& formula) {
  constexpr double precision = 1e-9;  // This is a share of the contract's scale.
  constexpr double most_work = 1e5;   // A grid's first levels take about as much.
  const OptionTerms& contract = *problem.option;
  const bool is_plain_european = contract.style() == Style::european && !contract.has_barrier();
  if (is_plain_european || contract.outer || contract.barrier.rebate > 0) return {};
  const Owned<AnyProblem> european = problem.copy();
  *european->option = {contract.payoff, European{contract.expiry()}};
  european->features = (problem.features & ~features_in(contract)) | features_in(*european->option);
  Attempts attempts({.tolerance = {precision * problem.goal({}).scale, most_work}});
  const Candidate& method = *formula.named();
  if (!method.why_not(*european, Wanted::value).empty()) return {};
  try {
    attempts.run(*method.plan(*european, method.method, Wanted::value, 1), {}, {}, false);
  } catch (...) {
    attempts.record_shortfall();
  }
  const Price& held = attempts.outcome;
  const double margin = tuned::refuted_factor * held.error;  // That error is itself only an estimate.
  return beside_european(contract, {held.value - margin, held.value + margin}, 0,
                         has_any(problem.features, feature::signed_state));
}

FREEBOUND_NOINLINE inline void try_methods(const AnyProblem& problem, const Candidates& methods, int threads,
                                           Attempts& attempts) {
  if (problem.has_known_path()) {
    if (methods.named() != nullptr && has_any(methods.named()->features, feature::own_edges)) {
      attempts.admits("with this spot, strike, expiry or vol the price needs no mesh, so no edge can take a condition");
      return attempts.close();
    }
    try {
      attempts.run(*problem.known_path_plan(attempts.goal.wanted), {}, method_name<KnownPath>, false);
    } catch (...) {
      attempts.record_shortfall();
    }
    return;
  }
  for (const Candidate& method : methods.all()) {
    if (attempts.is_open() && attempts.admits(methods.why_not(method, problem, attempts.goal.wanted)))
      attempt(problem, method, threads, attempts);
  }
  conclude(problem, attempts);
}

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION Outcome price_one(AnyProblem& problem, const Candidates& methods, const Demand& demand) {
  problem.resolve_knock_in();
  Attempts attempts(problem.goal(demand));
  try_methods(problem, methods, demand.threads, attempts);
  return attempts.result();
}

}  // namespace freebound::FREEBOUND_DETAIL
