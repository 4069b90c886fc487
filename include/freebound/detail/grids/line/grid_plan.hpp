#pragma once

// Connects the engine to the finite-difference solver in one state. The engine refines a price by solving on a sequence
// of ever finer meshes, called levels. GridPlan forecasts the work of a level, runs the solver on it, and reads the
// price and Greeks from today's values.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>

#include "freebound/detail/core/shared_plan.hpp"
#include "freebound/detail/grids/line/solver.hpp"
#include "freebound/detail/grids/line/step_log.hpp"
#include "freebound/detail/grids/line/work.hpp"
#include "freebound/detail/pde/history.hpp"
#include "freebound/detail/pde/readout.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// Removes the leading error of first order in time, given a solve that took half as many steps.
inline void extrapolate_in_time(Sample& fine, const Sample& coarse) {
  fine.set_outputs(combined(fine.outputs(), coarse.outputs(), [](double a, double b) { return a + (a - b); }));
}

/// Solves one equation by one Grid method, at any level.
class GridPlan final : public Plan {
 public:
  FREEBOUND_NOINLINE GridPlan(pde::Equation&& equation, const AnyGrid& method, const ExtraTerms& terms, Wanted wanted)
      : method_(method), terms_(terms), wanted_(wanted), discretisation_(std::move(equation), method, wanted) {}

  [[nodiscard]] const AnyGrid& method() const { return method_; }
  [[nodiscard]] const ExtraTerms& terms() const { return terms_; }
  [[nodiscard]] Span<const Bump> bumps() const { return bumps_for(wanted_, discretisation_.equation().bumps); }
  [[nodiscard]] const Discretisation& discretisation() const { return discretisation_; }
  [[nodiscard]] Work work_at(std::size_t level) const { return {discretisation_, method_, terms_, wanted_, level}; }

  [[nodiscard]] Convergence convergence() const override {
    const Discretisation* const coupled = discretisation_.coupled();
    const bool has_obstacle =
        (coupled != nullptr ? *coupled : discretisation_).equation().region != pde::Region::nowhere;
    Convergence result = discretisation_.equation().convergence;
    result.first_level = discretisation_.first_level();
    result.early_roughness = std::max(result.early_roughness, tuned::line_roughness);
    if (result.least_levels > tuned::least_levels && result.ratio > 2) {
      result.change_share = tuned::line_change_share;
      // The error estimate compares levels a little to each side of the spot, and this widens that distance. With an
      // obstacle it does so only for the first estimate, since so wide a comparison may cross the exercise boundary,
      // where gamma jumps, and would then ask for needless levels.
      (has_obstacle ? result.first_probe_factor : result.length_scale) *= tuned::line_probe_factor;
    }
    result.method = has_obstacle ? method_.name_with_solver : method_.name;
    return result;
  }

  [[nodiscard]] double work(std::size_t level) const override {
    return static_cast<double>(discretisation_.cells(level)) > max_space_steps ? unaffordable
                                                                               : work_at(level).foreseen();
  }

  bool start_coarser() override { return !has_fixed_size(method_) && discretisation_.halve_cells(); }

  [[nodiscard]] bool checks_own_bounds() const override { return method_.own.alters_problem(); }
  void show_steps_to(const StepObserver* observer) override { observer_ = observer; }

  Sample sample(std::size_t level, double spare_work) override {
    Solver solver;
    return sample_with(solver, level, spare_work);
  }

  void sample_at(std::size_t level, double spare_work, Span<const double> spots, Span<Sample> samples) override {
    Solver solver;
    sample_with_bumps(bumps(), samples, [&](const Bump& bump, Span<Sample> results) {
      solve(solver, level, spare_work, bump, spots, results);
    });
  }

  bool solve_under(std::size_t level, double spare_work, Span<const Bump> bumps, Span<Sample> results) override {
    Solver solver;
    for (std::size_t k = 0; k < bumps.size(); ++k) {
      const double spot = start(bumps[k]);
      solve(solver, level, spare_work, bumps[k], {&spot, 1}, results.subspan(k, 1));
    }
    return true;
  }

  [[nodiscard]] PlanFamily family() const override { return PlanFamily::line; }

  /// Solves at a level, reusing the memory of `solver`.
  [[nodiscard]] Sample sample_with(Solver& solver, std::size_t level, double spare_work) const {
    if (level > 0 && method_.own.is_textbook)
      unsupported("a textbook grid solves once, so it takes no tolerance and finds no implied volatility");
    return sample_with_bumps(bumps(), [&](const Bump& bump) {
      const double spot = start(bump);
      Sample sample;
      solve(solver, level, spare_work, bump, {&spot, 1}, {&sample, 1});
      return sample;
    });
  }

  /// Returns the state at which the solution is read.
  [[nodiscard]] double start(const Bump& bump) const {
    return pde::start_of(*discretisation_.equation().conditions, discretisation_.equation().axis, bump);
  }

