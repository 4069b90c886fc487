#pragma once

// One price: the methods to try, in order, and each one's attempt.

#include <cmath>
#include <concepts>
#include <utility>

#include "freebound/detail/analytic/bounds.hpp"
#include "freebound/detail/calls/engine_entry.hpp"
#include "freebound/detail/core/unsupported.hpp"
#include "freebound/detail/engine/attempts.hpp"
#include "freebound/detail/engine/goal.hpp"
#include "freebound/detail/integral/dated/dated_plan.hpp"
#include "freebound/detail/known_path/structured.hpp"
#include "freebound/detail/known_path/tiny_vol.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class Method>
inline constexpr bool is_fastest = requires {
  Method::tries_formula;
};

/// Calls visit(method) for each method to try, until it returns true. A method that the caller names defers to the
/// limit where the vol is all but zero, and a closed form only if it falls short.
template <class Terms, class Model, bool ForBook, class Method, class Visit>
void for_each_method(const Method& method, const Visit& visit) {
  const auto tiny_vol = [&]<class Named>([[maybe_unused]] const Named& named) {
    if constexpr (std::same_as<Terms, OptionTerms> && HasLaw<Model, Lognormal, LocalLaw>)
      return visit(TinyVol<Named>{named});
    else
      return false;
  };
  const auto with_second_state = [&] {
    if constexpr (IsPathPair<Terms, Model>)
      return visit(engine_form<ForBook>(GridNd<>{}));
    else
      return false;
  };
  if constexpr (is_fastest<Method>) {
    const auto offer = [&]<class Candidate>(const Candidate& candidate) {
      if constexpr (has_plan<Candidate, Terms, Model> &&
                    (Method::tries_formula || !std::same_as<Candidate, Formula>)&&(
                        Method::may_have_dates || !std::same_as<Candidate, DatedIntegral>))
        return visit(engine_form<ForBook>(candidate));
      else
        return false;
    };
    (void)(offer(Formula{}) || offer(BasketQuadrature{}) || offer(Integral{}) || offer(DatedIntegral{}) ||
           tiny_vol(Auto{}) || offer(UsualGrid<Model>{}) || with_second_state());
  } else if constexpr (std::same_as<Method, Formula>) {
    (void)(visit(method) || tiny_vol(method));
  } else if constexpr (std::same_as<Method, Integral> && has_plan<DatedIntegral, Terms, Model>) {
    (void)(tiny_vol(method) || visit(method) || visit(DatedIntegral{}));
  } else if constexpr (std::same_as<Method, AnyGrid> && IsPathPair<Terms, Model>) {
    (void)(visit(method) ||
           (method.name_with_solver == method_name<AnyGrid> && !has_fixed_size(method) && with_second_state()));
  } else {
    (void)(tiny_vol(method) || visit(method));
  }
}

/// Under a model other than Black-Scholes that has a formula for Europeans, what that says of a contract with early
/// exercise or a barrier. Even a Fourier integral costs little beside the grid that such a contract needs.
template <class Model>
FREEBOUND_NOINLINE Bounds bounds_by_formula(const Problem<OptionTerms, Model>& problem) {
  constexpr double precision = 1e-9;  // of the contract's scale
  constexpr double most_work = 1e5;   // about that of a grid's first levels
  const auto& [contract, model] = problem;
  const bool is_plain_european = contract.style() == Style::european && !contract.has_barrier();
  if (is_plain_european || contract.outer || contract.barrier.rebate > 0) return {};
  const OptionTerms european{contract.payoff, European{contract.expiry()}};
  if (!why_not(european, model, Formula{}, Wanted::value).empty()) return {};
  Attempts attempts({.tolerance = {precision * goal_for(problem, {}).scale, most_work}});
  try {
    auto levels = plan(european, model, Formula{}, Wanted::value);
    attempts.run(levels, {}, {}, false);
  } catch (...) {
    attempts.record_shortfall();
  }
  const Price& held = attempts.outcome;
  const double margin = tuned::refuted_factor * held.error;  // that error is itself only an estimate
  return beside_european(contract, {held.value - margin, held.value + margin}, 0, has_signed_state<Model>);
}

/// The problem's cheap bounds, unless the plan is so fast that they would be a good part of its cost.
template <class P, class Terms, class Model>
Bounds bounds_for([[maybe_unused]] const Problem<Terms, Model>& problem) {
  Bounds bounds;
  if constexpr (!requires { requires P::checks_own_bounds; }) {
    if constexpr (requires { cheap_bounds(problem.contract, problem.model); })
      bounds = cheap_bounds(problem.contract, problem.model);
    if constexpr (std::same_as<Terms, OptionTerms> && has_plan<Formula, Terms, Model> && !HasLaw<Model, Lognormal>)
      bounds = bounds.within(bounds_by_formula(problem));
  }
  return bounds;
}

/// One method's attempt. Only bad input throws.
template <class Terms, class Model, class Method>
FREEBOUND_NOINLINE void attempt(const Problem<Terms, Model>& problem, const Method& method, Attempts& attempts) {
  static_assert(
      requires { plan(problem.contract, problem.model, method, Wanted::value); },
      "freebound: this contract or model needs <freebound/freebound.hpp>, not <freebound/one_asset.hpp>.");
  if (!attempts.admits(why_not(problem.contract, problem.model, method, attempts.goal.wanted))) return;
  try {
    auto levels = plan(problem.contract, problem.model, method, attempts.goal.wanted);
    attempts.run(levels, bounds_for<decltype(levels)>(problem), method_name<Method>, has_fixed_size(method));
  } catch (...) {
    attempts.record_shortfall();
  }
}

/// Whether nothing is left to chance.
template <class Terms, class Model>
bool has_known_path(const Problem<Terms, Model>& problem) {
  return is_certain(problem.contract, problem.model);
}

/// A holder who stops on a kink or jump of the payoff has a value with one too, whatever a method makes of it.
FREEBOUND_COLD inline void mark_kink(const OptionTerms& contract, double start, Greeks& result) {
  if (!is_finite(result.delta)) return;
  const double paid = contract.paid_today(start);
  if (!is_finite(paid) || paid == 0 || result.value > paid + rounding_error(std::abs(paid))) return;
  const Taylor payoff = state_derivatives(contract.payoff, start, std::abs(paid) + std::abs(start));
  if (is_finite(payoff.slope)) return;
  result.delta = payoff.slope;
  result.gamma = payoff.curvature;
}

/// Once no method is left.
template <class Terms, class Model>
void conclude([[maybe_unused]] const Problem<Terms, Model>& problem, Attempts& attempts) {
  attempts.close();
  if constexpr (std::same_as<Terms, OptionTerms>) {
    if (attempts.goal.wanted == Wanted::greeks) mark_kink(problem.contract, start_of(problem.model), attempts.outcome);
  }
}

/// `threads` is for a large grid; 0 leaves it to the method.
template <class Terms, class Model, class Method>
void try_methods(const Problem<Terms, Model>& problem, const Method& method, [[maybe_unused]] int threads,
                 Attempts& attempts) {
  if (has_known_path(problem)) {
    attempt(problem, KnownPath{}, attempts);
    return attempts.close();
  }
  for_each_method<Terms, Model, false>(method, [&](auto candidate) {
    if constexpr (requires { candidate.threads; }) candidate.threads = threads > 0 ? threads : candidate.threads;
    attempt(problem, candidate, attempts);
    return !attempts.is_open();
  });
  conclude(problem, attempts);
}

}  // namespace freebound::FREEBOUND_DETAIL
