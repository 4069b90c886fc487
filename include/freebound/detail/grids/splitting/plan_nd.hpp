#pragma once

// Connects the engine to the finite-difference solvers in two and three states. The engine refines a price by solving
// on a sequence of ever finer meshes, called levels, which meshes_nd.hpp chooses. PlanNd forecasts each level's work
// and memory, and runs the time loop.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "freebound/detail/core/shared_plan.hpp"
#include "freebound/detail/grids/line/time_steps.hpp"
#include "freebound/detail/grids/splitting/mesh_trials.hpp"
#include "freebound/detail/grids/splitting/time_loop_nd.hpp"
#include "freebound/detail/grids/splitting/tuned_constants.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

/// Solves one equation at any level. Method is AnySplitting for an ADI scheme, or AnyUnsplit for an unsplit one.
template <std::size_t Dims, class Method>
class PlanNd final : public Plan {
  static constexpr bool is_split = std::same_as<Method, AnySplitting>;
  using Loop = TimeLoopNd<Dims, Method>;

 public:
  FREEBOUND_COLD PlanNd(pde::EquationNd<Dims>&& equation, const Method& method, Wanted wanted)
      : equation_(std::move(equation)), method_(method), wanted_(wanted), meshes_(equation_, method) {
    check_range("threads", method.threads, 0, 4096);
    check_positive("max_memory", method.max_memory);
    if (has_fixed_size(method) && memory(0) > method.max_memory)
      refuse("max_memory", method.max_memory, text(memory(0), 3) + " or more for this many cells");
    if (method.alters_problem()) allow_for_own_box();
    if constexpr (is_split) choose_theta();
    choose_steps();
    if (may_adapt_meshes() && steps(0) > 2 * usual_steps())
      meshes_.resize(0, tuned::cells_for_many_dates * static_cast<double>(meshes_.cells(0, 0)));
    if (has_fixed_size(method)) grid::check_node_steps(nodes(0), steps(0));
  }

  [[nodiscard]] Convergence convergence() const override {
    Convergence result = equation_.convergence;
    result.first_level = std::max(result.first_level, meshes_.first_level());
    result.has_half_levels = meshes_.has_half_levels();
    if ((has_markers(equation_, method_) || equation_.boundary_slants) && equation_.is_rough_only_at_boundary)
      result.roughness = tuned::marker_roughness;
    if constexpr (is_split) result.method = method_.name;
    return result;
  }

  FREEBOUND_COLD bool start_coarser() override {
    if (!meshes_.halve()) return false;
    choose_steps();
    return true;
  }

  [[nodiscard]] bool checks_own_bounds() const override { return method_.alters_problem(); }

  [[nodiscard]] std::string ceiling() const override {
    return joined({"within the limits (max_memory is ", text(method_.max_memory, 3), ")"});
  }

  [[nodiscard]] double work(std::size_t level) const override {
    if (memory(level) > method_.max_memory) return unaffordable;
    // A date calls a function at every node.
    const double cost_of_a_date = equation_.sheets ? equation_.sheets->date_cost : 5;
    const double size = nodes(level);
    const double flow_cost = equation_.conditions->has_flow ? 1 : 0;
    const double stepping = (Loop::Stepper::cost(size) + equation_.extra_cost + flow_cost + (equation_.jumps ? 1 : 0)) *
                            (is_split ? tuned::split_work_share : 1);
    const double sheets = equation_.sheets ? equation_.sheets->mean_sheets(meshes_.cells(0, level)) : 1;
    return solves() * sheets * size *
           (stepping * steps(level) + Loop::Stepper::setup_cost(size) +
            cost_of_a_date * static_cast<double>(equation_.periods.size()));
  }

  Sample sample(std::size_t level, double spare_work) override { return one_sample_at(level, spare_work, {}); }

  void sample_at(std::size_t level, double spare_work, Span<const double> spots, Span<Sample> samples) override {
    Kept kept{spare_work, reads_vega()};
    const Array<Bump> bumps = bumps_at(level);
    sample_with_bumps(bumps_for(wanted_, bumps), samples,
                      [&](const Bump& bump, Span<Sample> results) { solve(level, bump, spots, kept, results); });
  }

  bool solve_under(std::size_t level, double spare_work, Span<const Bump> bumps, Span<Sample> results) override {
    if (!equation_.takes_any_vol_bump) return false;
    Kept kept{spare_work, equation_.vol_is_a_state};
    for (std::size_t k = 0; k < bumps.size(); ++k) solve(level, bumps[k], {}, kept, results.subspan(k, 1));
    return true;
  }

