#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "freebound/formulas/formula.hpp"
#include "freebound/formulas/history.hpp"
#include "freebound/grid/grid_name.hpp"
#include "freebound/grid/time_loop.hpp"

namespace freebound::detail {

/// One problem on one grid, at any level: alone, or on lanes beside others.
template <Problem P, GridMethod Method>
class GridPlan {
  template <class Real>
  using Loop = TimeLoop<Real, Method, P>;

 public:
  GridPlan(P problem, const Method& method, Wanted wanted)
      : problem_(std::move(problem)), method_(method), wanted_(wanted), blueprint_(problem_, method, wanted) {}

  /// Makes this a knock-in. The option that it becomes is solved alongside, a stage ahead, and feeds its barriers.
  void become_on_knock_in(std::shared_ptr<const void> owner, P option) {
    Blueprint<Method> blueprint(option, method_, wanted_);
    if (blueprint.steps(1) >= blueprint_.steps(1))
      blueprint_.keep_pace_with(blueprint);
    else
      blueprint.keep_pace_with(blueprint_);
    blueprint_.follow_exercise_of(blueprint);
    companion_ = std::make_unique<Companion>(Companion{std::move(owner), std::move(option), std::move(blueprint)});
  }

  [[nodiscard]] Convergence convergence() const {
    Convergence result = problem_.convergence(blueprint_.layout());
    result.first_level = std::max(blueprint_.first_level(), companion_ ? companion_->blueprint.first_level() : 0);
    result.method =
        grid_name(method_, (companion_ ? companion_->blueprint : blueprint_).layout().region != Region::nowhere);
    return result;
  }

  [[nodiscard]] double work(std::size_t level) const {
    if (static_cast<double>(blueprint_.cells(level)) > max_space_steps) return beyond_reach;
    // Setting the values on a date, and a coefficient at each stage, call a function at every node.
    constexpr double passes_a_date = 6;
    constexpr double passes_a_coefficient = 2;
    const bool moves = Policies<Method>::Frame::moves || blueprint_.layout().frame_drift != 0;
    const bool varies = P::varies_in_time || (moves && blueprint_.layout().region != Region::nowhere);
    const double passes = foreseen_passes(level) + (varies ? passes_a_coefficient * stage_count(level) : 0) +
                          passes_a_date * static_cast<double>(blueprint_.layout().periods.size());
    return passes * work_of_a_pass(level);
  }

  [[nodiscard]] Sample sample(std::size_t level, double spare_work) const {
    Loop<double> loop;
    return sample_with(loop, level, spare_work);
  }

  [[nodiscard]] SolutionParts solution(std::size_t level, Keep keep) const {
    const Layout& layout = blueprint_.layout();
    check_surface(keep, static_cast<double>(blueprint_.cells(level)) * stage_count(level));
    auto history = std::make_shared<History>(keep, static_cast<std::size_t>(2 * stage_count(level)) + 1);
    Profile today;
    Loop<double> loop;
    const auto keep_today = [&](const Profile& profile) {
      today = profile;
      for (std::size_t i = 0; i < today.spots.size(); ++i) {
        const Sample decided = problem_.report({.value = today.values[i], .theta = today.thetas[i]}, today.spots[i]);
        today.values[i] = decided.value;
        today.thetas[i] = decided.theta;
      }
    };
    run(loop, problem_, blueprint_, level, beyond_reach, keep_today, [&](double time) {
      const Profile& now = loop.profile(0);
      const ExerciseBoundaries decided = loop.decided(0);
      const bool at_date = now.exercise.empty() && time < layout.periods.front().from;
      if (time < layout.periods.front().from || keep == Keep::surface)
        history->record(time, at_date ? decided : boundaries(now), now);
    });
    return {.spot = problem_.start(),
            .expiry = layout.periods.front().from,
            .low = layout.low_wall == Wall::none ? std::max(layout.trusted_low, today.spots.front()) : layout.low,
            .high = layout.high_wall == Wall::none ? std::min(layout.trusted_high, today.spots.back()) : layout.high,
            .today = [today](double spot) { return today.at(spot); },
            .boundaries = [history](double time) { return history->boundaries(time); },
            .surface = keep == Keep::surface
                           ? [history](double spot, double time) { return history->value(spot, time); }
                           : decltype(SolutionParts::surface){}};
  }

  // On lanes.

  struct Workspace {
    Loop<double> single;
    Loop<NarrowPack> narrow;
    Loop<WidePack> wide;
  };

