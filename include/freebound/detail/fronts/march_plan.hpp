#pragma once

// Front fixing and front tracking for an American call or put that has a barrier or a scheme of the caller's, or
// whose coefficients are not constant. This file chooses the meshes and time steps, and reads the result; FrontMarch
// takes the steps. front_plan.hpp has the remaining case.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>

#include "freebound/detail/fronts/front_march.hpp"
#include "freebound/detail/grids/line/stiffness.hpp"
#include "freebound/detail/grids/line/time_steps.hpp"
#include "freebound/detail/pde/history.hpp"
#include "freebound/fd/schemes/bdf.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A sequence of ever finer meshes, or "levels", on which to solve one equation. Each level halves the cells and the
/// time steps, or quarters the steps if the scheme is first order or only conditionally stable.
class MarchPlan final : public Plan {
 public:
  FREEBOUND_COLD MarchPlan(pde::Equation&& equation, const FrontRule& rule, const Steps& cells, const Steps& steps,
                           const std::optional<AnyScheme>& scheme, Wanted wanted)
      : equation_(std::move(equation)),
        rule_(rule),
        scheme_(scheme.value_or(AnyScheme(usual_scheme))),
        wanted_(wanted) {
    constexpr std::size_t fewest_cells = 32;
    if (cells) check_range("space_steps", static_cast<double>(*cells), 16, max_space_steps);
    equation_.axis.needs_even_steps = false;
    mesher_ = {equation_.axis, {&grid::map_of<LogSpot>}, cells, steps ? 8 * fewest_cells : fewest_cells};
    const double usual =
        std::sqrt(static_cast<double>(equation_.periods.size())) * static_cast<double>(mesher_.cells(0)) / 2;
    grid::share_steps(equation_.periods,
                      checked_steps("time_steps", steps, static_cast<std::size_t>(usual), 1, grid::max_time_steps),
                      0.5);
    const double limit = scheme_.stability_limit();
    if (limit < always_stable)
      grid::share_stable_steps(equation_.periods, grid::stiffness(equation_, mesher_, {}, steps.has_value()) / limit,
                               steps);
    step_doublings_ = scheme_.order < 2 || limit < always_stable ? 2 : 1;
    if (cells || steps)
      grid::check_node_steps(static_cast<double>(mesher_.cells(0)), grid::total_steps(equation_.periods));
  }

  [[nodiscard]] Convergence convergence() const override {
    Convergence result = equation_.convergence;
    result.first_level = mesher_.first_level();
    result.roughness =
        std::max(result.roughness, rule_.fixes ? tuned::moving_mesh_roughness : tuned::free_boundary_roughness);
    return result;
  }

  [[nodiscard]] double work(std::size_t level) const override {
    return (usual_solves(false) + (solve_count(wanted_) - 1) * usual_solves(true)) * steps(level) *
           cost_of_a_solve(level);
  }

  Sample sample(std::size_t level, double /*spare_work*/) override {
    Array<double> cuts;
    return sample_with_bumps(bumps_for(wanted_), [&](const Bump& bump) {
      FrontMarch march(equation_, rule_, mesher_, level, bump, cuts);
      run(march, level, [](double /*time*/) {});
      const double foreseen = usual_solves(!cuts.empty()) * steps(level);
      cuts = march.cuts;
      Sample sample = read(march.slice(), march.boundary(), equation_.axis.start);
      if (!equation_.axis.trusted.holds(sample.boundary)) sample.boundary = unset;
      sample.add_error_floor(equation_.far_field_error * equation_.scale);
      sample.unforeseen_work = std::max(march.solves - foreseen, 0.0) * cost_of_a_solve(level);
      return sample;
    });
  }

  [[nodiscard]] FREEBOUND_COLD SolutionParts solution(std::size_t level, Keep keep) const override {
    pde::check_surface(keep, static_cast<double>(mesher_.cells(level)) * steps(level));
    const auto history = std::make_shared<pde::History>(keep, static_cast<std::size_t>(steps(level)) + 1);
    const Interval& trusted = equation_.axis.trusted;
    FrontMarch march(equation_, rule_, mesher_, level);
    run(march, level, [&](double time) {
      const double boundary = trusted.holds(march.boundary()) ? march.boundary() : unset;
      if (time < equation_.expiry() || keep == Keep::surface)
        history->record(time, {boundary, boundary}, keep == Keep::surface ? march.slice() : pde::TimeSlice{});
    });
    SolutionParts parts{.spot = equation_.axis.start,
                        .expiry = equation_.expiry(),
                        .low = trusted.low,
                        .high = trusted.high,
                        .today = [today = march.slice(),
                                  boundary = march.boundary()](double spot) { return read(today, boundary, spot); },
                        .boundaries = [history](double time) { return history->boundaries(time); }};
    if (keep == Keep::surface)
      parts.surface = [history](double spot, double time) { return history->value(spot, time); };
    return parts;
  }

 private:
  [[nodiscard]] double steps(std::size_t level) const {
    return std::ldexp(grid::total_steps(equation_.periods), static_cast<int>(level * step_doublings_));
  }
  /// Returns the usual number of solves in a time step. `is_repeated` says that this is a bumped solve, which reuses
  /// the meshes of the unbumped one.
  [[nodiscard]] double usual_solves(bool is_repeated) const {
    return ((rule_.fixes && !is_repeated) || equation_.jumps ? 5 : 1) * scheme_.usual_stages();
  }

  /// Each solve forms its own stencils. It may also interpolate under front fixing, or convolve under jumps.
  [[nodiscard]] double cost_of_a_solve(std::size_t level) const {
    return (equation_.jumps ? 16 : (rule_.fixes ? 4 : 2)) * static_cast<double>(mesher_.cells(level));
  }

  /// Steps from expiry back to today, and calls passed(time) at expiry, after each step and after each event.
  void run(FrontMarch& march, std::size_t level, FunctionRef<void(double)> passed) const {
    passed(equation_.expiry());
    for (grid::Clock clock(scheme_, equation_.periods, std::size_t{1} << (level * step_doublings_)); !clock.done();) {
      const grid::Tick tick = clock.next();
      march.step(tick);
      if (tick.closes_step) passed(tick.time);
      if (!tick.closes_period || clock.done() || !equation_.periods[tick.period].ends_with_event) continue;
      march.pass_date(tick.period);
      passed(tick.time);
    }
  }

  /// Reads the result at a spot. The boundary is accurate only to a fraction of a cell, so just inside the exercise
  /// region the option may be worth a little more than its payoff, and the error allows for that.
  static Sample read(const pde::TimeSlice& today, double boundary, double spot) {
    Sample sample = today.at(spot);
    if (!is_finite(boundary)) return sample;
    sample.boundary = boundary;
    sample.smooth_radius = std::abs(spot - boundary);
    const bool is_put = today.states[1] == boundary;
    if (is_put != (spot < boundary)) return sample;
    const std::size_t free =
        is_put ? std::min<std::size_t>(3, today.states.size() - 1) : std::max<std::size_t>(today.states.size(), 4) - 4;
    const double overlap = std::max(0.25 - sample.smooth_radius / std::abs(today.states[free] - boundary), 0.0);
    sample.unseen_error += (today.values[free] - today.floor[free]) * square(overlap);
    return sample;
  }

  static constexpr Bdf2 usual_scheme{};

  pde::Equation equation_;
  FrontRule rule_;
  AnyScheme scheme_;
  std::size_t step_doublings_ = 1;
  Wanted wanted_;
  grid::Mesher mesher_;
};

}  // namespace freebound::FREEBOUND_DETAIL