  [[nodiscard]] PlanFamily family() const override {
    return Dims == 2 && is_split && !equation_.sheets ? PlanFamily::plane : PlanFamily::other;
  }
  [[nodiscard]] const pde::EquationNd<Dims>& equation() const { return equation_; }
  [[nodiscard]] const Method& method() const { return method_; }

  /// Returns the time loop of one level. The first call, for level 0, may adapt the meshes to the problem.
  [[nodiscard]] Loop prepared_loop(std::size_t level, const Bump& bump, double spare_work) {
    const bool is_first = level == 0 && !std::exchange(has_tried_meshes_, true);
    const double trial_work = is_first && may_adapt_meshes() ? try_meshes(spare_work) : 0;
    Loop loop = loop_at(level, bump);
    loop.unforeseen_work = trial_work;
    return loop;
  }

  /// The equation must have no sheets.
  [[nodiscard]] pde::Layer run(Loop& loop, std::size_t level, double spare_work) const {
    return std::move(run_all(loop, level, spare_work).front());
  }

  /// Reads the results at some spots, or at today's alone if there are none.
  void read(const pde::MeshNd<Dims>& mesh, pde::Layer&& today, std::size_t level, const Bump& bump,
            Span<const double> spots, Span<Sample> results) const {
    equation_.conditions->report_all(mesh, std::move(today), bump, spots, results);
    for (Sample& result : results) add_errors(result, level);
  }

  [[nodiscard]] double node_steps(std::size_t level) const { return nodes(level) * steps(level); }
  [[nodiscard]] double solves() const { return solve_count(wanted_, equation_.bumps) - (reads_vega() ? 1 : 0); }

  [[nodiscard]] FREEBOUND_COLD SolutionPartsNd solution_nd(std::size_t level) const override {
    Loop loop = loop_at(level, {});
    pde::Layer today = run(loop, level, unaffordable);
    std::vector<std::vector<double>> nodes(Dims);
    for (std::size_t k = 0; k < Dims; ++k)
      nodes[equation_.public_order[k]].assign(loop.mesh.states[k].begin(), loop.mesh.states[k].end());
    SolutionPartsNd parts = equation_.conditions->solution(std::move(loop.mesh), std::move(today));
    parts.nodes = std::move(nodes);
    return parts;
  }

 private:
  /// What one solve of a level leaves for the next.
  struct Kept {
    double spare_work;
    bool keeps_today;  ///< The volatility is a state, so that a bump of it only moves the point that is read.
    Owned<Loop> loop{};
    std::vector<pde::Layer> today{};
  };

  [[nodiscard]] std::vector<pde::Layer> run_all(Loop& loop, std::size_t level, double spare_work) const {
    return loop.run(periods_at(level), spare_work, has_room_for_pivots(level));
  }

  void add_errors(Sample& result, std::size_t level) const {
    result.add_error_floor(equation_.far_field_error * equation_.scale);
    delayed_.correct(result, meshes_, level);
  }

  /// Returns the result at today's states, from one layer or from all the sheets.
  [[nodiscard]] Sample report(const Loop& loop, std::vector<pde::Layer>& today, const Bump& bump) const {
    const pde::ConditionsNd<Dims>& conditions = *equation_.conditions;
    if (loop.sheets() == nullptr) return conditions.report(loop.mesh, std::move(today.front()), bump);
    Sample result = loop.sheets()->report([&](std::size_t sheet, const pde::States& states) {
      return conditions.report_sheet(loop.mesh, today[sheet], bump, states);
    });
    result.boundary = unset;
    return result;
  }

  void solve(std::size_t level, const Bump& bump, Span<const double> spots, Kept& kept, Span<Sample> results) {
    const bool is_only_read = kept.keeps_today && (bump.is_none() || bump.name == parameter::vol);
    Kept fresh{};
    Kept& own = is_only_read ? kept : fresh;
    double unforeseen_work = 0;
    if (!own.loop) {
      own.loop = Owned<Loop>(new Loop(prepared_loop(level, bump, kept.spare_work)));
      own.today = run_all(*own.loop, level, kept.spare_work);
      kept.spare_work -= unforeseen_work = own.loop->unforeseen_work;
    }
    if (equation_.sheets)
      add_errors(results.front() = report(*own.loop, own.today, bump), level);
    else
      read(own.loop->mesh, is_only_read ? pde::Layer(own.today.front()) : std::move(own.today.front()), level, bump,
           spots, results);
    for (Sample& result : results) result.unforeseen_work = unforeseen_work;
  }

