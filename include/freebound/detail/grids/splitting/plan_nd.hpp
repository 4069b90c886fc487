#pragma once

// Connects the engine to the finite-difference solvers in two and three states. The engine refines a price by solving
// on a sequence of ever finer meshes, called levels. Each level halves the cells along every axis, and halves the time
// steps, or quarters them if the scheme is first order in time. PlanNd chooses the meshes and steps, forecasts each
// level's work and memory, and runs the time loop.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "freebound/detail/grids/line/mesher.hpp"
#include "freebound/detail/grids/line/time_steps.hpp"
#include "freebound/detail/grids/splitting/time_loop_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

/// Solves one equation at any level. Method is AnySplitting for an ADI scheme, or AnyUnsplit for an unsplit one.
template <std::size_t Dims, class Method>
class PlanNd final : public Plan {
  static constexpr bool is_split = std::same_as<Method, AnySplitting>;
  static constexpr std::size_t fewest_cells = 4;
  using Loop = TimeLoopNd<Dims, Method>;

 public:
  FREEBOUND_COLD PlanNd(pde::EquationNd<Dims>&& equation, const Method& method, Wanted wanted)
      : equation_(std::move(equation)), method_(method), wanted_(wanted) {
    for (std::size_t k = 0; k < Dims; ++k) lay_out(k);
    check_range("threads", method.threads, 0, 4096);
    check_positive("max_memory", method.max_memory);
    if (has_fixed_size(method) && memory(0) > method.max_memory)
      refuse("max_memory", method.max_memory, text(memory(0), 3) + " or more for this many cells");
    if (method.alters_problem()) allow_for_own_box();
    choose_steps();
    if (has_fixed_size(method)) grid::check_node_steps(nodes(0), steps(0));
  }

  [[nodiscard]] Convergence convergence() const override {
    Convergence result = equation_.convergence;
    for (const grid::Mesher& mesher : meshers_) result.first_level = std::max(result.first_level, mesher.first_level());
    if (has_markers(equation_, method_) && equation_.is_rough_only_at_boundary)
      result.roughness = tuned::marker_roughness;
    if constexpr (is_split) result.method = method_.name;
    return result;
  }

  FREEBOUND_COLD bool start_finer(double work_ratio) override {
    constexpr double margin = 0.92;  // the numbers of cells and steps are rounded
    constexpr double least_gain = 1.15;
    const double gain = std::min(margin * std::pow(work_ratio, 1.0 / static_cast<double>(Dims + step_doublings_)), 2.0);
    if (!(gain >= least_gain)) return false;
    for (grid::Mesher& mesher : meshers_)
      mesher.resize(static_cast<std::size_t>(gain * static_cast<double>(mesher.cells(0))));
    choose_steps();

    return true;
  }

  FREEBOUND_COLD bool start_coarser() override {
    constexpr std::size_t fewest_along_first = 12;  // with fewer, the value cannot be read between the nodes
    if (has_fixed_size(method_) || meshers_[0].cells(0) < 2 * fewest_along_first) return false;
    for (grid::Mesher& mesher : meshers_) mesher.resize(std::max(mesher.cells(0) / 2, fewest_cells));
    choose_steps();
    return true;
  }

  [[nodiscard]] bool checks_own_bounds() const override { return method_.alters_problem(); }

  [[nodiscard]] std::string ceiling() const override {
    return joined({"within the limits (max_memory is ", text(method_.max_memory, 3), ")"});
  }

  [[nodiscard]] double work(std::size_t level) const override {
    if (memory(level) > method_.max_memory) return unaffordable;
    constexpr double cost_of_a_date = 5;        // a date calls a function at every node
    constexpr double cost_of_an_entry = 0.025;  // an entry of the jumps' matrix takes two SIMD multiply-adds
    const double size = nodes(level);
    const double stepping =
        Loop::Stepper::cost(size) + equation_.extra_cost + cost_of_an_entry * jump_matrix_rows(level);
    const double solves = solve_count(wanted_, equation_.bumps) - (reads_vega() ? 1 : 0);
    return solves * size *
           (stepping * steps(level) + Loop::Stepper::setup_cost(size) +
            cost_of_a_date * static_cast<double>(equation_.periods.size()));
  }

  Sample sample(std::size_t level, double spare_work) override {
    pde::MeshNd<Dims> mesh;
    pde::Layer kept;
    const auto solve = [&](const Bump& bump) {
      if (bump.name == parameter::vol && equation_.vol_is_a_state)
        return equation_.conditions->report(mesh, std::move(kept), bump);
      Loop loop(equation_, method_, meshers_, level, bump);
      pde::Layer today = loop.run(steps_factor(level), spare_work, has_room_for_pivots(level));

      if (bump.is_none() && reads_vega()) kept = today;
      mesh = std::move(loop.mesh);
      Sample sample = equation_.conditions->report(mesh, std::move(today), bump);

      sample.add_error_floor(equation_.far_field_error * equation_.scale);
      spare_work -= sample.unforeseen_work = loop.unforeseen_work;
      return sample;
    };
    return sample_with_bumps(bumps_for(wanted_, equation_.bumps), solve);
  }

