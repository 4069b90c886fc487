#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/grid/blueprint.hpp"
#include "freebound/grid_nd/split_stepper.hpp"
#include "freebound/grid_nd/unsplit_stepper.hpp"
#include "freebound/models/assets.hpp"

namespace freebound::detail {

template <std::size_t Dims, class Scheme>
struct StepperOf {
  using Type = SplitStepper<Dims, Scheme>;
};
template <TimeScheme Scheme>
struct StepperOf<2, Scheme> {
  using Type = UnsplitStepper<Scheme>;
};

template <class Scheme, std::size_t Dims>
concept SchemeFor = SplittingScheme<Scheme> ||(TimeScheme<Scheme>&& Dims == 2);

/// What a problem in several dimensions provides. Its Level holds the nodes of one solve.
template <class P>
concept ProblemNd = requires(const P problem, typename P::Level level, Field field, Tick tick) {
  { P::dims } -> std::convertible_to<std::size_t>;
  { P::has_mixed_derivative } -> std::convertible_to<bool>;
  { problem.periods() } -> std::same_as<std::vector<Period>>;
  { problem.first_steps(true) } -> std::same_as<std::size_t>;
  { problem.nodes(0) } -> std::same_as<double>;
  { problem.extra_cost(0) } -> std::same_as<double>;    // for each node and step, beyond the stepper's
  { problem.extra_memory(0) } -> std::same_as<double>;  // in bytes
  { problem.finer(1.5) } -> std::same_as<P>;            // with that many times the cells along each axis
  { problem.convergence() } -> std::same_as<Convergence>;
  { problem.at_level(0, Shift{}) } -> std::same_as<typename P::Level>;
  { level.coefficients() } -> std::same_as<Coefficients<P::dims>>;
  level.set_expiry_values(field);
  level.update_exercise_values(field, tick);
  level.apply_date(field, tick);
  { level.jump_term(field, true) } -> std::same_as<const Field*>;
};

/// The values today.
struct Solved {
  Field values, exercise;
  Field rate_of_change;  ///< F applied to the values
  bool is_exercisable = false;
};

/// One problem on the grid for several dimensions, at any level.
template <ProblemNd P, class Scheme>
class PlanNd {
  using Stepper = typename StepperOf<P::dims, Scheme>::Type;

 public:
  PlanNd(P problem, const GridNd<Scheme>& method, Wanted wanted)
      : problem_(std::move(problem)), method_(method), wanted_(wanted), periods_(problem_.periods()) {
    check_range("threads", method.threads, 0, 4096);
    check_positive("max_memory", method.max_memory);
    if (is_sized(method) && memory(0) > method.max_memory)
      refuse("max_memory", method.max_memory, text(memory(0), 3) + " or more for these space_steps");
    share_steps(periods_,
                checked_steps("time_steps", method.time_steps, problem_.first_steps(SplittingScheme<Scheme>), 1,
                              max_time_steps),
                0.5);
    if constexpr (SplittingScheme<Scheme>) {
      check_range("theta", method.scheme.theta, Scheme::least_theta, 1);
      if (!method.scheme.corrector() && (P::has_mixed_derivative || method.scheme.theta != 0.5)) step_doublings_ = 2;
    } else {
      for (Period& period : periods_) period.graded = false;
      if (Scheme::order < 2 || is_american()) step_doublings_ = 2;
      if (const double limit = stability_limit(method.scheme); limit < always_stable) {
        share_stable_steps(periods_, stiffness(problem_.at_level(0, {}).coefficients()) / limit, method.time_steps);
      }
    }
    if (is_sized(method)) check_node_steps(problem_.nodes(0), total_steps(periods_));
  }

  [[nodiscard]] Convergence convergence() const {
    Convergence result = problem_.convergence();
    result.method = scheme_name<Scheme>;
    return result;
  }

  /// Starts afresh, on levels that take up to `work_ratio` times as much. False if that would gain too little.
  bool start_finer(double work_ratio) {
    constexpr double margin = 0.92;  // the numbers of cells and steps are rounded
    constexpr double least_gain = 1.15;
    const double gain =
        std::min(margin * std::pow(work_ratio, 1.0 / static_cast<double>(P::dims + step_doublings_)), 2.0);
    if (!(gain >= least_gain)) return false;
    *this = PlanNd(problem_.finer(gain), method_, wanted_);
    return true;
  }

