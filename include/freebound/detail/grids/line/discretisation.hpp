#pragma once

// Chooses the meshes and time steps on which the one-dimensional grid solves an equation. They form a sequence of
// levels. Each level halves the mesh step. It also divides the time step by two, or by four if the method is first
// order in time, so that the whole error falls by four and Richardson extrapolation applies.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/grids/line/any_grid.hpp"
#include "freebound/detail/grids/line/clock.hpp"
#include "freebound/detail/grids/line/stiffness.hpp"
#include "freebound/detail/grids/line/time_steps.hpp"
#include "freebound/detail/pde/equation.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// An equation, together with its mesh and time steps at every level.
class Discretisation {
 public:
  Discretisation(pde::Equation&& equation, const AnyGrid& method, Wanted wanted, bool is_coupled = false)
      : equation_(std::move(equation)),
        has_sub_cell_(method.allows_sub_cell && !is_coupled && has_still_floor(equation_)),
        mesher_(equation_.axis, {method.map, method.spacing, method.is_in_spot, method.own}, method.space_steps,
                method.fixes_steps() ? 8 * fewest_cells : fewest_cells) {
    if (has_sub_cell_) adapt_to_sub_cell(wanted == Wanted::solution || has_fixed_size(method));
    const double limit = method.scheme.stability_limit();
    const bool is_first_order = method.scheme.order < 2;
    // A knock-in has no obstacle of its own, but steps together with the option that it becomes.
    const bool has_obstacle = (equation_.coupled ? *equation_.coupled : equation_).region != pde::Region::nowhere;
    const bool obstacle_is_first_order = has_obstacle && method.solver_order < 2;
    const bool has_dear_steps =
        has_obstacle && method.solver_keeps_rows && !obstacle_is_first_order && limit == always_stable;
    extrapolates_in_time_ = (equation_.needs_monotone_steps || has_dear_steps) && is_first_order &&
                            !has_fixed_size(method) && wanted != Wanted::solution;
    if ((is_first_order && !extrapolates_in_time_) || obstacle_is_first_order || limit < always_stable)
      step_doublings_ = 2;
    if (method.own.is_any()) adapt_to_own_mesh(method);
    choose_steps(method, limit);
    first_level_ = mesher_.first_level();
    while (first_level_ < last_level && steps(first_level_) < equation_.least_steps / 2) ++first_level_;
    if (!method.own.times.empty() && !method.scheme.damps && limit == always_stable) outrun_oscillations(method);
    if (has_fixed_size(method)) check_node_steps(static_cast<double>(cells(0)), steps(0));
    if (equation_.coupled) couple(make_owned<Discretisation>(std::move(*equation_.coupled), method, wanted, true));
  }

  FREEBOUND_NOINLINE Discretisation(Discretisation&&) = default;
  FREEBOUND_NOINLINE ~Discretisation() = default;

  [[nodiscard]] const pde::Equation& equation() const { return equation_; }
  /// Returns the discretisation of the coupled equation, whose solution this one reads, or null if there is none. The
  /// two have the same time steps.
  [[nodiscard]] const Discretisation* coupled() const { return coupled_.get(); }
  [[nodiscard]] const Mesher& mesher() const { return mesher_; }
  [[nodiscard]] std::size_t cells(std::size_t level) const { return mesher_.cells(level); }
  /// Returns the first level that is fine enough to be used in the error estimate.
  [[nodiscard]] std::size_t first_level() const { return first_level_; }

  /// Whether the exercise boundary may lie between the nodes, by the correction in detail/fd/sub_cell.hpp.
  [[nodiscard]] bool has_sub_cell() const { return has_sub_cell_; }

  /// Whether the steps are those of OneLegTrBdf2.
  [[nodiscard]] bool is_one_leg(const AnyGrid& method) const {
    return has_sub_cell_ || method.is_one_leg || (equation_.has_moving_pinch && method.allows_sub_cell);
  }

  [[nodiscard]] Clock clock(const AnyGrid& method, std::size_t steps_factor) const {
    static constexpr OneLegTrBdf2 one_leg;
    static const AnyScheme implicit_stages(one_leg);
    return {is_one_leg(method) ? implicit_stages : method.scheme,
            equation_.periods,
            steps_factor,
            {.is_steep = has_sub_cell_, .marks_last_step = !method.own.is_textbook}};
  }

  /// Whether each level is extrapolated in time. That is done for a scheme of first order whose steps are dear: because
  /// the equation is nonlinear, or because the early-exercise solver iterates. Each level is then solved twice, with
  /// its own steps and with twice as many. The extrapolation of the two is second order, and takes far fewer steps than
  /// one solve would need to match the error in space.
  [[nodiscard]] bool extrapolates_in_time() const { return extrapolates_in_time_; }

  [[nodiscard]] std::size_t steps_factor(std::size_t level) const {
    return std::size_t{1} << (level * step_doublings_);
  }
  [[nodiscard]] double steps(std::size_t level) const {
    return total_steps(equation_.periods) * static_cast<double>(steps_factor(level));
  }

  /// Makes level 0 twice as coarse. Returns false if it is already the coarsest allowed, or if the equation must keep
  /// in step with a coupled one.
  FREEBOUND_COLD bool halve_cells() {
    if (cells(0) <= fewest_cells || coupled_) return false;
    mesher_.resize(cells(0) / 2);
    for (pde::Period& period : equation_.periods) period.steps = 1 + ((period.steps - 1) >> step_doublings_);
    ++first_level_;
    return true;
  }

 private:
  static constexpr std::size_t fewest_cells = 32;

