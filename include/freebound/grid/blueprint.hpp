#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "freebound/grid/grid.hpp"
#include "freebound/grid/space/node_operator.hpp"
#include "freebound/grid/spot_mesh.hpp"

namespace freebound::detail {

inline constexpr double max_time_steps = 1e8;
inline constexpr double max_node_steps = 1e11;

inline void check_node_steps(double nodes, double steps) {
  if (nodes * steps > max_node_steps) refuse("space_steps x time_steps", nodes * steps, "1e11 or less");
}

/// Gives the periods even steps, at least `steps_a_year` of them, or refuses a request for fewer.
inline void share_stable_steps(std::span<Period> periods, double steps_a_year, const Steps& requested) {
  constexpr double margin = 1.25;  // finer levels of a stretched mesh are not exactly four times as stiff
  const double expiry = periods.front().from;
  const double needed = steps_a_year * expiry * (1 - 1e-9);  // the limit itself is allowed, whatever the rounding
  const double steps = requested ? static_cast<double>(*requested) : std::clamp(margin * needed, 8.0, max_node_steps);
  if (requested && steps < needed)
    refuse("time_steps", steps, text(std::ceil(needed)) + " or more for this scheme to be stable");
  for (Period& period : periods) {
    period.graded = false;
    period.steps = static_cast<std::size_t>(std::ceil(steps * ((period.from - period.to) / expiry)));
  }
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
      : layout_(problem.layout(is_sized(method) ? Wanted::solution : wanted, Frame::moves)),
        mesh_(layout_, method.spacing.value_or(Frame::spacing), method.space_steps,
              method.time_steps ? 8 * fewest_cells : fewest_cells) {
    const std::size_t cells = mesh_.cells(0);
    const double limit = stability_limit(method.scheme);
    const bool exercise_is_first_order =
        layout_.region != Region::nowhere && Policies<Method>::EarlyExercise::order < 2;
    extrapolates_in_time_ =
        layout_.needs_monotone_steps && Scheme::order < 2 && !is_sized(method) && wanted != Wanted::solution;
    if ((Scheme::order < 2 && !extrapolates_in_time_) || exercise_is_first_order || limit < always_stable)
      step_doublings_ = 2;
    const std::size_t steps =
        checked_steps("time_steps", method.time_steps, first_steps(method, cells), 1, max_time_steps);
    share_steps(layout_.periods, steps, limit < always_stable ? 1 : 0.5);
    if (limit < always_stable) make_stable(problem, limit, method.time_steps);
    first_level_ = mesh_.first_level();
    while (first_level_ < last_level && this->steps(first_level_) < layout_.least_steps / 2) ++first_level_;
    if (is_sized(method)) check_node_steps(static_cast<double>(cells), total_steps(layout_.periods));
  }

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const SpotMesh<Frame>& mesh() const { return mesh_; }
  [[nodiscard]] std::size_t cells(std::size_t level) const { return mesh_.cells(level); }
  [[nodiscard]] std::size_t first_level() const { return first_level_; }

  /// A monotone scheme is first order. Its level is then two solves, with these steps and twice as many, whose
  /// extrapolation is second order; that takes far fewer steps than it would to balance the error in space.
  [[nodiscard]] bool extrapolates_in_time() const { return extrapolates_in_time_; }

  [[nodiscard]] Blueprint with_twice_the_steps() const {
    Blueprint doubled = *this;
    for (Period& period : doubled.layout_.periods) period.steps *= 2;
    return doubled;
  }

  [[nodiscard]] std::size_t steps_factor(std::size_t level) const {
    return std::size_t{1} << (level * step_doublings_);
  }
  [[nodiscard]] double steps(std::size_t level) const {
    return total_steps(layout_.periods) * static_cast<double>(steps_factor(level));
  }

  /// Takes the stages with which another ends its periods of exercise.
  void follow_exercise_of(const Blueprint& other) {
    for (std::size_t k = 0; k < layout_.periods.size(); ++k)
      layout_.periods[k].follows_exercise = other.layout_.periods[k].exercisable;
  }

  /// Takes over another's time steps, so that the two can advance together.
  void keep_pace_with(const Blueprint& other) {
    step_doublings_ = other.step_doublings_;
    for (std::size_t k = 0; k < layout_.periods.size(); ++k) {
      const Period& theirs = other.layout_.periods[k];
      layout_.periods[k].graded = theirs.graded;
      layout_.periods[k].steps = theirs.steps;
    }
  }

 private:
  static constexpr std::size_t fewest_cells = 32;

  /// Enough to balance the errors in time and space. A scheme that does not damp needs more, lest the kink ring.
  [[nodiscard]] std::size_t first_steps(const Method& method, std::size_t cells) const {
    const double per_cell = Damping<Scheme> ? 0.25 / static_cast<double>(method.scheme.stages({2, 1}).size()) : 0.5;
    // An even mesh has most of its cells for the sake of its tails, which ask for no more steps.
    if (layout_.needs_even_steps && !method.space_steps) cells = std::min(cells, fewest_cells);
    const double dates = std::sqrt(static_cast<double>(layout_.periods.size()));
    return static_cast<std::size_t>(
        std::ceil(std::clamp(layout_.least_steps, per_cell * static_cast<double>(cells) * dates, max_time_steps)));
  }

  /// Gershgorin's bound on the operator's eigenvalues at one time.
  template <Problem P>
  static double stiffness(const P& problem, const Rates& rates, const std::vector<double>& nodes,
                          const std::vector<double>& spots) {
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
    constexpr int probes = P::varies_in_time ? 16 : 1;
    std::vector<double> nodes;
    std::vector<double> spots;
    // Between pins a level's shortest cell is less than half that of the level before, so a refinement looks ahead.
    const std::size_t level = requested ? 0 : 2;
    mesh_.fill(level, nodes, spots);
    double worst = 0;
    for (const Period& period : layout_.periods) {
      for (int probe = 0; probe < probes; ++probe) {
        const double time = std::lerp(period.from, period.to, (probe + 0.5) / probes);
        worst = max(worst, stiffness(problem, problem.rates(time, time), nodes, spots));
      }
    }
    share_stable_steps(layout_.periods, std::ldexp(worst, -2 * static_cast<int>(level)) / limit, requested);
  }

  Layout layout_;
  SpotMesh<Frame> mesh_;
  std::size_t step_doublings_ = 1, first_level_ = 0;
  bool extrapolates_in_time_ = false;
};

}  // namespace freebound::detail
