#pragma once

// A time stepper for a caller's own parabolic equation. It evaluates the equation's functions on the nodes, and hands
// each stage of each step to the code that solves the stages of a Grid, in detail/fd/stepper.hpp.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "freebound/detail/fd/list_checks.hpp"
#include "freebound/detail/fd/node_operator.hpp"
#include "freebound/detail/fd/stepper.hpp"
#include "freebound/fd/boundaries/ends.hpp"
#include "freebound/fd/exercise/brennan_schwartz.hpp"
#include "freebound/fd/parabolic.hpp"
#include "freebound/fd/schemes/scheme.hpp"
#include "freebound/fd/vector.hpp"

namespace freebound::fd {
inline namespace FREEBOUND_TARGET {

/// Returns the `cells + 1` evenly spaced nodes from `low` to `high`.
inline std::vector<double> even_nodes(double low, double high, std::int64_t cells) {
  detail::check_range("low", low, -detail::max_amount, detail::max_amount);
  detail::check_range("high", high, low, detail::max_amount);
  const auto count = static_cast<double>(cells);
  detail::check_range("cells", count, 1, detail::max_space_steps);
  std::vector<double> nodes(static_cast<std::size_t>(cells) + 1, high);
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i) nodes[i] = low + (high - low) * static_cast<double>(i) / count;
  return nodes;
}

/// Takes a Parabolic forwards from t = 0, one step at a time, on the caller's nodes. It does what the textbook says and
/// no more: it neither smooths the initial values, nor upwinds, nor refuses a step that is unstable. A stage's explicit
/// part reads the equation at the stage's start, and its implicit part, the obstacle and the ends read it at its end.
///
///     fd::Stepper stepper(problem, nodes, CrankNicolson{}, fd::dirichlet(0.0), fd::neumann(slope_at_time));
///     stepper.step(0.01);
class Stepper {
 public:
  /// Sets the values to the problem's initial ones. The stepper keeps its own copy of every argument.
  ///
  /// @param problem The equation.
  /// @param nodes From 4 to 4,000,001 values of x, in ascending order and at any spacing, with both ends.
  /// @param scheme The time scheme, such as CrankNicolson.
  /// @param low The condition at the first node.
  /// @param high The condition at the last node.
  /// @param solver The solver that keeps u above the obstacle, if there is one.
  /// @param space The discretisation in space: FiniteDifferences, CompactDifferences or LinearElements.
  /// @throws InvalidInput if a required function is missing, or a node or initial value is wrong.
  template <TimeScheme Scheme, ExerciseSolver Solver = BrennanSchwartz, detail::SpaceScheme Space = FiniteDifferences>
  Stepper(Parabolic problem, Vector nodes, Scheme scheme, End low, End high, Solver solver = {},
          [[maybe_unused]] Space space = {})
      : problem_(std::move(problem)),
        nodes_(std::move(nodes)),
        ends_{std::move(low), std::move(high)},
        stages_([scheme](Step step) { return scheme.stages(step); }),
        solve_above_floor_([solver](Line& line) { line.solve(solver); }) {
    detail::AnyScheme(scheme).check_settings();
    start(Space::has_mass);
    detail::grid::discretise<Spot, Space, double>(nodes_, nodes_, detail::grid::ChainRule::none, parts_.data(),
                                                  line_.mass.data());
  }

  /// Advances by `dt`, which must be above zero and may differ from step to step. If it throws, the stepper is left as
  /// it was.
  ///
  /// @throws InvalidInput if one of the problem's functions returns a value that is not finite.
  /// @throws NotConverged if the solver of the obstacle problem does not settle.
  void step(double dt) {
    detail::check_positive("dt", dt);
    line_.values = latest_;
    line_.current = earlier_;
    line_.passes = {};
    line_.residual = 0;
    // Initial values that break an end's condition would cost a stage with an explicit part an order of accuracy.
    if (steps_ == 0) {
      read_ends(0);
      line_.set_ends(false);
    }
    const Stages stages = stages_({.index = steps_, .ratio = steps_ == 0 ? 1 : dt / last_dt_});
    for (std::size_t k = 0; k < stages.size(); ++k)
      take(stages[k], dt, time_ + dt * (k == 0 ? 0 : stages[k - 1].reach), time_ + dt * stages[k].reach);
    latest_ = line_.values;
    earlier_ = line_.current;
    line_.set_ends(true);
    std::copy(line_.values.begin(), line_.values.end(), values_.begin());
    iterations_ = line_.passes.iterations;
    residual_ = line_.residual;
    time_ += last_dt_ = dt;
    ++steps_;
  }

