#pragma once

#include <new>
#include <optional>
#include <type_traits>

#include "freebound/pricing/job.hpp"

namespace freebound {

namespace detail {

/// What `greeks` returns under a lowered model. Prices travel in it too, so that each path is compiled once.
template <class Model>
struct OutcomeOf {
  using Type = Greeks;
};

template <class Model>
using Outcome = typename OutcomeOf<Model>::Type;

/// What a call asks for, apart from the job and the method.
struct Order {
  Wanted wanted = Wanted::value;
  std::optional<double> tolerance{};
  double max_work = default_max_work;
  int threads = 0;  ///< 0 leaves it to the method
};

/// Records the exception being handled, unless it would only replace a price that fell short.
template <class Result>
void record_failure(Result& kept) {
  Result failure;
  static_cast<Price&>(failure) = current_failure();
  keep_better(kept, std::move(failure));
}

/// Refines to the goal, or solves once at the size that the caller chose. Returns whether it fell just short.
template <class Claim, class Model, Plan P>
bool run_plan(const Job<Claim, Model>& job, P& steps, std::string_view name, Goal& goal, bool once,
              Outcome<Model>& outcome) {
  const Convergence convergence = job.convergence_of(steps);
  const Refinement refinement =
      refine(steps, once ? Refinement::single_solve(convergence, job.scale()) : Refinement(convergence, goal));
  goal.spent = refinement.spent();
  refinement.report(outcome, name);
  if constexpr (requires { steps.complete(outcome); }) {
    if (goal.wanted == Wanted::greeks) steps.complete(outcome);
  }
  return refinement.is_within_a_level();
}

/// One method's outcome. Only bad input throws.
template <class Claim, class Model, class Method>
Outcome<Model> attempt(const Job<Claim, Model>& job, const Method& method, Goal& goal, bool once) {
  Outcome<Model> outcome;
  try {
    auto steps = plan(job.claim, job.model, method, goal.wanted);
    const double spent_before = goal.spent;
    const bool fell_just_short = run_plan(job, steps, method_name<Method>, goal, once, outcome);
    // Where a level costs eight times the last or more, most of the work may be left. A finer start puts it to use.
    if constexpr (requires { steps.start_finer(1.0); }) {
      const double work_ratio = (goal.tolerance.max_work - goal.spent) / (goal.spent - spent_before);
      if (fell_just_short && !is_sized(method) && steps.start_finer(work_ratio)) {
        Outcome<Model> finer;
        run_plan(job, steps, method_name<Method>, goal, once, finer);
        keep_better(outcome, std::move(finer));
      }
    }
  } catch (const InvalidInput& error) {
    if (error.status() != Status::unsupported) throw;
    record_failure(outcome);
  } catch (const NotConverged&) {
    record_failure(outcome);
  } catch (const std::bad_alloc&) {
    record_failure(outcome);
  }
  return outcome;
}

/// The outcome for one job, with its status. The goal's work is shared by all the methods tried.
template <class Claim, class Model, class Method>
Outcome<Model> outcome_of(const Job<Claim, Model>& job, const Method& method, const Order& order, Goal& goal) {
  if constexpr (HasPlan<Limit, Claim, Model>) {
    if (is_limit(job)) return attempt(job, Limit{}, goal, false);
  }
  Outcome<Model> outcome;
  outcome.status = Status::unsupported;
  std::string_view objection;
  try_each<Claim, Model>(methods_for(job.claim, job.model, method), [&](auto candidate) {
    if constexpr (requires { candidate.threads; })
      candidate.threads = order.threads > 0 ? order.threads : candidate.threads;
    objection = objection_to(job.claim, job.model, candidate, goal.wanted);
    if (objection.empty()) keep_better(outcome, attempt(job, candidate, goal, is_sized(candidate) && !order.tolerance));
    return outcome.status == Status::ok;
  });
  if (outcome.status == Status::unsupported && outcome.reason.empty()) outcome.reason = objection;
  if (goal.wanted == Wanted::greeks) mark_kink(job, outcome);
  return outcome;
}

template <class Contract, class Model, class Method>
auto single(const Contract& contract, const Model& model, const Method& method, const Order& order) {
  if constexpr (makes_sense<Contract, Model, Method>()) {
    const auto job = make_job(contract, model);
    Goal goal = job.goal(order.tolerance, order.max_work, order.wanted);
    auto outcome = outcome_of(job, method, order, goal);
    throw_unless_ok(outcome);
    return outcome;
  } else {
    return Greeks{};
  }
}

template <class Model>
struct GreeksOf {
  using Type = Greeks;
};
template <Lowerable Model>
struct GreeksOf<Model> : OutcomeOf<Lowered<Model>> {};

}  // namespace detail

/// Greeks, or under Assets<N>, AssetGreeks<N>.
template <class Model>
using GreeksFor = typename detail::GreeksOf<Model>::Type;

inline namespace FREEBOUND_TARGET {

/// The price, to within the tolerance.
/// Throws InvalidInput for input that cannot be priced, and NotConverged for a tolerance out of reach.
template <class Contract, class Model, class Method>
Price price(const Contract& contract, const Model& model, const Method& method, const Tolerance& tolerance) {
  return detail::single(contract, model, method, {detail::Wanted::value, tolerance.absolute, tolerance.max_work});
}

template <class Contract, class Model>
Price price(const Contract& contract, const Model& model, const Tolerance& tolerance) {
  return price(contract, model, Auto{}, tolerance);
}

/// The price at the default tolerance, or from one solve if the method has a size.
template <class Contract, class Model, class Method = Auto>
Price price(const Contract& contract, const Model& model, const Method& method = {}) {
  return detail::single(contract, model, method, {});
}

/// As `price`, with the Greeks. Each is refined until it is good to 0.05% of itself, or until its error over a move of
/// a tenth (in the spot as a share, in years, in volatility, in rate) is within the tolerance.
template <class Contract, class Model, class Method>
GreeksFor<Model> greeks(const Contract& contract, const Model& model, const Method& method,
                        const Tolerance& tolerance) {
  return detail::single(contract, model, method, {detail::Wanted::greeks, tolerance.absolute, tolerance.max_work});
}

template <class Contract, class Model>
GreeksFor<Model> greeks(const Contract& contract, const Model& model, const Tolerance& tolerance) {
  return greeks(contract, model, Auto{}, tolerance);
}

template <class Contract, class Model, class Method = Auto>
GreeksFor<Model> greeks(const Contract& contract, const Model& model, const Method& method = {}) {
  return detail::single(contract, model, method, {detail::Wanted::greeks});
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
