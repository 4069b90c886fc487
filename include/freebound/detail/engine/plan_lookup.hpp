#pragma once

// How the engine finds a method's code for a contract and a model. Each method overloads `plan(contract, model, method,
// wanted)`, and may overload `why_out_of_range(contract, model, method)` to decline numbers that are too extreme for
// it.

#include <concepts>
#include <string_view>

#include "freebound/detail/calls/candidates.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Every AnyProblem is one of these, so whoever knows its types can cast it back.
template <class Terms, class Model>
class ProblemWithTypes : public AnyProblem {
 public:
  Problem<Terms, Model> typed;

  explicit ProblemWithTypes(FunctionRef<Problem<Terms, Model>()> make) : typed(make()) {}
};

template <class Terms, class Model, class Method>
std::string_view range_refusal([[maybe_unused]] const Problem<Terms, Model>& problem,
                               [[maybe_unused]] const Method& method) {
  if constexpr (requires { why_out_of_range(problem.contract, problem.model, method); })
    return why_out_of_range(problem.contract, problem.model, method);
  else
    return {};
}

/// Calls the overload of `plan` for a problem and a method.
template <class Terms, class Model, class Method>
Owned<Plan> owned_plan(const Problem<Terms, Model>& problem, const Method& method, Wanted wanted) {
  static_assert(
      requires { plan(problem.contract, problem.model, method, wanted); },
      "freebound: this contract or model needs <freebound/freebound.hpp>, not <freebound/one_asset.hpp>.");
  return on_heap([&] { return plan(problem.contract, problem.model, method, wanted); });
}

}  // namespace freebound::FREEBOUND_DETAIL