  /// Reads the result from today's values, and adds the errors that a comparison between meshes would not show.
  [[nodiscard]] Sample read(const pde::TimeSlice& today, double start, const Bump& bump, const Work& work) const {
    const pde::Equation& equation = discretisation_.equation();
    const pde::Axis& axis = equation.axis;
    Sample sample = today.at(start);
    if (wanted_ == Wanted::greeks) sample.boundary = nearer(pde::boundaries_of(today, axis), start);
    if (!today.floor.empty()) {
      const double variance = equation.differential->at(start, {equation.periods.back(), 0}, bump).variance;
      today.add_boundary_error(sample, start, std::sqrt(variance), axis.deviation, axis.peaks);
    }
    sample.add_error_floor(equation.far_field_error * equation.scale * std::min(axis.deviation, 1.0) +
                           epsilon * work.stages() * (equation.scale + std::abs(sample.value)));
    sample.unseen_error += today.loss_at(axis.peaks);
    sample = pde::reported(sample, start, today, *equation.conditions, bump);
    sample.time_steps = work.stages();
    return sample;
  }

  /// Solves once more at a level, and keeps what a Solution needs.
  [[nodiscard]] FREEBOUND_COLD SolutionParts solution(std::size_t level, Keep keep) const override {
    const pde::Equation& equation = discretisation_.equation();
    const pde::Axis& axis = equation.axis;
    const double stages = work_at(level).stages();
    pde::check_surface(keep, static_cast<double>(discretisation_.cells(level)) * stages);
    const auto history = std::make_shared<pde::History>(keep, static_cast<std::size_t>(2 * stages) + 1);
    Solver solver;
    StepLog log(observer_);
    const auto record = [&](double time) {
      const pde::TimeSlice& now = solver.loop.slice(0);
      if (log.is_empty() || solver.loop.tick(0).closes_step)
        log.add(time, now, solver.iterations(), solver.take_residual());
      const bool is_at_date = now.floor.empty() && time < equation.expiry();
      if (time < equation.expiry() || keep == Keep::surface)
        history->record(time, is_at_date ? solver.loop.decided(0) : pde::boundaries_of(now, axis), now);
    };
    const pde::TimeSlice today = pde::reported(
        solver.run(method_, terms_, {.discretisation = &discretisation_, .is_observed = observer_ != nullptr}, level,
                   unaffordable, record),
        *equation.conditions);
    SolutionParts parts{.spot = axis.start,
                        .expiry = equation.expiry(),
                        .low = readable_to(0, std::max(axis.trusted.low, today.states.front())),
                        .high = readable_to(1, std::min(axis.trusted.high, today.states.back())),
                        .today = [today](double state) { return today.at(state); },
                        .boundaries = [history](double time) { return history->boundaries(time); },
                        .mesh = log.mesh_used(today)};
    if (keep == Keep::surface)
      parts.surface = [history](double state, double time) { return history->value(state, time); };
    return parts;
  }

 private:
  /// Solves under one bump, and reads the result at each of `spots`.
  void solve(Solver& solver, std::size_t level, double spare_work, const Bump& bump, Span<const double> spots,
             Span<Sample> samples) const {
    const Work work = work_at(level);
    double passes = 0;
    for (std::size_t factor = 1; factor <= (discretisation_.extrapolates_in_time() ? 2 : 1); ++factor) {
      const pde::TimeSlice& today = solver.run(method_, terms_, {&discretisation_, bump, factor}, level,
                                               work.most_passes(spare_work) - passes, [](double /*time*/) {});
      passes += solver.loop.passes();
      // Each step's matrix has an inverse of norm about 1, so a residual changes the values by no more than itself.
      const double residual = solver.take_residual();
      for (std::size_t k = 0; k < spots.size(); ++k) {
        Sample& sample = samples[k];
        const Sample coarse = std::exchange(sample, read(today, spots[k], bump, work));
        sample.unseen_error += tuned::residual_factor * residual;
        if (factor > 1) extrapolate_in_time(sample, coarse);
        sample.unforeseen_work = work.unforeseen(passes);
      }
    }
  }

  /// Returns how far the solution can be read on one side: as far as is `trusted` at a far-field end, and otherwise to
  /// the end itself. The limits are exclusive, so an end at which the solution holds is moved out a little.
  [[nodiscard]] double readable_to(std::size_t side, double trusted) const {
    const pde::Axis& axis = discretisation_.equation().axis;
    const double end = axis.end(side);
    const double beyond = end + (side == 0 ? -1 : 1) * std::max(kink_width * axis.metric.magnitude(end), min_amount);
    if (axis.ends[side] == pde::End::far_field) return axis.has_given_ends && trusted == end ? beyond : trusted;
    return axis.ends[side] == pde::End::reflecting ? beyond : end;
  }

  AnyGrid method_;
  ExtraTerms terms_;
  Wanted wanted_;
  Discretisation discretisation_;
  const StepObserver* observer_ = nullptr;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
