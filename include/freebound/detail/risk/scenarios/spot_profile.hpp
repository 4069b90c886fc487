#pragma once

// One solve's value over a range of spots, with an estimate of its error. The variable is y, the logarithm of the
// factor on the spot. The solve is read at evenly spaced nodes, between which the value is the quintic that has their
// values, slopes and curvatures. Gamma jumps at an exercise boundary, so that is a node too if the method has placed
// it.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "freebound/detail/calls/any_problem.hpp"
#include "freebound/detail/engine/refinement.hpp"

namespace freebound::FREEBOUND_DETAIL::scenarios {

struct Estimate {
  double value, error;
};

/// Evenly spaced values of y, and their spots.
struct SpotNodes {
  double spot;  ///< at y = 0
  double low, width;
  Array<double> spots{};

  SpotNodes(double unmoved, const Interval& range, std::size_t cells)
      : spot(unmoved), low(range.low), width((range.high - range.low) / static_cast<double>(cells)) {
    for (std::size_t j = 0; j <= cells; ++j) spots.push_back(spot * std::exp(place(j)));
  }

  [[nodiscard]] double place(std::size_t node) const { return low + width * static_cast<double>(node); }
};

class SpotProfile {
 public:
  /// Refines the plan until nearly every node meets the goal. The problem's market must cover the nodes' spots.
  SpotProfile(const AnyProblem& problem, Plan& plan, const SpotNodes& nodes, const Goal& goal)
      : low_(nodes.low), per_width_(1 / nodes.width) {
    const double boundary = solve(problem, plan, nodes, goal);
    if (is_finite(boundary)) place_boundary(problem, boundary, std::log(boundary / nodes.spot), nodes.width);
    for (std::size_t j = 0; j + 1 < points_.size(); ++j) cells_.emplace_back(points_[j], points_[j + 1]);
    for (std::size_t j = 1; j + 1 < points_.size(); ++j) check_at(j);
    for (std::size_t j = 0; j < cells_.size(); ++j) {
      const bool is_mixed = points_[j].state != points_[j + 1].state && !is_boundary(j) && !is_boundary(j + 1);
      cells_[j].is_exercised = points_[j].state == State::exercised || points_[j + 1].state == State::exercised;
      if (points_[j].state == State::exercised && points_[j + 1].state == State::exercised)
        cells_[j].error = resting_error(j);
      cells_[j].error = is_mixed || cells_[j].error < 0
                            ? unknown_error
                            : cells_[j].error + std::max(points_[j].error, points_[j + 1].error);
    }
  }

  /// The value of y at today's exercise boundary, or NaN, and the side on which the option is exercised.
  [[nodiscard]] double boundary() const { return boundary_; }
  [[nodiscard]] double exercise_side() const { return exercise_side_; }

  /// Returns the value at y, and sets whether the option is exercised there.
  FREEBOUND_INLINE Estimate at(double y, bool& is_exercised) const {
    const double position = (y - low_) * per_width_;
    constexpr double slop = 1e-9;
    if (!(position > -slop && position < static_cast<double>(cells_.size()) + slop)) return {0, unknown_error};
    std::size_t j = std::min(static_cast<std::size_t>(std::max(position, 0.0)), cells_.size() - 1);
    if (j > 0 && y < points_[j].y)
      --j;
    else if (j + 1 < cells_.size() && y > points_[j + 1].y)
      ++j;
    is_exercised = cells_[j].is_exercised;
    return {cells_[j](y), cells_[j].error};
  }

 private:
  enum class State { held, exercised, boundary };

  struct Point {
    double y;
    Taylor value;  ///< with its derivatives in y
    double error;
    State state = State::held;
  };

  /// Hermite's quintic between two points.
  struct Cell {
    double from, per_width;
    std::array<double, 6> powers;
    double error = -1;  ///< It is negative until a check has reached the cell.
    bool is_exercised = false;

    Cell(const Point& a, const Point& b) : from(a.y), per_width(1 / (b.y - a.y)) {
      const double h = b.y - a.y;
      const double slope = h * a.value.slope;
      const double bend = h * h * a.value.curvature / 2;
      const double gap = b.value.value - a.value.value - slope - bend;
      const double slope_gap = h * b.value.slope - slope - 2 * bend;
      const double bend_gap = h * h * b.value.curvature / 2 - bend;
      powers = {a.value.value,
                slope,
                bend,
                10 * gap - 4 * slope_gap + bend_gap,
                -15 * gap + 7 * slope_gap - 2 * bend_gap,
                6 * gap - 3 * slope_gap + bend_gap};
    }

    FREEBOUND_INLINE double operator()(double y) const {
      const double t = (y - from) * per_width;
      return powers[0] + t * (powers[1] + t * (powers[2] + t * (powers[3] + t * (powers[4] + t * powers[5]))));
    }
  };

  static Taylor in_logarithm(double spot, double value, double delta, double gamma) {
    return {value, spot * delta, spot * (delta + spot * gamma)};
  }

