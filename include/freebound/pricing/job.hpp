#pragma once

// From what a caller passed to the methods that will be tried.

#include <concepts>
#include <optional>
#include <string>
#include <tuple>

#include "freebound/core/lowering.hpp"
#include "freebound/formulas/limit.hpp"
#include "freebound/pricing/refinement.hpp"

namespace freebound {

/// The fastest method that applies, falling back on the next if it cannot meet the tolerance.
struct Auto {};

namespace detail {

template <>
inline constexpr std::string_view method_name<Auto> = "auto";

/// A contract and a model, checked and lowered.
template <class Claim, class Model>
struct Job {
  Claim claim;
  Model model;

  /// The spot by which the Greeks and the default tolerance are scaled.
  [[nodiscard]] double spot() const {
    if constexpr (requires { model.typical_spot(); })
      return model.typical_spot();
    else
      return model.spot;
  }

  /// A millionth of the contract's scale in one dimension, and ten times more for each further one.
  [[nodiscard]] double default_tolerance() const {
    constexpr double share = dimensions<Model> == 1 ? 1e-6 : (dimensions<Model> == 2 ? 1e-5 : 1e-4);
    const double scale = claim.scale(spot());
    return share * (scale > 0 ? scale : 1);
  }

  [[nodiscard]] Goal goal(const std::optional<double>& tolerance, double max_work, Wanted wanted) const {
    const Goal result{{tolerance ? *tolerance : default_tolerance(), max_work}, wanted, spot()};
    check(result.tolerance);
    return result;
  }
};

template <class Contract, class Model>
using JobOf = Job<Lowered<Contract>, Lowered<Model>>;

/// A knock-in whose barrier is already crossed is the plain option.
template <class Form, class Law>
void resolve(Claim<Form>& claim, const Dynamics<Law>& model) {
  if (claim.knocks_in() && claim.is_watched_always() && claim.is_beyond_barrier(model.spot)) claim.barrier = {};
}

template <Lowerable Contract, Lowerable Model>
JobOf<Contract, Model> make_job(const Contract& contract, const Model& model) {
  JobOf<Contract, Model> job{lower(Checked{}, contract), lower(Checked{}, model)};
  if constexpr (requires { resolve(job.claim, job.model); }) resolve(job.claim, job.model);
  return job;
}

/// The methods to try, in order. Each family of contracts and models overloads `fastest_methods` for Auto.
template <class Claim, class Model, class Method>
auto methods_for(const Claim& claim, const Model& model, const Method& method) {
  if constexpr (!std::same_as<Method, Auto>)
    return std::tuple(method);
  else
    return fastest_methods(claim, model);
}

template <class Method, class Claim, class Model>
concept Applies = HasPlan<Method, Claim, Model> ||
    (std::same_as<Method, Auto>&& requires(const Claim claim, const Model model) { fastest_methods(claim, model); });

template <class Claim, class Model>
bool is_limit(const Job<Claim, Model>& job) {
  if constexpr (requires { is_certain(job.claim, job.model); })
    return is_certain(job.claim, job.model);
  else
    return false;
}

/// Keeps the better of two attempts: one that holds, or else the one with the smaller error.
template <class Result>
void keep_better(Result& kept, Result&& attempt) {
  const bool has_estimate = kept.status == Status::not_converged && is_finite(kept.error);
  if (attempt.status == Status::ok || !has_estimate || (is_finite(attempt.error) && attempt.error < kept.error))
    kept = std::forward<Result>(attempt);
}

/// Calls attempt(method) for each method that has a plan for the job, until one returns true.
template <class Claim, class Model, class Methods, class Attempt>
void try_each(const Methods& methods, Attempt&& attempt) {
  const auto try_one = [&]<class Method>(const Method& method) {
    if constexpr (HasPlan<Method, Claim, Model>)
      return attempt(method);
    else
      return false;
  };
  std::apply([&](const auto&... method) { (void)(try_one(method) || ...); }, methods);
}

/// Stops a call that makes no sense with one sentence. Returns whether the call may be compiled.
template <class Contract, class Model, class Method>
consteval bool makes_sense() {
  static_assert(Lowerable<Contract>,
                "freebound: the first argument must be a contract, such as Option{Put{100.0}, American{1.0}}.");
  static_assert(Lowerable<Model>, "freebound: the second argument must be a model, such as BlackScholes.");
  static_assert(IsMethod<Method>, "freebound: the third argument must be a method, such as Grid<>, or a Tolerance.");
  if constexpr (Lowerable<Contract> && Lowerable<Model> && IsMethod<Method>) {
    constexpr bool applies = may_suit<Method, Contract> && Applies<Method, Lowered<Contract>, Lowered<Model>>;
    static_assert(applies || is_malformed<Method>,
                  "freebound: this method cannot price this contract under this model; docs/methods.md lists what goes "
                  "together.");
    return applies;
  } else {
    return false;
  }
}

}  // namespace detail

/// Whether `price(contract, model, method)` compiles. Where it also depends on values, such as a run-time exercise
/// style, the call reports Status::unsupported.
template <class Contract, class Model, class Method = Auto>
concept Priceable = detail::Lowerable<Contract> && detail::Lowerable<Model> && detail::may_suit<Method, Contract> &&
    detail::Applies<Method, detail::Lowered<Contract>, detail::Lowered<Model>>;

}  // namespace freebound
