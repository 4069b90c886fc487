#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "freebound/grid/grid.hpp"
#include "freebound/grid/problem.hpp"
#include "freebound/grid/space/node_operator.hpp"

namespace freebound::detail {

inline constexpr double max_space_steps = 4e6;
inline constexpr double max_time_steps = 1e8;
inline constexpr double max_node_steps = 1e11;

inline void check_node_steps(double nodes, double steps) {
  if (nodes * steps > max_node_steps) refuse("space_steps x time_steps", nodes * steps, "1e11 or less");
}

[[noreturn]] inline void refuse_unstable(double steps, double needed) {
  refuse("time_steps", steps, text(std::ceil(needed)) + " or more for this scheme to be stable");
}

/// The meshes and time steps on which one problem is solved. Each level halves the cells, and divides the steps by two,
/// or by four where time is first order, so that the whole error falls by four.
template <GridMethod Method>
class Blueprint {
  using Frame = typename Policies<Method>::Frame;
  using Scheme = typename Policies<Method>::Scheme;
  using Space = typename Policies<Method>::Space;

 public:
  template <Problem P>
  Blueprint(const P& problem, const Method& method, Wanted wanted)
      : layout_(problem.layout(is_sized(method) ? Wanted::solution : wanted)) {
    const MeshRecipe recipe = make_recipe(method.spacing.value_or(Frame::spacing));
    const std::size_t cells = checked_steps("space_steps", method.space_steps, first_cells(recipe, method), 8, max_space_steps);
    mesh_ = Mesh(recipe, cells);
    const double limit = stability_limit(method.scheme);
    const bool exercise_is_first_order = layout_.region != Region::nowhere && Policies<Method>::EarlyExercise::order < 2;
    if (Scheme::order < 2 || exercise_is_first_order || limit < always_stable) step_doublings_ = 2;
    const std::size_t steps = checked_steps("time_steps", method.time_steps, first_steps(method, cells), 1, max_time_steps);
    share_steps(layout_.periods, steps, limit < always_stable ? 1 : 0.5);
    if (limit < always_stable) make_stable(problem, limit, method.time_steps);
    if (is_sized(method)) check_node_steps(static_cast<double>(cells), total_steps(layout_.periods));
  }

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] std::size_t cells(std::size_t level) const { return mesh_.cells(level); }
  [[nodiscard]] std::size_t steps_factor(std::size_t level) const { return std::size_t{1} << (level * step_doublings_); }
  [[nodiscard]] double steps(std::size_t level) const { return total_steps(layout_.periods) * static_cast<double>(steps_factor(level)); }
  [[nodiscard]] bool has_node_on(double spot) const { return !Frame::moves && mesh_.index_of(Frame::to_mesh(spot), 0) <= cells(0); }

  /// Takes over another's time steps, so that the two can advance together.
  void keep_pace_with(const Blueprint& other) {
    step_doublings_ = other.step_doublings_;
    for (std::size_t k = 0; k < layout_.periods.size(); ++k) {
      const Period& theirs = other.layout_.periods[k];
      layout_.periods[k].graded = theirs.graded;
      layout_.periods[k].steps = theirs.steps;
    }
  }

  /// The nodes, and their spots at expiry. Pins and walls are exact, so that a payoff sees its own strike.
  void fill(std::size_t level, std::vector<double>& nodes, std::vector<double>& spots) const {
    mesh_.fill(level, nodes);
    spots = nodes;
    transform_on_lanes(spots, [](const NarrowPack& x) { return Frame::to_spot(x); });
    const auto make_exact = [&](double spot) {
      const std::size_t index = mesh_.index_of(Frame::to_mesh(spot), level);
      if (index < spots.size()) spots[index] = spot;
    };
    for (const double pin : layout_.pins) make_exact(pin);
    if (layout_.low_wall != Wall::none) spots.front() = layout_.low;
    if (layout_.high_wall != Wall::none) spots.back() = layout_.high;
  }