  /// Sets the points, and returns the critical spot if the method gives it.
  double solve(const AnyProblem& problem, Plan& plan, const SpotNodes& nodes, const Goal& goal) {
    const std::size_t count = nodes.spots.size();
    Convergence convergence = plan.convergence();
    convergence.bounds = {};
    std::vector<Refinement> refinements(count, Refinement(convergence, goal));
    std::vector<Sample> samples(count);
    double work = 0;
    const auto is_open = [](const Refinement& one) { return !one.holds(); };
    // The last few nodes are not worth a level, since the scenarios near them can be solved directly.
    constexpr std::size_t few_in = 10;
    for (std::size_t level = 0;
         few_in * static_cast<std::size_t>(std::count_if(refinements.begin(), refinements.end(), is_open)) > count;
         ++level) {
      if (!((work += plan.work(level)) < goal.tolerance.max_work)) break;
      plan.sample_at(level, goal.tolerance.max_work - work, nodes.spots, samples);
      work += samples.front().unforeseen_work;
      for (std::size_t j = 0; j < count; ++j) refinements[j].add(samples[j]);
      if (level > 0 && samples.front().error_floor > goal.tolerance.absolute) break;
    }
    if (refinements.front().levels() == 0) give_up("no level is within max_work");
    for (std::size_t j = 0; j < count; ++j) {
      const Outputs& best = refinements[j].best();
      const double spot = nodes.spots[j];
      // A value that rests on an obstacle has no curvature, and may not be interpolated with one that does not.
      const bool is_resting = samples[j].gamma == 0 && samples[j].value != 0 && has_obstacle(problem);
      points_.push_back({nodes.place(j), in_logarithm(spot, best[value_slot], best[delta_slot], best[gamma_slot]),
                         refinements[j].best_error(), is_resting ? State::exercised : State::held});
    }
    return plan.family() == PlanFamily::sweep && problem.option->style() == Style::american &&
                   samples.front().boundary > 0
               ? samples.front().boundary
               : unset;
  }

  static bool has_obstacle(const AnyProblem& problem) { return problem.option->style() != Style::european; }
  [[nodiscard]] bool is_boundary(std::size_t j) const { return points_[j].state == State::boundary; }

  /// Moves the nearest node to the boundary. The value has the payoff's slope there and no theta, so the pricing
  /// equation gives its curvature on the side where the option is held.
  void place_boundary(const AnyProblem& problem, double critical_spot, double y, double width) {
    boundary_ = y;
    exercise_side_ = problem.option->payoff.vanilla_side();
    const double position = std::round((y - low_) / width);
    if (position < 0 || position >= static_cast<double>(points_.size())) return;
    const auto j = static_cast<std::size_t>(position);
    const std::size_t held = exercise_side_ < 0 ? j + 1 : j - 1;
    if (held >= points_.size()) return;
    const SpotMarket& market = *problem.market;
    Taylor value{problem.option->payoff(critical_spot), exercise_side_ * critical_spot};
    value.curvature =
        value.slope +
        2 * (market.rate(0) * value.value - (market.rate(0) - market.yield(0)) * value.slope) / square(market.vol(0));
    points_[j] = {y, value, points_[held].error, State::boundary};
  }

  /// Where the value rests on a payoff that is straight in the spot, the quintic errs only by e^y's sixth derivative.
  [[nodiscard]] double resting_error(std::size_t j) const {
    const Taylor& a = points_[j].value;
    const Taylor& b = points_[j + 1].value;
    const double h = points_[j + 1].y - points_[j].y;
    const double kink =
        std::abs(b.value - a.value - a.slope * std::expm1(h)) + h * std::abs(b.slope - a.slope * std::exp(h));
    return kink + std::abs(a.slope) * std::pow(h, 6) / 4e4;
  }

  /// Compares a point with the quintic across its two cells, whose error is up to 64 times that of either alone.
  void check_at(std::size_t j) {
    const Point& below = points_[j - 1];
    const Point& here = points_[j];
    const Point& above = points_[j + 1];
    if (here.state != State::held || below.state == State::exercised || above.state == State::exercised) return;
    const Cell wide(below, above);
    // Near an exercise boundary, even one of tomorrow's, the value has a layer that is narrower than a cell. So far
    // less of a fall is counted on.
    const double fall = is_boundary(j - 1) || is_boundary(j + 1) ? 2.5 : 4;
    // The slope is compared too, since the value alone may agree by chance.
    const double step = (above.y - below.y) / 8;
    const double rise = cells_[j](here.y + step) - cells_[j - 1](here.y - step);
    const double miss =
        std::abs(wide(here.y) - here.value.value) + std::abs(wide(here.y + step) - wide(here.y - step) - rise);
    for (Cell* cell : {&cells_[j - 1], &cells_[j]}) cell->error = std::max(cell->error, miss / fall);
  }

  double low_, per_width_;
  double boundary_ = unset, exercise_side_ = 0;
  std::vector<Point> points_;
  std::vector<Cell> cells_;
};

}  // namespace freebound::FREEBOUND_DETAIL::scenarios