  /// Plans that are close in this order waste least when they share a pack.
  [[nodiscard]] std::size_t lane_order() const {
    constexpr int step_bits = 32;
    const std::size_t anywhere = blueprint_.layout().region == Region::anywhere ? 1 : 0;
    return ((2 * blueprint_.cells(0) + anywhere) << step_bits) + static_cast<std::size_t>(blueprint_.steps(0));
  }

  static void sample_all(std::span<GridPlan* const> plans, std::size_t level, double spare_work,
                         std::span<Sample> samples,
                         Workspace& workspace) requires std::same_as<typename P::Term, NoTerm> {
    constexpr std::size_t most_cells_on_lanes = 1 << 16;  // a wide pack takes 2 KB a node
    const std::size_t solves = 1 + shift_count(plans.front()->wanted_);
    for (std::size_t first = 0; first < plans.size();) {
      const auto fits = [&](const GridPlan* plan) {
        return !plan->companion_ && plan->blueprint_.cells(0) == plans[first]->blueprint_.cells(0);
      };
      std::size_t count = 0;
      while (first + count < plans.size() && (count + 1) * solves <= lane_count<WidePack> && fits(plans[first + count]))
        ++count;
      if (count * solves <= 1 || plans[first]->blueprint_.cells(level) > most_cells_on_lanes) {
        count = 1;
        samples[first] = plans[first]->sample_with(workspace.single, level, spare_work);
      } else if (count * solves <= lane_count<NarrowPack>) {
        sample_pack(workspace.narrow, plans.subspan(first, count), solves, level, spare_work, samples.subspan(first));
      } else {
        sample_pack(workspace.wide, plans.subspan(first, count), solves, level, spare_work, samples.subspan(first));
      }
      first += count;
    }
  }

 private:
  struct Companion {
    std::shared_ptr<const void> owner;
    P problem;
    Blueprint<Method> blueprint;
  };

  [[nodiscard]] double stage_count(std::size_t level) const {
    return blueprint_.steps(level) * static_cast<double>(method_.scheme.stages({2, 1}).size());
  }

  /// The passes over the mesh that one solve usually takes.
  [[nodiscard]] double foreseen_passes(std::size_t level) const {
    constexpr double cost_of_anywhere = 3;
    const Region region = blueprint_.layout().region;
    double cost = region == Region::nowhere ? 1 : method_.exercise.cost;
    if (region == Region::anywhere) cost = std::max(cost, cost_of_anywhere);
    if constexpr (!std::same_as<typename P::Term, NoTerm>) cost += P::Term::cost;
    return cost * stage_count(level) * (blueprint_.extrapolates_in_time() ? 3 : 1);
  }

  /// Of one pass in each of a sample's solves. A knock-in also solves its option, and fits a curve to it at each stage.
  [[nodiscard]] double work_of_a_pass(std::size_t level) const {
    const std::size_t cells = blueprint_.cells(level) + (companion_ ? 3 * companion_->blueprint.cells(level) : 0);
    return solve_count(wanted_) * static_cast<double>(cells);
  }

  [[nodiscard]] double most_passes(std::size_t level, double spare_work) const {
    return foreseen_passes(level) + spare_work / work_of_a_pass(level);
  }

  [[nodiscard]] double unforeseen_work(std::size_t level, double passes) const {
    return std::max(passes - foreseen_passes(level), 0.0) * work_of_a_pass(level) / solve_count(wanted_);
  }

  [[nodiscard]] P shifted(const Shift& shift) const {
    P problem = problem_;
    problem.shift = shift;
    return problem;
  }

  [[nodiscard]] ExerciseBoundaries boundaries(const Profile& profile) const {
    const Layout& layout = blueprint_.layout();
    return profile.boundaries(layout.trusted_low, layout.trusted_high, layout.peaks);
  }

  /// The price and what is known of its error, from today's values.
  [[nodiscard]] Sample read(const P& problem, const Profile& profile, std::size_t level) const {
    const Layout& layout = blueprint_.layout();
    const double start = problem.start();
    Sample sample = profile.at(start);
    if (wanted_ == Wanted::greeks) sample.boundary = nearer(boundaries(profile), start);
    profile.add_boundary_noise(sample, start, problem.vol(start, problem.rates(0, 0)), layout.deviation, layout.peaks);
    sample.add_lasting_noise(layout.edge_error * layout.scale * std::min(layout.deviation, 1.0) +
                             epsilon * stage_count(level) * (layout.scale + std::abs(sample.value)));
    sample.noise += blueprint_.mesh().loss_at_peaks(problem, layout, profile.spots);
    return problem.report(sample, start);
  }