  /// Whether vega is wanted and needs no solve of its own, since the volatility is a state of the equation.
  [[nodiscard]] bool reads_vega() const { return equation_.vol_is_a_state && !bumps_for(wanted_).empty(); }

  [[nodiscard]] Array<Bump> bumps_at(std::size_t level) const {
    Array<Bump> bumps = equation_.bumps;
    const bool is_rough = equation_.convergence.roughness > tuned::smooth_roughness && equation_.convergence.ratio == 4;
    for (Bump& bump : bumps) {
      if (bump.name == parameter::rate && equation_.takes_any_rate_bump && meshes_.has_half_levels() && is_rough)
        bump.size = tuned::first_rate_bump / square(meshes_.fineness(level));
    }
    return bumps;
  }

  [[nodiscard]] Loop loop_at(std::size_t level, const Bump& bump) const {
    return {equation_, method_, meshes_.at(level), bump};
  }

  /// An explicit scheme's time steps are chosen to be stable on the meshes as first laid out, so those must stay.
  [[nodiscard]] bool may_adapt_meshes() const { return meshes_.has_half_levels() && !method_.has_step_limit; }

  /// Adapts the meshes to the problem by a few coarse solves, and returns the work that those took. The Greeks are read
  /// across the axes, so for them no axis gives up cells, even if it matters little to the price.
  FREEBOUND_COLD double try_meshes(double spare_work) {
    double spent = 0;
    const auto solve = [&](const std::array<AxisMesh, Dims>& meshes, std::size_t level) -> std::optional<Sample> {
      if (!(2 * work(level) < std::min(spare_work - spent, unaffordable))) return std::nullopt;
      double share_of_level = 1 / (solves() * nodes(level));
      for (const auto& [mesher, halvings] : meshes) share_of_level *= static_cast<double>(mesher.cells(halvings) + 1);
      spent += share_of_level * work(level);
      Loop loop(equation_, method_, meshes, {});
      std::vector<pde::Layer> today = run_all(loop, level, unaffordable);
      return report(loop, today, {});
    };
    if (wanted_ == Wanted::greeks) focus_on_boundary<Dims>(equation_, solve, meshes_);
    if (wanted_ == Wanted::value) {
      const std::array errors = errors_by_axis<Dims>(equation_, solve, meshes_);
      meshes_.balance(errors);
      delayed_ = delay_second_axis<Dims>(equation_, solve, errors[0], meshes_);
    }
    return spent;
  }

  /// With theta = 1/2 and no mixed derivative, the modified Craig-Sneyd scheme's correction is zero, so a step takes
  /// half the work. It damps less, which would show in the Greeks. Three correlated spots may instead need a larger
  /// theta than the least. It is raised for them, unless the caller has chosen it or the mesh.
  void choose_theta() {
    constexpr double increment = 0.01;
    AnySplittingScheme& scheme = method_.scheme;
    const double mixed_share = equation_.differential->mixed_share;
    if (mixed_share > 0 && !method_.alters_problem() && method_.name.empty() && scheme.theta == scheme.least_theta) {
      while (!scheme.is_stable(mixed_share) && scheme.theta + increment <= 1)
        scheme = AnySplittingScheme(ModifiedCraigSneyd{scheme.theta + increment});
    }
    if (!method_.may_choose_theta || wanted_ != Wanted::value || !equation_.needs_no_corrector) return;
    method_.scheme = AnySplittingScheme(Douglas{});
  }

  /// Tells the solver and the error estimate that the problem is cut off at the caller's edges.
  FREEBOUND_COLD void allow_for_own_box() {
    // An edge may lift the value off the floor, and exercise then starts further in.
    if (equation_.region != pde::Region::nowhere) equation_.region = pde::Region::anywhere;
    Convergence& convergence = equation_.convergence;
    convergence.bounds = {};
    convergence.least_levels = tuned::least_levels_with_features;
    convergence.roughness = std::max(convergence.roughness, tuned::own_model_roughness);
    convergence.change_share = std::max(convergence.change_share, tuned::own_edge_change_share);
  }

