#pragma once

// From what a caller passed to the methods that will be tried.

#include <concepts>
#include <optional>
#include <string>
#include <tuple>

#include "freebound/core/lowering.hpp"
#include "freebound/formulas/bounds.hpp"
#include "freebound/formulas/limit.hpp"
#include "freebound/formulas/near_limit.hpp"
#include "freebound/pricing/refinement.hpp"

namespace freebound {

/// The fastest method that applies, falling back on the next if it cannot meet the tolerance.
struct Auto {};

namespace detail {

template <>
inline constexpr std::string_view method_name<Auto> = "auto";

/// Whether a claim's size has nothing to do with the spot's, as that of a cash digital or a user's payoff.
template <class Claim>
bool pays_only_cash([[maybe_unused]] const Claim& claim) {
  if constexpr (requires { claim.payoff.front().shares; })
    return claim.payoff.is_digital() && claim.payoff.front().shares == 0;
  else
    return requires { claim.payoff.function; };
}

/// Such a plan is so fast that the bounds would be a good part of its cost.
template <class P>
concept ChecksOwnBounds = P::checks_own_bounds;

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

  /// The size of the contract.
  [[nodiscard]] double scale() const {
    double scale = claim.scale(spot());
    // Shares make the value, and so its rounding, as large as the spot, however small the strike.
    constexpr double least_share_of_spot = 1e-2;
    if (!pays_only_cash(claim)) scale = std::max(scale, least_share_of_spot * spot());
    return scale > 0 ? scale : 1;
  }

  /// A millionth of that in one dimension, and ten times more for each further one.
  [[nodiscard]] double default_tolerance() const {
    return (dimensions<Model> == 1 ? 1e-6 : (dimensions<Model> == 2 ? 1e-5 : 1e-4)) * scale();
  }

  [[nodiscard]] Goal goal(const std::optional<double>& tolerance, double max_work, Wanted wanted) const {
    const Goal result{{tolerance ? *tolerance : default_tolerance(), max_work}, wanted, spot()};
    check(result.tolerance);
    return result;
  }

  /// The plan's own, within the job's cheap bounds.
  template <Plan P>
  [[nodiscard]] Convergence convergence_of(const P& plan) const {
    Convergence result = plan.convergence();
    if constexpr (!ChecksOwnBounds<P> && requires { cheap_bounds(claim, model); })
      result.bounds = result.bounds.within(cheap_bounds(claim, model));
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

/// The methods to try, in order. Each family of contracts and models overloads `fastest_methods` for Auto. Any other
/// method defers to the limit where the vol is all but zero, and a closed form only if it falls short.
template <class Claim, class Model, class Method>
auto methods_for(const Claim& claim, const Model& model, const Method& method) {
  if constexpr (std::same_as<Method, Auto>)
    return fastest_methods(claim, model);
  else if constexpr (std::same_as<Method, Formula>)
    return std::tuple(method, NearLimit<Method>{method});
  else
    return std::tuple(NearLimit<Method>{method}, method);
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

/// A holder who stops on a kink or jump of the payoff has a value with one too, whatever a method makes of it.
template <class Claim, class Model, class Result>
void mark_kink(const Job<Claim, Model>& job, Result& result) {
  if constexpr (requires { job.claim.floor(job.model.spot); }) {
    if (!is_finite(result.delta)) return;
    const double paid = job.claim.paid_today(job.model.spot);
    if (!is_finite(paid) || paid == 0 || result.value > paid + rounding_error(std::abs(paid))) return;
    const Taylor payoff = spot_derivatives(job.claim.payoff, job.model.spot, std::abs(paid) + job.model.spot);
    if (!is_finite(payoff.slope)) std::tie(result.delta, result.gamma) = std::pair(payoff.slope, payoff.curvature);
  }
}

/// Keeps the better of two attempts. Bad input outranks a price that falls short; that outranks none at all.
template <class Result>
void keep_better(Result& kept, Result&& attempt) {
  const auto shortfall = [](const Price& price) {
    return is_finite(price.error) ? price.error : (is_finite(price.value) ? unknown_error : 2 * unknown_error);
  };
  const bool is_final = attempt.status == Status::ok || attempt.status == Status::invalid;
  if (is_final || kept.status != Status::not_converged || shortfall(attempt) < shortfall(kept))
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