  [[nodiscard]] double work(std::size_t level) const {
    const double nodes = problem_.nodes(level);
    if (memory(level) > method_.max_memory) return beyond_reach;
    // Setting the values at expiry and on each date calls a function at every node.
    constexpr double cost_of_a_date = 5;
    const double stepping = (Stepper::cost(nodes) + problem_.extra_cost(level)) * steps(level);
    return solve_count(wanted_) * nodes *
           (stepping + Stepper::setup_cost(nodes) + cost_of_a_date * static_cast<double>(periods_.size()));
  }

  Sample sample(std::size_t level, double /*spare_work*/) const {
    return sample_with_shifts(wanted_, [&](const Shift& shift) {
      typename P::Level nodes = problem_.at_level(level, shift);
      const Solved solved = solve(nodes, level);
      Sample sample = nodes.read(solved);
      if constexpr (requires { nodes.derivatives(solved); }) {
        if (shift.vol == 0 && shift.rate == 0) derivatives_.push_back(nodes.derivatives(solved));
      }
      return sample;
    });
  }

  /// Adds the Greeks of each asset, extrapolated from the last two levels.
  template <class Result>
  requires requires(Result result) { result.delta[0]; }
  void complete(Result& result) const {
    if (derivatives_.empty()) return;
    const auto& fine = derivatives_.back();
    const auto& coarse = derivatives_[derivatives_.size() > 1 ? derivatives_.size() - 2 : 0];
    const auto extrapolated = [](double a, double b) { return a + (a - b) / 3; };
    for (std::size_t a = 0; a < P::dims; ++a) {
      result.delta[a] = extrapolated(fine.delta[a], coarse.delta[a]);
      for (std::size_t b = 0; b < P::dims; ++b) result.gamma[a][b] = extrapolated(fine.gamma[a][b], coarse.gamma[a][b]);
    }
  }

  [[nodiscard]] auto solution(std::size_t level, double error) const {
    typename P::Level nodes = problem_.at_level(level, {});
    return nodes.solution(solve(nodes, level), error);
  }

 private:
  [[nodiscard]] bool is_american() const {
    return std::any_of(periods_.begin(), periods_.end(), [](const Period& period) { return period.exercisable; });
  }
  [[nodiscard]] std::size_t steps_factor(std::size_t level) const {
    return std::size_t{1} << (level * step_doublings_);
  }
  [[nodiscard]] double steps(std::size_t level) const {
    return total_steps(periods_) * static_cast<double>(steps_factor(level));
  }

  [[nodiscard]] double memory(std::size_t level) const {
    constexpr double own_fields = 4;
    constexpr double padding = 1.25;
    return padding * (Stepper::bytes_a_node + own_fields * sizeof(double)) * problem_.nodes(level) +
           problem_.extra_memory(level);
  }

  [[nodiscard]] Solved solve(typename P::Level& nodes, std::size_t level) const {
    const Coefficients<P::dims> coefficients = nodes.coefficients();
    SplitOperator<P::dims> split(coefficients, method_.threads);
    const bool american = is_american();
    Stepper stepper(method_.scheme, split, coefficients, american);
    Solved state{Field(split.shape()), american ? Field(split.shape()) : Field(), Field(split.shape()), american};
    const auto jumps = [&](const Field& field, bool is_change) { return nodes.jump_term(field, is_change); };
    nodes.set_expiry_values(state.values);
    for (Clock<typename Stepper::Timing> clock(Stepper::timing(method_.scheme), periods_, steps_factor(level));
         !clock.done();) {
      const Tick tick = clock.next();
      if (american) nodes.update_exercise_values(state.exercise, tick);
      stepper.step(state.values, american ? &state.exercise : nullptr, tick, jumps);
      if (tick.closes_period && !clock.done() && periods_[tick.period].ends_with_event)
        nodes.apply_date(state.values, tick);
      if (method_.progress && !method_.progress(1 - tick.time / periods_.front().from)) throw Cancelled();
    }
    const Field* const nonlocal = jumps(state.values, false);
    split.apply(state.values, [&](std::size_t at, const NarrowPack& axes, const NarrowPack& mixed) {
      state.rate_of_change.set(at, axes + mixed + (nonlocal != nullptr ? nonlocal->pack(at) : NarrowPack(0.0)));
    });
    return state;
  }

  P problem_;
  GridNd<Scheme> method_;
  Wanted wanted_;
  std::vector<Period> periods_;
  std::size_t step_doublings_ = 1;
  mutable std::vector<AssetGreeks<P::dims>> derivatives_;
};

}  // namespace freebound::detail
