#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <memory>

#include "freebound/detail/grids/line/grid_plan.hpp"
#include "freebound/detail/pde/history.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// Solves once more at a level, and keeps what a Solution needs.
template <std::same_as<GridPlan> P>
SolutionParts solution_at(const P& plan, std::size_t level, Keep keep) {
  const pde::Equation& equation = plan.discretisation().equation();
  const pde::Axis& axis = equation.axis;
  const double stages = plan.work_at(level).stages();
  pde::check_surface(keep, static_cast<double>(plan.discretisation().cells(level)) * stages);
  const auto history = std::make_shared<pde::History>(keep, static_cast<std::size_t>(2 * stages) + 1);
  Solver solver;
  const auto record = [&](double time) {
    const pde::TimeSlice& now = solver.loop.slice(0);
    const bool is_at_date = now.floor.empty() && time < equation.expiry();
    if (time < equation.expiry() || keep == Keep::surface)
      history->record(time, is_at_date ? solver.loop.decided(0) : pde::boundaries_of(now, axis), now);
  };
  const pde::TimeSlice today =
      pde::reported(solver.run(plan.method(), plan.terms(), {&plan.discretisation()}, level, unaffordable, record),
                    *equation.conditions);
  // An end at which the equation itself holds is covered too.
  const auto covered = [&](std::size_t side, double far_field) {
    const double outwards = (side == 0 ? -1 : 1) * kink_width * axis.metric.magnitude(axis.end(side));
    return axis.ends[side] == pde::End::far_field
               ? far_field
               : axis.end(side) + (axis.ends[side] == pde::End::reflecting ? outwards : 0);
  };
  SolutionParts parts{.spot = axis.start,
                      .expiry = equation.expiry(),
                      .low = covered(0, std::max(axis.trusted.low, today.states.front())),
                      .high = covered(1, std::min(axis.trusted.high, today.states.back())),
                      .today = [today](double state) { return today.at(state); },
                      .boundaries = [history](double time) { return history->boundaries(time); }};
  if (keep == Keep::surface)
    parts.surface = [history](double state, double time) { return history->value(state, time); };
  return parts;
}

}  // namespace freebound::FREEBOUND_DETAIL::grid
