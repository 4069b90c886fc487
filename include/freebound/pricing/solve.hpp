#pragma once

#include <cmath>
#include <memory>
#include <new>
#include <optional>

#include "freebound/core/solution.hpp"
#include "freebound/front/integral.hpp"
#include "freebound/grid/spot_grid.hpp"
#include "freebound/pricing/price.hpp"

namespace freebound {

namespace detail {

/// A plan, with the level that meets the goal, and that level's error.
template <Plan P>
struct Settled {
  P plan;
  std::size_t level = 0;
  double error = unset;
};

template <class Claim, class Model, class Method>
auto settle(const Job<Claim, Model>& job, const Method& method, const std::optional<double>& tolerance,
            double max_work) {
  if (const std::string_view objection = objection_to(job.claim, job.model, method, Wanted::solution);
      !objection.empty())
    unsupported(objection);
  Settled<decltype(plan(job.claim, job.model, method, Wanted::solution))> settled{
      plan(job.claim, job.model, method, Wanted::solution)};
  if (is_sized(method) && !tolerance) return settled;
  const Refinement refinement =
      refine(settled.plan, {job.convergence_of(settled.plan), job.goal(tolerance, max_work, Wanted::solution)});
  Price price;
  refinement.report(price, method_name<Method>);
  throw_unless_ok(price);
  settled.level = refinement.levels() - 1;
  settled.error = price.error;
  return settled;
}

/// A spot from which a mesh can be built: not zero, and short of any barrier that is watched always.
template <class Form>
double live_spot(const Claim<Form>& claim, double spot) {
  constexpr double inside = 1e-9;
  if (spot == 0) spot = std::max(claim.scale(1), min_amount) * inside;
  if (!claim.is_watched_always()) return spot;
  return std::clamp(spot, claim.barrier.lower.value_or(0) * (1 + inside),
                    claim.barrier.upper.value_or(max_amount) * (1 - inside));
}

/// Solves for one asset. A spot that the mesh does not cover is solved afresh, on a mesh of the same kind around it.
template <class Form, class Law, class Method>
requires(dimensions<Dynamics<Law>> == 1) Solution
    solution_of(const Job<Claim<Form>, Dynamics<Law>>& job, const Method& method,
                const std::optional<double>& tolerance, double max_work, Keep keep) {
  const auto at_spot = [job](double spot) {
    Job<Claim<Form>, Dynamics<Law>> moved = job;
    moved.model.spot = spot;
    resolve(moved.claim, moved.model);
    return moved;
  };
  const auto around = [=](double spot, Keep kept) {
    const auto moved = at_spot(spot);
    const auto settled = settle(moved, method, tolerance, max_work);
    return std::pair(settled.plan.solution(settled.level, kept), settled.error);
  };
  SolutionParts near{.low = 1, .high = 0, .boundaries = [](double /*time*/) { return ExerciseBoundaries{}; }};
  double error = 0;
  if (!is_limit(at_spot(live_spot(job.claim, job.model.spot))))
    std::tie(near, error) = around(live_spot(job.claim, job.model.spot), keep);

  const auto mesh = std::make_shared<const SolutionParts>(std::move(near));
  const auto covers = [mesh](double spot) { return spot > mesh->low && spot < mesh->high; };
  SolutionParts parts{.spot = job.model.spot,
                      .expiry = job.claim.expiry(),
                      .low = mesh->low,
                      .high = mesh->high,
                      .boundaries = [mesh](double time) { return mesh->boundaries(time); }};
  parts.today = [=](double spot) {
    if (covers(spot)) return mesh->today(spot);
    const auto moved = at_spot(spot);
    return is_limit(moved) ? certain_sample(moved.claim, moved.model, spot, Wanted::greeks)
                           : around(spot, Keep::today).first.today(spot);
  };
  if (keep == Keep::today) return {std::move(parts), error};
  parts.surface = [=](double spot, double time) {
    if (covers(spot)) return mesh->surface(spot, time);
    if (is_limit(at_spot(spot)))
      refuse("spot", spot, "one at which something is left to chance, for a value at a later time");
    return around(spot, Keep::surface).first.surface(spot, time);
  };
  return {std::move(parts), error};
}

template <class Claim, class Model, class Method>
requires(dimensions<Model> > 1) auto solution_of(Job<Claim, Model> job, const Method& method,
                                                 const std::optional<double>& tolerance, double max_work, Keep keep) {
  if (keep == Keep::surface)
    unsupported("keep is Keep::surface, but in several dimensions only today's values are kept");
  if constexpr (requires { resolve(job.claim, job.model); }) resolve(job.claim, job.model);
  if (is_limit(job))
    unsupported("with this spot, expiry or vol nothing is left to chance, so there is a price but no grid");
  const auto settled = settle(job, method, tolerance, max_work);
  return settled.plan.solution(settled.level, settled.error);
}

template <class Contract, class Model, class Method>
auto solve_checked(const Contract& contract, const Model& model, const Method& method,
                   const std::optional<double>& tolerance, double max_work, Keep keep) {
  if constexpr (makes_sense<Contract, Model, Method>()) {
    using Job = JobOf<Contract, Model>;
    constexpr bool has_solution = requires(const Job job) {
      plan(job.claim, job.model, method, Wanted::solution);
      requires dimensions<decltype(job.model)> >
      1 || requires { job.claim.barrier; };
      requires !OneOf<Method, Formula, Auto>;
      requires dimensions<decltype(job.model)>
      == 1 || !std::same_as<Method, Integral>;
    };
    static_assert(has_solution,
                  "freebound: solve needs a grid, tree or boundary method, and a contract whose value depends on the "
                  "spots alone.");
    if constexpr (has_solution) {
      try {
        return solution_of(Job{lower(Checked{}, contract), lower(Checked{}, model)}, method, tolerance, max_work, keep);
      } catch (const std::bad_alloc&) {
        give_up(std::string(out_of_memory));
      }
    }
  }
}

/// The grid that `solve` takes when none is named.
template <class Model>
struct UsualGrid {
  using Type = Grid<>;
};

}  // namespace detail

inline namespace FREEBOUND_TARGET {

/// The whole solution, refined until the value at today's spot is within the tolerance.
/// For one asset it is a Solution; Heston and several assets have types of their own.
template <class Contract, class Model, class Method>
auto solve(const Contract& contract, const Model& model, const Method& method, const Tolerance& tolerance,
           Keep keep = Keep::today) {
  return detail::solve_checked(contract, model, method, tolerance.absolute, tolerance.max_work, keep);
}

/// The whole solution at the default tolerance, or from one solve if the method has a size.
template <class Contract, class Model, class Method = typename detail::UsualGrid<Model>::Type>
auto solve(const Contract& contract, const Model& model, const Method& method = {}, Keep keep = Keep::today) {
  return detail::solve_checked(contract, model, method, std::nullopt, detail::default_max_work, keep);
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