  /// Whether the only obstacle is a floor g that is constant in time, and exercise earns exactly -L g, with nothing
  /// from jumps or a controlled variance. The correction for a boundary between nodes assumes this.
  static bool has_still_floor(const pde::Equation& equation) {
    return equation.region != pde::Region::nowhere && !equation.conditions->obstacles_move &&
           !equation.conditions->has_cap && !equation.jumps && !equation.needs_monotone_steps &&
           equation.axis.frame_drift == 0 &&
           std::none_of(equation.periods.begin(), equation.periods.end(),
                        [](const pde::Period& period) { return period.has_held_states(); });
  }

  /// Once the boundary is no longer rounded to a node, the error is less erratic, so extrapolation can be trusted
  /// further. The largest errors then arise near expiry, where the boundary leaves the payoff's kink. The nodes
  /// therefore crowd more tightly, unless the solution may be read anywhere on the mesh.
  void adapt_to_sub_cell(bool is_read_anywhere) {
    if (!equation_.is_rough_only_at_boundary) return;
    equation_.convergence.roughness = tuned::sub_cell_roughness;
    if (!is_read_anywhere) mesher_.narrow_focus(tuned::sub_cell_focus_share);
  }

  FREEBOUND_COLD void adapt_to_own_mesh(const AnyGrid& method) {
    Convergence& convergence = equation_.convergence;
    if (method.own.alters_problem()) convergence.bounds = {};
    // Kinks lie anywhere within the caller's cells, and the caller's steps may be too long where the value is rough.
    if (method.own.has_nodes() || !method.own.times.empty()) {
      convergence.roughness = std::max(convergence.roughness, tuned::own_mesh_roughness);
      convergence.least_levels = tuned::least_levels_with_features;
    }
  }

  /// A scheme that does not damp oscillates if the caller's steps are long beside the cells, and halving both would not
  /// stop it. So each level quarters the steps, and counts in the error estimate once they are as short as ours would
  /// be.
  FREEBOUND_COLD void outrun_oscillations(const AnyGrid& method) {
    step_doublings_ = 2;
    const double shortfall =
        static_cast<double>(first_steps(method)) * longest_own_step(equation_.periods) / equation_.expiry();
    while (first_level_ < last_level && std::ldexp(1.0, static_cast<int>(first_level_)) < shortfall) ++first_level_;
  }

  /// Sets each period's number of time steps at level 0. `limit` is the scheme's limit of stability.
  void choose_steps(const AnyGrid& method, double limit) {
    const bool is_guarded = limit < always_stable && !(method.own.is_textbook && method.fixes_steps());
    const auto stable_steps_a_year = [&] {
      const Differences differences{method.kernels->discretise, method.chain_rule(equation_.axis.metric),
                                    method.has_mass, method.is_heat};
      return stiffness(equation_, mesher_, differences, method.fixes_steps() || method.own.has_nodes()) / limit;
    };
    const std::size_t total = checked_steps("time_steps", method.time_steps, first_steps(method), 1, max_time_steps);
    if (!method.own.times.empty()) {
      share_own_times(equation_.periods, method.own.times);
      if (is_guarded) check_stable_times(equation_.periods, stable_steps_a_year());
    } else if (is_guarded) {
      share_stable_steps(equation_.periods, stable_steps_a_year(), method.time_steps);
    } else if (method.own.is_textbook) {
      share_even_steps(equation_.periods, total);
    } else {
      share_steps(equation_.periods, total, 0.5);
      for (pde::Period& period : equation_.periods)
        period.steps = std::max(period.steps, method.time_steps ? 1 : period.least_steps);
    }
  }

  /// Returns enough time steps at level 0 to balance the errors in time and space. A scheme that does not damp needs
  /// more, or the payoff's kink would cause oscillations.
  [[nodiscard]] std::size_t first_steps(const AnyGrid& method) const {
    const double per_cell = method.scheme.damps ? (has_sub_cell_ && equation_.periods.size() == 1 ? 0.3 : 0.25) /
                                                      method.scheme.usual_stages()
                                                : 0.5;
    // Most cells of a uniform mesh lie in its tails, and those cells need no extra time steps.
    const bool has_idle_tails = equation_.axis.needs_even_steps && !method.space_steps;
    const auto busy_cells = static_cast<double>(has_idle_tails ? std::min(cells(0), fewest_cells) : cells(0));
    const double dates =
        std::sqrt(static_cast<double>(equation_.periods.size())) * (equation_.sheets ? tuned::sheet_steps_share : 1);
    return static_cast<std::size_t>(
        std::ceil(std::min(std::max(equation_.least_steps, per_cell * busy_cells * dates), max_time_steps)));
  }

  /// Attaches the coupled equation. The two advance together, on the time steps of the one that needs more.
  FREEBOUND_COLD void couple(Owned<Discretisation> other) {
    const Discretisation& leader = other->steps(1) >= steps(1) ? *other : *this;
    step_doublings_ = other->step_doublings_ = leader.step_doublings_;
    for (std::size_t k = 0; k < equation_.periods.size(); ++k) {
      pde::Period& own = equation_.periods[k];
      pde::Period& theirs = other->equation_.periods[k];
      own.graded = theirs.graded = leader.equation_.periods[k].graded;
      own.steps = theirs.steps = leader.equation_.periods[k].steps;
      own.follows_obstacle = theirs.has_obstacle;
    }
    first_level_ = std::max(first_level_, other->first_level_);
    coupled_ = std::move(other);
  }

  pde::Equation equation_;
  bool has_sub_cell_;
  Mesher mesher_;
  Owned<const Discretisation> coupled_;
  std::size_t step_doublings_ = 1, first_level_ = 0;
  bool extrapolates_in_time_ = false;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