  /// Solves one problem; calls passed(time) at expiry and after each stage, and finished(profile) at today.
  template <class Finished, class Passed>
  void run(Loop<double>& loop, P problem, const Blueprint<Method>& blueprint, std::size_t level, double passes,
           Finished&& finished, Passed&& passed) const {
    const auto start = [&](Loop<double>& which, const P& what, const Blueprint<Method>& on) {
      const typename Loop<double>::Task task{&what, &on};
      which.start(method_, {&task, 1}, level, passes);
    };
    struct Ahead {
      P problem;
      Loop<double> loop{};
      PiecewiseCubic values{};
    };
    const std::unique_ptr<Ahead> ahead(companion_ ? new Ahead{companion_->problem} : nullptr);
    const auto look_ahead = [&] {
      const Profile& profile = ahead->loop.profile(0);
      ahead->values.fit(profile.spots, profile.values);
    };
    if constexpr (requires { problem.knocked_in; }) {
      if (ahead) {
        ahead->problem.shift = problem.shift;
        problem.knocked_in = &ahead->values;
        start(ahead->loop, ahead->problem, companion_->blueprint);
        look_ahead();
      }
    }
    start(loop, problem, blueprint);
    passed(blueprint_.layout().periods.front().from);
    while (!loop.done()) {
      if (ahead) {
        ahead->loop.step();
        look_ahead();
        loop.refresh_walls(0);
        ahead->loop.settle([](std::size_t /*lane*/) {});
      }
      loop.step();
      loop.settle([&](std::size_t lane) { finished(loop.profile(lane)); });
      passed(loop.tick(0).time);
    }
  }

  [[nodiscard]] Sample sample_with(Loop<double>& loop, std::size_t level, double spare_work) const {
    return sample_with_shifts(wanted_, [&](const Shift& shift) {
      const P problem = shifted(shift);
      double passes = 0;
      const auto solve_on = [&](const Blueprint<Method>& blueprint) {
        Sample sample;
        const auto read_today = [&](const Profile& profile) { sample = read(problem, profile, level); };
        run(loop, problem, blueprint, level, most_passes(level, spare_work) - passes, read_today,
            [](double /*time*/) {});
        passes += loop.passes();
        return sample;
      };
      Sample sample = solve_on(blueprint_);
      if (blueprint_.extrapolates_in_time()) {
        const Sample coarse = std::exchange(sample, solve_on(blueprint_.with_twice_the_steps()));
        for (const auto field : converging_fields) sample.*field += sample.*field - coarse.*field;
      }
      sample.unforeseen_work = unforeseen_work(level, passes);
      return sample;
    });
  }

  /// Each plan takes one lane, and one more for each of vega and rho.
  template <Lanes Real>
  static void sample_pack(Loop<Real>& loop, std::span<GridPlan* const> plans, std::size_t solves, std::size_t level,
                          double spare_work, std::span<Sample> samples) {
    std::array<typename Loop<Real>::Task, lane_count<Real>> tasks{};
    std::array<Sample, lane_count<Real>> results;
    std::vector<P> nudged;
    nudged.reserve(plans.size() * (solves - 1));
    for (std::size_t k = 0; k < plans.size() * solves; ++k) {
      const GridPlan& plan = *plans[k / solves];
      if (k % solves > 0) nudged.push_back(plan.shifted(shifts.at(k % solves - 1)));
      tasks[k] = {k % solves > 0 ? &nudged.back() : &plan.problem_, &plan.blueprint_};
    }
    double passes = 0;
    for (const GridPlan* plan : plans) passes = std::max(passes, plan->most_passes(level, spare_work));
    loop.start(plans.front()->method_, std::span(tasks).first(plans.size() * solves), level, passes);
    while (!loop.done()) {
      loop.step();
      loop.settle([&](std::size_t k) {
        results[k] = plans[k / solves]->read(*tasks[k].problem, loop.profile(k), level);
        results[k].unforeseen_work = plans[k / solves]->unforeseen_work(level, loop.passes());
      });
    }
    for (std::size_t k = 0; k < plans.size(); ++k) {
      samples[k] = results[solves * k];
      for (std::size_t which = 0; which + 1 < solves; ++which)
        set_sensitivity(samples[k], which, results[solves * k + 1 + which]);
    }
  }

  P problem_;
  Method method_;
  Wanted wanted_;
  Blueprint<Method> blueprint_;
  std::unique_ptr<const Companion> companion_;
};

}  // namespace freebound::detail
