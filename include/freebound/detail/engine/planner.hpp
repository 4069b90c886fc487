#pragma once

// Defines the Planner that detail/calls/candidates.hpp declares. It restores the types of a problem and a method, and
// calls the overloads of `plan` and `why_out_of_range` for them.

#include <concepts>
#include <string_view>

#include "freebound/detail/engine/plan_lookup.hpp"
#include "freebound/detail/engine/scaled_chain.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class Terms, class Model, class Form>
std::string_view Planner<Terms, Model, Form>::why_out_of_range(const AnyProblem& problem, const void* method) {
  return range_refusal(static_cast<const ProblemWithTypes<Terms, Model>&>(problem).typed,
                       *static_cast<const Form*>(method));
}

template <class Terms, class Model, class Form>
Owned<Plan> Planner<Terms, Model, Form>::plan(const AnyProblem& problem, const void* method, Wanted wanted,
                                              [[maybe_unused]] int threads) {
  const Problem<Terms, Model>& typed = static_cast<const ProblemWithTypes<Terms, Model>&>(problem).typed;
  if constexpr (requires(Form form) { form.threads; }) {
    Form shared_out = *static_cast<const Form*>(method);
    if (threads > 0) shared_out.threads = threads;
    return owned_plan(typed, shared_out, wanted);
  } else {
    return owned_plan(typed, *static_cast<const Form*>(method), wanted);
  }
}

template <class Terms, class Model, class Form>
Owned<SharedPlan> Planner<Terms, Model, Form>::shared_plan(Span<const AnyProblem* const> problems, const void* method,
                                                           Wanted wanted) {
  Array<const Terms*> contracts;
  for (const AnyProblem* problem : problems) contracts.push_back(problem->option);
  const Model& model = static_cast<const ProblemWithTypes<Terms, Model>&>(*problems.front()).typed.model;
  Form own = *static_cast<const Form*>(method);
  if constexpr (requires { own.threads; }) own.threads = 1;  // The book's other blocks have the other threads.
  return plan_for_chain(Span<const Terms* const>(contracts), model, own, wanted);
}

}  // namespace freebound::FREEBOUND_DETAIL
