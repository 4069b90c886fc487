#pragma once

// How the engine finds a method's code for a contract and a model. Each method overloads `plan(contract, model, method,
// wanted)`, and may overload `why_out_of_range(contract, model, method)` to decline numbers that are too extreme for
// it.

#include <concepts>
#include <string_view>

#include "freebound/detail/calls/candidates.hpp"
#include "freebound/detail/engine/by_path.hpp"
#include "freebound/detail/known_path/option.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Every AnyProblem is one of these, so whoever knows its types can cast it back.
template <class Terms, class Model>
class ProblemWithTypes : public AnyProblem {
 public:
  Problem<Terms, Model> typed;

  explicit ProblemWithTypes(FunctionRef<Problem<Terms, Model>()> make) : typed(make()) {}
};

template <class Terms, class Model, class Method>
std::string_view range_refusal([[maybe_unused]] const Terms& contract, [[maybe_unused]] const Model& model,
                               [[maybe_unused]] const Method& method) {
  if constexpr (requires { why_out_of_range(contract, model, method); })
    return why_out_of_range(contract, model, method);
  else
    return {};
}

template <class Terms, class Model, class Method>
std::string_view range_refusal(const Problem<Terms, Model>& problem, const Method& method) {
  return range_refusal(problem.contract, problem.model, method);
}

template <class Terms, class Model, class Method>
Owned<Plan> plan_as_written(const Terms& contract, const Model& model, const Method& method, Wanted wanted) {
  static_assert(
      requires { plan(contract, model, method, wanted); },
      "freebound: this contract or model needs <freebound/freebound.hpp>, not <freebound/one_asset.hpp>.");
  return on_heap([&] { return plan(contract, model, method, wanted); });
}

/// Calls the overload of `plan` for a problem and a method. A built-in option that needs a path variable is first
/// rewritten with one.
template <class Terms, class Model, class Method>
Owned<Plan> owned_plan(const Problem<Terms, Model>& problem, const Method& method, Wanted wanted) {
  const auto& [contract, model] = problem;
  if constexpr (IsPathOption<Terms> && OneOf<Method, AnyGrid, AnySplitting, KnownPath>) {
    const auto make = [&](const Deferred<PathTerms, Terms>& terms) {
      if (const std::string_view reason = range_refusal(terms, problem.model, method); !reason.empty())
        unsupported(reason);
      return plan_as_written(terms, problem.model, method, wanted);
    };
    const Features features = features_in(problem);
    if constexpr (may_reduce_to_one_state<Terms, Model>) {
      if (!has_any(features, feature::path_variable)) return plan_as_written(contract, model, method, wanted);
    }
    const bool scales = (sharing_of<OptionTerms, Model> == Sharing::one_solve ||
                         Has<Model, feature::black_scholes>)&&!has_any(features, feature::cash_dividends) &&
                        !std::same_as<Method, KnownPath>;
    return plan_by_path(contract, {certain_market(model), start_of(model), scales}, make);
  } else {
    return plan_as_written(contract, model, method, wanted);
  }
}

}  // namespace freebound::FREEBOUND_DETAIL