  [[nodiscard]] FREEBOUND_COLD SolutionPartsNd solution_nd(std::size_t level) const override {
    Loop loop(equation_, method_, meshers_, level, {});
    pde::Layer today = loop.run(steps_factor(level), unaffordable, has_room_for_pivots(level));
    std::vector<std::vector<double>> nodes(Dims);
    for (std::size_t k = 0; k < Dims; ++k)
      nodes[equation_.public_order[k]].assign(loop.mesh.states[k].begin(), loop.mesh.states[k].end());
    SolutionPartsNd parts = equation_.conditions->solution(std::move(loop.mesh), std::move(today));
    parts.nodes = std::move(nodes);
    return parts;
  }

 private:
  /// Whether vega is wanted and needs no solve of its own, since the volatility is a state of the equation.
  [[nodiscard]] bool reads_vega() const { return equation_.vol_is_a_state && !bumps_for(wanted_).empty(); }

  /// Makes the meshes along axis k. Unless the caller sized it, an axis after the first has a share of the first's
  /// cells.
  FREEBOUND_COLD void lay_out(std::size_t k) {
    const pde::Axis& axis = equation_.axes[k];
    const GridAxis& own = own_axis(method_, equation_.public_order[k]);
    const bool is_in_spot = !own.nodes.empty() || (axis.metric.is_proportional() && axis.range.low == 0);
    const grid::Mesher::Style style{.map = is_in_spot ? &grid::map_of<Spot> : &grid::map_of<LogSpot>,
                                    .own = own_mesh(own)};
    const auto share = [&] { return equation_.share_of_cells[k - 1] * static_cast<double>(meshers_[0].cells(0)); };
    const std::size_t usual =
        k == 0 ? equation_.usual_cells : std::max(static_cast<std::size_t>(share()), fewest_cells);
    meshers_[k] = {axis, style, k == 0 ? method_.space_steps : Steps{}, k == 0 ? equation_.fewest_cells : usual};
    if (has_fixed_size(method_) && own.nodes.empty() && !(k == 0 && method_.space_steps))
      meshers_[k].resize(own.steps ? static_cast<std::size_t>(*own.steps) : usual);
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

  FREEBOUND_COLD void choose_steps() {
    Array<pde::Period>& periods = equation_.periods;
    const double a_cell = equation_.steps_a_cell + (is_split ? equation_.split_steps_a_cell : 0);
    const double usual =
        a_cell * static_cast<double>(meshers_[0].cells(0)) * std::sqrt(static_cast<double>(periods.size()));
    const double first_steps =
        std::min(std::max(std::round(usual), std::ceil(equation_.least_steps)), grid::max_time_steps);
    grid::share_steps(
        periods,
        checked_steps("time_steps", method_.time_steps, static_cast<std::size_t>(first_steps), 1, grid::max_time_steps),
        0.5);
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
        grid::share_stable_steps(periods, Loop(equation_, method_, meshers_, 0, {}).stiffness() / limit,
                                 method_.time_steps);
    }
  }

  [[nodiscard]] double nodes(std::size_t level) const {
    double product = 1;
    for (const grid::Mesher& mesher : meshers_) product *= static_cast<double>(mesher.cells(level) + 1);
    return product;
  }
  [[nodiscard]] std::size_t steps_factor(std::size_t level) const {
    return std::size_t{1} << (level * step_doublings_);
  }
  [[nodiscard]] double steps(std::size_t level) const {
    return grid::total_steps(equation_.periods) * static_cast<double>(steps_factor(level));
  }
  [[nodiscard]] double jump_matrix_rows(std::size_t level) const {
    return equation_.jumps ? static_cast<double>(meshers_[0].cells(level) + 1) : 0;
  }

  /// Whether max_memory has room to keep the lines' pivots from one solve to the next. They take three numbers a node
  /// for each direction of sweep.
  [[nodiscard]] bool has_room_for_pivots(std::size_t level) const {
    return memory(level, equation_.region == pde::Region::anywhere ? 6 : 3) <= method_.max_memory;
  }

  /// Returns the memory that a level needs, in bytes.
  [[nodiscard]] double memory(std::size_t level, double optional_fields = 0) const {
    constexpr double padding = 1.25;
    constexpr double nodal_fields = 13;  // coefficients, and the stencils made of them
    const double fields = 4 + optional_fields + (method_.alters_problem() ? 1 : 0) +
                          (equation_.conditions->has_cap ? 2 : 0) + (equation_.jumps ? 1 : 0) +
                          (Dims == 2 && equation_.differential->varies_in_time ? nodal_fields : 0);
    return padding * (Loop::Stepper::bytes_a_node + fields * sizeof(double)) * nodes(level) +
           sizeof(double) * square(jump_matrix_rows(level));
  }

  pde::EquationNd<Dims> equation_;
  Method method_;
  Wanted wanted_;
  std::array<grid::Mesher, Dims> meshers_;
  std::size_t step_doublings_ = 1;
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