 private:
  [[nodiscard]] MeshRecipe make_recipe(Spacing spacing) const {
    // In S itself, an end that slid outwards could pass zero.
    MeshRecipe recipe{.low = Frame::to_mesh(layout_.low), .high = Frame::to_mesh(layout_.high),
                      .exact_low = layout_.low_wall != Wall::none || std::same_as<Frame, Spot>,
                      .exact_high = layout_.high_wall != Wall::none};
    for (const double pin : layout_.pins) recipe.pins.push_back(Frame::to_mesh(pin));
    if (layout_.needs_even_steps) {
      recipe.pins.resize(recipe.exact_low || recipe.exact_high ? 0 : std::min<std::size_t>(recipe.pins.size(), 1));
    } else if (spacing == Spacing::stretched) {
      for (const auto& [centre, width] : layout_.foci) recipe.foci.push_back({Frame::to_mesh(centre), width * Frame::speed(centre)});
    }
    return recipe;
  }

  /// A power of two, so that the rows of a book can share lanes.
  [[nodiscard]] std::size_t first_cells(const MeshRecipe& recipe, const Method& method) const {
    constexpr std::size_t fewest = 32;
    constexpr std::size_t most = 1 << 14;
    constexpr std::size_t when_only_time_is_sized = 256;
    const double needed = Mesh::cells_for_step(recipe, layout_.first_step * Frame::speed(layout_.foci.front().centre));
    std::size_t cells = method.time_steps ? when_only_time_is_sized : fewest;
    while (cells < most && static_cast<double>(cells) < needed) cells *= 2;
    return cells;
  }

  /// Enough to balance the errors in time and space. A scheme that does not damp needs more, lest the kink ring.
  [[nodiscard]] std::size_t first_steps(const Method& method, std::size_t cells) const {
    const double per_cell = Damping<Scheme> ? 0.25 / static_cast<double>(method.scheme.stages({2, 1}).size()) : 0.5;
    const double dates = std::sqrt(static_cast<double>(layout_.periods.size()));
    return static_cast<std::size_t>(std::ceil(per_cell * static_cast<double>(cells) * dates));
  }

  /// Gershgorin's bound on the operator's eigenvalues at one time.
  template <Problem P>
  static double stiffness(const P& problem, const Rates& rates, const std::vector<double>& nodes, const std::vector<double>& spots) {
    const double growth = Frame::moves ? 0 : rates.growth;
    double worst = 0;
    for (std::size_t i = 1; i + 1 < nodes.size(); ++i) {
      const NodeOperator<double> parts = node_operator<Frame, Space>(&nodes[i], &spots[i]);
      const double variance = max(square(problem.vol(spots[i], rates)), parts.least_variance(growth));
      const Stencil<double> mass = Space::mass(nodes[i] - nodes[i - 1], nodes[i + 1] - nodes[i]);
      worst = max(worst, -2 * parts.row(variance, growth).centre / mass(-1, 1, -1));
    }
    return worst + (Frame::moves ? 0 : std::abs(rates.discount));
  }

  template <Problem P>
  void make_stable(const P& problem, double limit, const Steps& requested) {
    constexpr double margin = 1.25;  // finer levels of a stretched mesh are not exactly four times as stiff
    constexpr int probes = P::varies_in_time ? 16 : 1;
    std::vector<double> nodes;
    std::vector<double> spots;
    fill(0, nodes, spots);
    double worst = 0;
    for (const Period& period : layout_.periods) {
      for (int probe = 0; probe < probes; ++probe) {
        const double time = std::lerp(period.from, period.to, (probe + 0.5) / probes);
        worst = max(worst, stiffness(problem, problem.rates(time, time), nodes, spots));
      }
    }
    const double expiry = layout_.periods.front().from;
    const double needed = worst * expiry / limit * (1 - 1e-9);  // the limit itself is allowed, whatever the rounding
    if (requested && static_cast<double>(*requested) < needed) refuse_unstable(static_cast<double>(*requested), needed);
    const double steps = requested ? static_cast<double>(*requested) : std::clamp(margin * needed, 8.0, max_node_steps);
    for (Period& period : layout_.periods) {
      period.graded = false;
      period.steps = static_cast<std::size_t>(std::ceil(steps * ((period.from - period.to) / expiry)));
    }
  }

  Layout layout_;
  Mesh mesh_;
  std::size_t step_doublings_ = 1;
};

}  // namespace freebound::detail
