#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>

#include "freebound/detail/engine/single.hpp"
#include "freebound/detail/grids/line/grid_solution.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class P>
requires requires(const P plan) { plan.solution(0, Keep::today); }
auto solution_at(const P& plan, std::size_t level, Keep keep) { return plan.solution(level, keep); }

/// Refines to the goal, and returns the level that meets it. Its error goes into `error`.
inline std::size_t settled_level(Plan& plan, const Bounds& bounds, const Goal& goal, std::string_view name,
                                 double& error) {
  Refinement refinement(within(Refinement::made_affordable(plan, goal).convergence(), bounds), goal);
  refinement.run(plan);
  Outcome result;
  refinement.report(result, name);
  throw_unless_ok(result);
  error = result.error;
  return refinement.levels() - 1;
}

/// The solution on one mesh, around the problem's own start.
template <class Terms, class Model, class Method>
FREEBOUND_COLD Solved solve_once(const Problem<Terms, Model>& problem, const Method& method, const Demand& demand,
                                 Keep keep) {
  if constexpr (std::same_as<Method, Integral> && has_plan<DatedIntegral, Terms, Model>) {
    if (!is_flat_american(problem.contract, problem.model)) return solve_once(problem, DatedIntegral{}, demand, keep);
  }
  if (const std::string_view reason = why_not(problem.contract, problem.model, method, Wanted::solution);
      !reason.empty())
    unsupported(reason);
  auto levels = plan(problem.contract, problem.model, method, Wanted::solution);
  Solved solved;
  const std::size_t level = has_fixed_size(method) && !demand.tolerance
                                ? 0
                                : settled_level(levels, bounds_for<decltype(levels)>(problem),
                                                goal_for(problem, demand), method_name<Method>, solved.error);
  if constexpr (dimensions<Model> == 1)
    solved.parts = solution_at(levels, level, keep);
  else
    solved.parts_nd = solution_at(levels, level, keep);
  return solved;
}

/// A problem on one state, solved from any start.
class SolverFromAnywhere {
 public:
  virtual ~SolverFromAnywhere() = default;
  [[nodiscard]] virtual bool has_known_path_at(double state) const = 0;
  [[nodiscard]] virtual Sample known_path_at(double state) const = 0;
  [[nodiscard]] virtual Solved around(double state, Keep keep) const = 0;
};

template <class Terms, class Model, class Method>
class SolverOf final : public SolverFromAnywhere {
 public:
  FREEBOUND_COLD SolverOf(const Problem<Terms, Model>& problem, const Method& method, std::shared_ptr<const void> owner,
                          const Demand& demand)
      : job_(problem), method_(method), owner_(std::move(owner)), request_(demand) {}

  [[nodiscard]] FREEBOUND_COLD bool has_known_path_at(double state) const override {
    return has_known_path(moved(state));
  }

  [[nodiscard]] FREEBOUND_COLD Sample known_path_at(double state) const override {
    const Problem<Terms, Model> problem = moved(state);
    return plan(problem.contract, problem.model, KnownPath{}, Wanted::greeks).result;
  }

  [[nodiscard]] FREEBOUND_COLD Solved around(double state, Keep keep) const override {
    return solve_once(moved(state), method_, request_, keep);
  }

 private:
  [[nodiscard]] FREEBOUND_COLD Problem<Terms, Model> moved(double state) const {
    Problem<Terms, Model> problem = job_;
    start_of(problem.model) = state;
    resolve_knock_in(problem);
    return problem;
  }

  Problem<Terms, Model> job_;
  Method method_;
  std::shared_ptr<const void> owner_;
  Demand request_;
};

/// A start from which a mesh can be built: short of any barrier that is watched today, and for a spot, not zero.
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

/// A state that the first mesh does not cover is solved afresh, on a mesh of the same kind around it.
template <std::same_as<SolverFromAnywhere> Solver>
FREEBOUND_COLD Solved whole_solution(const std::shared_ptr<const Solver>& solver, const OptionTerms& contract,
                                     double start, const std::optional<Interval>& signed_range, Keep keep) {
  Solved local{.parts = {.low = 1, .high = 0, .boundaries = [](double /*time*/) { return ExerciseBoundaries{}; }},
               .error = 0};
  double live = live_start(contract, start, signed_range.has_value());
  if (signed_range) live = signed_range->nearest(live);
  if (!solver->has_known_path_at(live)) local = solver->around(live, keep);

  const auto mesh = std::make_shared<const SolutionParts>(std::move(local.parts));
  const auto covers = [mesh](double state) { return state > mesh->low && state < mesh->high; };
  SolutionParts parts{.spot = start,
                      .expiry = contract.expiry(),
                      .low = mesh->low,
                      .high = mesh->high,
                      .signed_range = signed_range,
                      .boundaries = [mesh](double time) { return mesh->boundaries(time); }};
  parts.today = [=](double state) {
    if (covers(state)) return mesh->today(state);
    return solver->has_known_path_at(state) ? solver->known_path_at(state)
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

template <class Terms, class Model, class Method>
FREEBOUND_COLD Solved whole_solution(Problem<Terms, Model>& problem, const Method& method,
                                     [[maybe_unused]] const std::shared_ptr<const void>& owner, const Demand& demand,
                                     Keep keep) {
  if constexpr (dimensions<Model> == 1) {
    std::optional<Interval> signed_range;
    if constexpr (has_signed_state<Model>) signed_range = {-max_amount, max_amount};
    if constexpr (std::same_as<Model, Diffusion>)
      signed_range = {problem.model.lowest.value_or(-max_amount), problem.model.highest.value_or(max_amount)};
    return whole_solution<SolverFromAnywhere>(
        std::make_shared<const SolverOf<Terms, Model, Method>>(problem, method, owner, demand), problem.contract,
        start_of(problem.model), signed_range, keep);
  } else {
    if (keep == Keep::surface)
      unsupported("keep is Keep::surface, but in several dimensions only today's values are kept");
    resolve_knock_in(problem);
    if (has_known_path(problem))
      unsupported("with this spot, expiry or vol nothing is left to chance, so there is a price but no grid");
    return solve_once(problem, method, demand, keep);
  }
}

}  // namespace freebound::FREEBOUND_DETAIL
