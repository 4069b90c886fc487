#pragma once

#include <optional>
#include <type_traits>

#include "freebound/pricing/job.hpp"

namespace freebound {

namespace detail {

/// Greeks of which only vega holds.
struct PriceAndVega : Greeks {};

template <class Result>
inline constexpr Wanted wanted_by = std::same_as<Result, Price> ? Wanted::value : (std::same_as<Result, PriceAndVega> ? Wanted::vega : Wanted::greeks);

template <class Result, class Claim, class Model, class Method>
Result refined(const Job<Claim, Model>& job, const Method& method, const Goal& goal) {
  auto steps = plan(job.claim, job.model, method, goal.wanted);
  Result result;
  refine(steps, goal).report(result, method_name<Method>);
  if constexpr (requires { steps.complete(result); }) steps.complete(result);
  return result;
}

/// One solve at the size that the caller chose.
template <class Result, class Claim, class Model, class Method>
Result solved_once(const Job<Claim, Model>& job, const Method& method) {
  Refinement once({.kind = Convergence::exact}, {.tolerance = {beyond_reach}, .wanted = wanted_by<Result>});
  auto steps = plan(job.claim, job.model, method, wanted_by<Result>);
  once.add(steps.sample(0));
  Result result;
  once.report(result, method_name<Method>);
  if constexpr (requires { steps.complete(result); }) steps.complete(result);
  result.error = unset;
  if (result.status != Status::ok) result.reason = "the solve overflowed";
  return result;
}

/// The result for one job, with its status. Only bad input throws.
template <class Result, class Claim, class Model, class Method>
Result result_of(const Job<Claim, Model>& job, const Method& method, const std::optional<double>& tolerance, double max_work, [[maybe_unused]] int threads = 0) {
  const Goal goal = job.goal(tolerance, max_work, wanted_by<Result>);
  if constexpr (HasPlan<Limit, Claim, Model>) {
    if (is_limit(job)) return refined<Result>(job, Limit{}, goal);
  }
  Result result;
  result.status = Status::unsupported;
  std::string_view objection;
  try_each<Claim, Model>(methods_for(job.claim, job.model, method), [&](auto candidate) {
    if constexpr (requires { candidate.threads; }) candidate.threads = threads > 0 ? threads : candidate.threads;
    objection = objection_to(job.claim, job.model, candidate, goal.wanted);
    if (!objection.empty()) return false;
    keep_better(result, is_sized(candidate) && !tolerance ? solved_once<Result>(job, candidate) : refined<Result>(job, candidate, goal));
    return result.status == Status::ok;
  });
  if (result.status == Status::unsupported) result.reason = objection;
  return result;
}

template <class Result, class Contract, class Model, class Method>
Result single(const Contract& contract, const Model& model, const Method& method, const std::optional<double>& tolerance, double max_work) {
  if constexpr (makes_sense<Contract, Model, Method>()) {
    Result result = result_of<Result>(make_job(contract, model), method, tolerance, max_work);
    throw_unless_ok(result);
    return result;
  } else {
    return {};
  }
}

/// What `greeks` returns under a model.
template <class Model>
struct GreeksOf {
  using Type = Greeks;
};

}  // namespace detail

/// The price, to within the tolerance.
/// Throws InvalidInput for input that cannot be priced, and NotConverged for a tolerance out of reach.
template <class Contract, class Model, class Method>
Price price(const Contract& contract, const Model& model, const Method& method, const Tolerance& tolerance) {
  return detail::single<Price>(contract, model, method, tolerance.absolute, tolerance.max_work);
}

template <class Contract, class Model>
Price price(const Contract& contract, const Model& model, const Tolerance& tolerance) {
  return price(contract, model, Auto{}, tolerance);
}

/// The price at the default tolerance, or from one solve if the method has a size.
template <class Contract, class Model, class Method = Auto>
Price price(const Contract& contract, const Model& model, const Method& method = {}) {
  return detail::single<Price>(contract, model, method, std::nullopt, detail::default_max_work);
}

/// As `price`, with the Greeks. Each is refined until it is good to 0.05% of itself, or until its error over a move of a
/// tenth (in the spot as a share, in years, in volatility, in rate) is within the tolerance.
template <class Contract, class Model, class Method, class Result = typename detail::GreeksOf<Model>::Type>
Result greeks(const Contract& contract, const Model& model, const Method& method, const Tolerance& tolerance) {
  return detail::single<Result>(contract, model, method, tolerance.absolute, tolerance.max_work);
}

template <class Contract, class Model, class Result = typename detail::GreeksOf<Model>::Type>
Result greeks(const Contract& contract, const Model& model, const Tolerance& tolerance) {
  return greeks(contract, model, Auto{}, tolerance);
}

template <class Contract, class Model, class Method = Auto, class Result = typename detail::GreeksOf<Model>::Type>
Result greeks(const Contract& contract, const Model& model, const Method& method = {}) {
  return detail::single<Result>(contract, model, method, std::nullopt, detail::default_max_work);
}

}  // namespace freebound
