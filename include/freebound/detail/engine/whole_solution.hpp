#pragma once

// The engine behind `solve`, which returns the solution as a function of the state. It refines the mesh as for a price,
// and then keeps the values on the finest mesh. A "level" is one mesh in that sequence. A "known path" is a degenerate
// case that needs no mesh, such as a zero spot or a barrier already hit.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>

#include "freebound/detail/engine/single.hpp"
#include "freebound/detail/problem/scale.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Refines until the goal is met, and returns the level that meets it. The estimated error is written to `error`.
inline std::size_t settled_level(Plan& plan, const Bounds& bounds, const Goal& goal, std::string_view name,
                                 double& error) {
  Refinement refinement(Refinement::made_affordable(plan, goal), bounds, goal);
  refinement.run(plan);
  Outcome result;
  refinement.report(result, name);
  throw_unless_ok(result);
  error = result.error;
  return refinement.levels() - 1;
}

/// Returns the solution on one mesh around today's state, by the first of the methods that accepts the problem.
FREEBOUND_COLD inline Solved solve_once(const AnyProblem& problem, const Candidates& methods, const Demand& demand,
                                        Keep keep, const StepObserver* observer = nullptr) {
  std::string_view reason;
  for (const Candidate& method : methods.all()) {
    if (method.is_stand_in) continue;
    reason = method.why_not(problem, Wanted::solution);
    if (!reason.empty()) continue;
    const Owned<Plan> plan = method.plan(problem, method.method, Wanted::solution, 0);
    Solved solved;
    const std::size_t level =
        method.has_fixed_size() && !demand.tolerance
            ? 0
            : settled_level(*plan, bounds_for(problem, *plan), problem.goal(demand), method.name, solved.error);
    plan->show_steps_to(observer);
    if (has_any(problem.features, feature::one_state))
      solved.parts = plan->solution(level, keep);
    else
      solved.parts_nd = plan->solution_nd(level);
    return solved;
  }
  unsupported(reason);
}

/// Holds a problem on one state, so that it can be solved again with any other value of today's state.
struct SolverFromAnywhere {
  Owned<AnyProblem> problem;
  std::shared_ptr<const Candidates> methods;
  Demand demand;

  [[nodiscard]] bool has_known_path_at(double state) const { return moved(state)->has_known_path(); }
  [[nodiscard]] Sample on_known_path(double state) const {
    return moved(state)->known_path_plan(Wanted::greeks)->sample(0, unaffordable);
  }
  [[nodiscard]] Solved around(double state, Keep keep, const StepObserver* observer = nullptr) const {
    return solve_once(*moved(state), *methods, demand, keep, observer);
  }

  [[nodiscard]] FREEBOUND_COLD Owned<AnyProblem> moved(double state) const {
    Owned<AnyProblem> copy = problem->copy();
    *copy->start = state;
    copy->resolve_knock_in();
    return copy;
  }
};

/// Returns the nearest state to `start` around which a mesh can be built. It lies inside any barrier that is monitored
/// today and, unless the state may be negative, above zero.
inline double live_start(const OptionTerms& contract, double start, bool is_signed) {
  constexpr double inside = 1e-9;
  if (start == 0 && !is_signed) start = std::max(scale_of(contract, 1.0), min_amount) * inside;
  if (!contract.is_watched_today()) return start;
  const double low = contract.barrier.lower.value_or(-max_amount);
  const double high = contract.barrier.upper.value_or(max_amount);
  const auto margin = [&](double level) {
    return inside * (level != 0 || !is_signed ? std::abs(level) : std::min(high - low, 1.0));
  };
  return std::clamp(start, low + margin(low), high - margin(high));
}

/// Solves a problem on one state. If the caller later asks for a state that the mesh does not cover, the problem is
/// solved again on a mesh of the same kind around that state.
FREEBOUND_COLD inline Solved solve_on_one_state(const std::shared_ptr<const SolverFromAnywhere>& solver, Keep keep,
                                                const StepObserver* observer) {
  const OptionTerms& contract = *solver->problem->option;
  const double start = *solver->problem->start;
  const std::optional<Interval> signed_range = solver->problem->signed_range();
  Solved local{.parts = {.low = 1, .high = 0, .boundaries = [](double /*time*/) { return ExerciseBoundaries{}; }},
               .error = 0};
  double live = live_start(contract, start, signed_range.has_value());
  if (signed_range) live = signed_range->nearest(live);
  if (!solver->has_known_path_at(live)) local = solver->around(live, keep, observer);

  MeshUsed used = std::exchange(local.parts.mesh, {});
  const auto mesh = std::make_shared<const SolutionParts>(std::move(local.parts));
  const auto covers = [mesh](double state) { return state > mesh->low && state < mesh->high; };
  SolutionParts parts{.spot = start,
                      .expiry = contract.expiry(),
                      .low = mesh->low,
                      .high = mesh->high,
                      .signed_range = signed_range,
                      .boundaries = [mesh](double time) { return mesh->boundaries(time); },
                      .mesh = std::move(used)};
  parts.today = [=](double state) {
    if (covers(state)) return mesh->today(state);
    return solver->has_known_path_at(state) ? solver->on_known_path(state)
                                            : solver->around(state, Keep::today).parts.today(state);
  };
  if (keep == Keep::today) return {.parts = std::move(parts), .error = local.error};
  parts.surface = [=](double state, double time) {
    if (covers(state)) return mesh->surface(state, time);
    if (solver->has_known_path_at(state))
      refuse("spot", state, "one at which something is left to chance, for a value at a later time");
    return solver->around(state, Keep::surface).parts.surface(state, time);
  };
  return {.parts = std::move(parts), .error = local.error};
}

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION Solved solve_whole(Owned<AnyProblem> problem, const std::shared_ptr<const Candidates>& methods,
                                        const Demand& demand, Keep keep, const StepObserver* observer) {
  try {
    if (has_any(problem->features, feature::one_state))
      return solve_on_one_state(
          std::make_shared<const SolverFromAnywhere>(SolverFromAnywhere{std::move(problem), methods, demand}), keep,
          observer);
    if (keep == Keep::surface)
      unsupported("keep is Keep::surface, but in several dimensions only today's values are kept");
    problem->resolve_knock_in();
    if (problem->has_known_path())
      unsupported("with this spot, expiry or vol nothing is left to chance, so there is a price but no grid");
    return solve_once(*problem, *methods, demand, keep);
  } catch (const std::bad_alloc&) {
    give_up(std::string(out_of_memory));
  }
}

}  // namespace freebound::FREEBOUND_DETAIL
