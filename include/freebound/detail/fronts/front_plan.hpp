#pragma once

// Front fixing and front tracking for an American call or put under constant coefficients. Both methods follow the
// exercise boundary (the "front") as they step back in time. The option is reduced to a put with a strike of one, and
// FrontSolver finds its early-exercise premium, the American value less the European. march_plan.hpp handles curves,
// dividends and other models.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <string_view>

#include "freebound/detail/fronts/front_solver.hpp"
#include "freebound/detail/grids/line/mesher.hpp"
#include "freebound/detail/grids/line/time_steps.hpp"
#include "freebound/detail/pde/history.hpp"
#include "freebound/methods/free_boundary.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Returns the option's value and Greeks, given the premium on the mesh at one time.
inline Sample read_front(const Reduced& option, const FrontLayer& layer) {
  const double x = std::log(option.moneyness());
  const double inside = layer.nodes.front() - x;
  Sample sample = inside >= 0 ? option.exercised_sample() : option.european_sample(Wanted::greeks);
  if (inside < 0 && x < layer.nodes.back()) {
    const Taylor premium = interpolate_near(layer.nodes, layer.values, x, 6);
    option.add_premium(sample, {premium.value, premium.slope, premium.curvature - premium.slope});
    sample.unseen_error =
        option.size() * std::abs(premium.value - interpolate_near(layer.nodes, layer.values, x, 5).value);
  }
  // The boundary is accurate only to a fraction of a cell, so a spot just inside the exercise region may really be
  // outside it. The error then follows from the curvature with which the value leaves the payoff.
  const double overlap = std::max((layer.nodes[2] - layer.nodes[0]) / 4 - inside, 0.0);
  if (inside >= 0)
    sample.unseen_error = option.size() * std::abs(option.put.rate - option.put.yield * option.moneyness()) *
                          square(overlap / option.put.vol);
  sample.boundary = option.critical_spot(std::exp(layer.nodes.front()));
  sample.smooth_radius = std::abs(inside) * option.spot;
  return sample;
}

/// A sequence of ever finer meshes, or "levels", for the engine to refine. Each level halves the cells and the time
/// steps.
template <FrontMethod Method>
class FrontPlan final : public Plan {
  using FrontMesh = std::conditional_t<std::same_as<Method, FrontFixing>, FixedFront, TrackedFront>;

 public:
  FrontPlan(const Reduced& option, const Method& method, Wanted wanted) : option_(option), wanted_(wanted) {
    // A drift towards the boundary carries the premium away from it as a steep wave, one standard deviation wide, which
    // the mesh must resolve.
    const double sharpness = std::max(-option.put.drift(), 0.0) * std::sqrt(option.put.expiry) / option.put.vol;
    const auto usual = static_cast<std::size_t>(32 * std::clamp(std::ceil(sharpness), 1.0, 1e3));
    cells_ =
        checked_steps("space_steps", method.space_steps, method.time_steps ? 8 * usual : usual, 16, max_space_steps);
    steps_ = checked_steps("time_steps", method.time_steps, cells_ / 2, 1, grid::max_time_steps);
    grid::check_node_steps(static_cast<double>(cells_), static_cast<double>(steps_));
  }

  [[nodiscard]] Convergence convergence() const override {
    return {.kind = option_.is_ever_exercised() ? Convergence::algebraic : Convergence::exact,
            .roughness = FrontMesh::roughness,
            .length_scale = option_.length_scale(),
            .bounds = {option_.intrinsic()},
            .method = option_.method()};
  }

  [[nodiscard]] double work(std::size_t level) const override {
    constexpr double solves_a_step = 10;  // about five solves, each of which also forms its stencils
    if (!option_.is_ever_exercised()) return level == 0 ? 0 : unaffordable;
    return solve_count(wanted_) * solves_a_step * static_cast<double>(cells_ << level) *
           static_cast<double>(steps_ << level);
  }