  /// Returns the time that the steps have reached.
  [[nodiscard]] double time() const { return time_; }
  /// Returns the nodes.
  [[nodiscard]] const std::vector<double>& nodes() const { return nodes_; }
  /// Returns the value at each node. The next step overwrites them.
  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  /// Returns the iterations that the last step took to keep u above the obstacle, as LcpResult counts them. Without an
  /// obstacle there are none.
  [[nodiscard]] std::size_t iterations() const { return iterations_; }
  /// Returns the residual that those iterations left, as LcpResult defines it, summed over the step's stages.
  [[nodiscard]] double residual() const { return residual_; }

 private:
  using Line = detail::grid::Stepper<double>;
  using Numbers = detail::Array<double>;

  void start(bool has_mass) {
    if (!problem_.initial) detail::refuse_missing("initial");
    if (!problem_.diffusion) detail::refuse_missing("diffusion");
    if (!ends_[0] || !ends_[1]) detail::refuse_missing(ends_[0] ? "high" : "low");
    detail::check_length("nodes", nodes_, Line::fewest_nodes, detail::max_space_steps + 1);
    detail::check_ascending("nodes", nodes_, -detail::max_amount, detail::max_amount);
    const std::size_t size = nodes_.size();
    line_.resize(size, has_mass);
    line_.reserve_rows();
    line_.floor.assign(size, detail::pde::no_obstacle);
    line_.starts_at_first_node = false;
    line_.measures_residual = true;
    parts_.resize(size);
    for (Numbers* numbers : {&diffusions_, &drifts_, &decays_, &sources_, &known_, &earlier_})
      numbers->assign(size, 0.0);
    evaluate("initial", problem_.initial, 0, 0, earlier_);
    latest_ = earlier_;
    values_.assign(latest_.begin(), latest_.end());
  }

  /// Evaluates one of the problem's functions, if it was given, at all the nodes but `margin` at each end.
  void evaluate(std::string_view name, const Function& function, double time, std::size_t margin, Numbers& results,
                double lowest = detail::pde::no_obstacle) const {
    if (!function) return;
    const std::size_t count = nodes_.size() - 2 * margin;
    function.fill(count, {&nodes_[margin], count}, time, {&results[margin]});
    const bool may_be_free = &function == &problem_.obstacle;
    for (std::size_t i = margin; i < margin + count; ++i) {
      if (may_be_free && results[i] < lowest) results[i] = lowest;
      if (!detail::is_finite(results[i]) || results[i] < lowest)
        detail::refuse_range(detail::located(name, {&nodes_[i], 1}, time), results[i], lowest, detail::infinite);
    }
  }

  /// Forms the operator and the source at a time, unless that is done already. The operator is not read at the two
  /// ends, where it may be singular.
  void read_equation(double time) {
    if (read_at_ == time) return;
    read_at_.reset();
    evaluate("diffusion", problem_.diffusion, time, 1, diffusions_, 0);
    evaluate("drift", problem_.drift, time, 1, drifts_);
    evaluate("decay", problem_.decay, time, 1, decays_);
    evaluate("source", problem_.source, time, line_.mass.empty() ? 1 : 0, sources_);
    for (std::size_t i = 1; i + 1 < nodes_.size(); ++i)
      line_.set_generator(i, parts_[i].row(2 * diffusions_[i], drifts_[i]), decays_[i]);
    read_at_ = time;
  }

  [[nodiscard]] double source_at(std::size_t i) const {
    return line_.mass.empty() ? sources_[i] : line_.mass[i](sources_[i - 1], sources_[i], sources_[i + 1]);
  }

  /// Reads the obstacle and the two ends. An end whose value is given keeps that value, even below the obstacle.
  void read_ends(double time) {
    evaluate("obstacle", problem_.obstacle, time, 0, line_.floor);
    const std::size_t last = nodes_.size() - 1;
    for (std::size_t side = 0; side < 2; ++side) {
      const auto node = [&](std::size_t depth) { return nodes_[side == 0 ? depth : last - depth]; };
      line_.edges[side] = ends_[side]({node(0), node(1), node(2), 0, 0}, time);
      if (detail::gives_value(line_.edges[side])) line_.floor[side * last] = detail::pde::no_obstacle;
    }
  }

  /// Takes one stage. Its explicit part has an operator of its own, and so goes into the known terms with the source.
  void take(const Stage& stage, double dt, double from, double to) {
    line_.rotate();
    const Numbers& u = line_.current;
    const std::size_t last = nodes_.size() - 1;
    known_.assign(last + 1, 0.0);
    if (stage.explicit_weight != 0 || stage.implicit_weight == 0) {
      read_equation(from);
      for (std::size_t i = 1; i < last; ++i)
        known_[i] = dt * stage.explicit_weight * (line_.generator[i](u[i - 1], u[i], u[i + 1]) + source_at(i));
    }
    if (stage.implicit_weight != 0) {
      read_equation(to);
      for (std::size_t i = 1; i < last; ++i) known_[i] += dt * stage.implicit_weight * source_at(i);
    }
    read_ends(to);
    line_.source = known_.data();
    line_.weights = {
        .implicit_weight = dt * stage.implicit_weight, .current = stage.current, .previous = stage.previous};
    if (problem_.obstacle) {
      line_.scale = std::numeric_limits<double>::min();
      for (std::size_t i = 0; i <= last; ++i)
        line_.scale = std::max({line_.scale, line_.floor[i], std::abs(u[i]), std::abs(known_[i])});
      solve_above_floor_(line_);
    } else {
      line_.solve();
    }
    line_.set_ends(false);
  }

  Parabolic problem_;
  std::vector<double> nodes_, values_;
  std::array<End, 2> ends_;
  std::function<Stages(Step)> stages_;
  std::function<void(Line&)> solve_above_floor_;
  Line line_;
  detail::Array<detail::grid::NodeOperator<double>> parts_;
  Numbers diffusions_, drifts_, decays_, sources_;
  std::optional<double> read_at_;  // the time to which those four and the operator belong
  Numbers known_;                  // the terms of a stage's right side that do not come from its weights
  Numbers latest_, earlier_;       // the results of the last two stages, with their ends not yet raised to the obstacle
  double time_ = 0, last_dt_ = 0, residual_ = 0;
  std::size_t steps_ = 0, iterations_ = 0;
};

/// Takes `steps` equal steps from the stepper's time to `until`, and calls `observer(stepper)` after each.
template <std::invocable<const Stepper&> Observer>
void integrate(Stepper& stepper, double until, std::int64_t steps, Observer&& observer) {
  if (!detail::is_finite(until) || until <= stepper.time())
    detail::refuse("until", until, "after the stepper's time, " + detail::text(stepper.time()));
  detail::check_range("steps", static_cast<double>(steps), 1, detail::max_amount);
  const double dt = (until - stepper.time()) / static_cast<double>(steps);
  for (std::int64_t left = steps; left > 0; --left) {
    stepper.step(left > 1 ? dt : until - stepper.time());
    observer(std::as_const(stepper));
  }
}

/// Takes `steps` equal steps from the stepper's time to `until`.
inline void integrate(Stepper& stepper, double until, std::int64_t steps) {
  integrate(stepper, until, steps, [](const Stepper& /*stepper*/) {});
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound::fd