  /// Returns the number of time steps that balances the first mesh.
  [[nodiscard]] double usual_steps() const {
    const double a_cell = equation_.steps_a_cell + (is_split ? equation_.split_steps_a_cell : 0);
    return a_cell * static_cast<double>(meshes_.cells(0, 0)) * std::sqrt(static_cast<double>(equation_.periods.size()));
  }

  FREEBOUND_COLD void choose_steps() {
    Array<pde::Period>& periods = equation_.periods;
    const double first_steps =
        std::min(std::max(std::round(usual_steps()), std::ceil(equation_.least_steps)), grid::max_time_steps);
    grid::share_steps(
        periods,
        checked_steps("time_steps", method_.time_steps, static_cast<std::size_t>(first_steps), 1, grid::max_time_steps),
        0.5);
    if (wanted_ == Wanted::greeks && meshes_.has_half_levels() && periods.back().has_obstacle) {
      const double least = tuned::todays_steps_a_cell * static_cast<double>(meshes_.cells(0, 0));
      periods.back().steps = std::max(periods.back().steps, static_cast<std::size_t>(least));
    }
    // The first half level takes half as many steps again, and only from an even number is that exact.
    for (pde::Period& period : periods)
      period.steps += meshes_.has_half_levels() && period.steps > 1 ? period.steps % 2 : 0;
    if constexpr (is_split) {
      const AnySplittingScheme& scheme = method_.scheme;
      check_range("theta", scheme.theta, scheme.least_theta, 1);
      const double mixed_share = equation_.differential->mixed_share;
      if (mixed_share > 0 && !scheme.is_stable(mixed_share))
        refuse("theta", scheme.theta, "larger, for the scheme to be stable under these three correlations");
      if (!scheme.is_second_order(equation_.differential->has_covariance)) step_doublings_ = 2;
    } else {
      for (pde::Period& period : periods) period.graded = false;
      if (method_.scheme.order < 2 || equation_.region != pde::Region::nowhere) step_doublings_ = 2;
      if (const double limit = method_.scheme.stability_limit(); limit < always_stable)
        grid::share_stable_steps(periods, loop_at(0, {}).stiffness() / limit, method_.time_steps);
    }
  }

  /// Returns the equation's periods, with a level's numbers of steps.
  [[nodiscard]] Array<pde::Period> periods_at(std::size_t level) const {
    const double factor = std::pow(meshes_.fineness(level), step_doublings_);
    Array<pde::Period> periods = equation_.periods;
    for (pde::Period& period : periods)
      period.steps = static_cast<std::size_t>(std::ceil(factor * static_cast<double>(period.steps)));
    return periods;
  }
  [[nodiscard]] double steps(std::size_t level) const { return grid::total_steps(periods_at(level)); }
  [[nodiscard]] double nodes(std::size_t level) const { return meshes_.nodes(level); }

  /// Whether max_memory has room to keep the lines' pivots from one solve to the next. They take three numbers a node
  /// for each direction of sweep.
  [[nodiscard]] bool has_room_for_pivots(std::size_t level) const {
    return memory(level, equation_.region == pde::Region::anywhere ? 6 : 3) <= method_.max_memory;
  }

  /// Returns the memory that a level needs, in bytes.
  [[nodiscard]] double memory(std::size_t level, double optional_fields = 0) const {
    constexpr double padding = 1.25;
    constexpr double nodal_fields = 13;  // coefficients, and the stencils made of them
    const double of_a_sheet = equation_.region != pde::Region::nowhere ? 10 : 3;
    const double fields = 4 + optional_fields +
                          (equation_.sheets ? of_a_sheet * equation_.sheets->most_sheets(meshes_.cells(0, level)) : 0) +
                          (method_.alters_problem() ? 1 : 0) + (equation_.conditions->has_cap ? 2 : 0) +
                          (equation_.jumps ? 1 : 0) +
                          (Dims == 2 && equation_.differential->varies_in_time ? nodal_fields : 0);
    const double jump_weights = equation_.jumps ? square(static_cast<double>(meshes_.cells(0, level))) : 0;  // at most
    return padding * (Loop::Stepper::bytes_a_node + fields * sizeof(double)) * nodes(level) +
           sizeof(double) * jump_weights;
  }

  pde::EquationNd<Dims> equation_;
  Method method_;
  Wanted wanted_;
  MeshesNd<Dims> meshes_;
  DelayedError delayed_;
  int step_doublings_ = 1;
  bool has_tried_meshes_ = false;
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