  Sample sample(std::size_t level, double /*spare_work*/) override {
    if (!option_.is_ever_exercised()) return option_.held_sample(wanted_);
    return sample_with_bumps(bumps_for(wanted_), [&](const Bump& bump) {
      Reduced option = option_;
      option.put.vol += bump.of(parameter::vol);
      option.bump_rates(option.put.rate, option.put.yield, bump.of(parameter::rate));
      const FrontSolver<FrontMesh> solver =
          march(option.put, level, [](const FrontLayer& /*layer*/, double /*time*/) {});
      Sample sample = read_front(option, solver.layer());
      sample.add_error_floor(option.size() * (pde::far_field_probability * std::min(option.put.premium_ceiling(), 1.0) +
                                              rounding_error(4)));
      if (!solver.found_every_boundary()) sample.unseen_error += option.size() * option.put.premium_ceiling();
      sample.has_lost_boundary = has_lost_boundary(solver);
      return sample;
    });
  }

  [[nodiscard]] SolutionParts solution(std::size_t level, Keep keep) const override {
    pde::check_surface(keep, static_cast<double>(cells_ << level) * static_cast<double>(steps_ << level));
    const auto history = std::make_shared<pde::History>(keep, (steps_ << level) + 1);
    const Reduced option = option_;
    FrontLayer today;
    if (option.is_ever_exercised()) {
      const auto record = [&](const FrontLayer& layer, double time) {
        const double spot = option.critical_spot(std::exp(layer.nodes.front()));
        history->record(time, {spot, spot}, keep == Keep::surface ? slice_of(layer, time) : pde::TimeSlice{});
      };
      const FrontSolver<FrontMesh> solver = march(option.put, level, record);
      if (has_lost_boundary(solver) && level == 0) give_up(std::string(lost_boundary));
      today = solver.layer();
    }
    return {.spot = option.spot,
            .expiry = option.put.expiry,
            .today =
                [=](double spot) {
                  return today.nodes.empty() ? option.at(spot, 0).held_sample(Wanted::greeks)
                                             : read_front(option.at(spot, 0), today);
                },
            .boundaries = [=, none = today.nodes.empty()](
                              double time) { return none ? ExerciseBoundaries{} : history->boundaries(time); },
            .surface =
                [=, none = today.nodes.empty()](double spot, double time) {
                  const Reduced later = option.at(spot, time);
                  if (later.put.expiry <= 0 || (!none && later.side * (spot - history->boundaries(time).low) >= 0))
                    return later.intrinsic();
                  const double premium = none ? 0 : std::max(history->value(std::log(later.moneyness()), time), 0.0);
                  return std::max(later.held_sample(Wanted::value).value + later.size() * premium, later.intrinsic());
                }};
  }

 private:
  /// Whether the solver failed to find a boundary that matters. If the premium is too small to show above rounding, the
  /// boundary cannot be found and is not needed.
  [[nodiscard]] bool has_lost_boundary(const FrontSolver<FrontMesh>& solver) const {
    return !solver.found_every_boundary() && option_.put.premium_ceiling() > pde::far_field_probability;
  }

  /// Returns the premium as a function of x, the log of the moneyness. At expiry the premium is zero, and the nodes may
  /// coincide.
  [[nodiscard]] pde::TimeSlice slice_of(const FrontLayer& layer, double time) const {
    return time < option_.put.expiry ? pde::TimeSlice{layer.nodes, layer.values} : pde::TimeSlice{{0, 1}, {0, 0}};
  }

  /// Steps from expiry back to today, and calls passed(layer, time) at expiry and after each step.
  template <class Passed>
  FrontSolver<FrontMesh> march(const UnitPut<double>& put, std::size_t level, Passed&& passed) const {
    FrontSolver<FrontMesh> solver(put, FrontMesh(option_.put, put, cells_, level));
    passed(solver.layer(), put.expiry);
    const std::array periods{pde::Period{.from = put.expiry, .to = 0, .graded = true, .steps = steps_}};
    static constexpr Bdf2 bdf2;
    const AnyScheme scheme(bdf2);
    for (grid::Clock clock(scheme, periods, std::size_t{1} << level); !clock.done();) {
      const grid::Tick tick = clock.next();
      solver.step(tick);
      passed(solver.layer(), tick.time);
    }
    return solver;
  }

  Reduced option_;
  Wanted wanted_;
  std::size_t cells_ = 0, steps_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL
