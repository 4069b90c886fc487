#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "freebound/formulas/formula.hpp"
#include "freebound/formulas/history.hpp"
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
    companion_ = std::make_unique<Companion>(Companion{std::move(owner), std::move(option), std::move(blueprint)});
  }

  [[nodiscard]] Convergence convergence() const { return problem_.convergence(blueprint_.layout()); }

  [[nodiscard]] double work(std::size_t level) const {
    if (static_cast<double>(blueprint_.cells(level)) > max_space_steps) return beyond_reach;
    const Layout& layout = blueprint_.layout();
    constexpr double cost_of_anywhere = 4;
    double cost = layout.region == Region::nowhere ? 1 : method_.exercise.cost;
    if (layout.region == Region::anywhere) cost = std::max(cost, cost_of_anywhere);
    if constexpr (!std::same_as<typename P::Term, NoTerm>) cost += P::Term::cost;
    if constexpr (P::varies_in_time) cost += 2;
    return (companion_ ? 4 : 1) * cost * static_cast<double>(blueprint_.cells(level)) * stage_count(level);
  }

  [[nodiscard]] Sample sample(std::size_t level) const {
    Loop<double> loop;
    return sample_with(loop, level);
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
    run(loop, problem_, level, keep_today, [&](double time) {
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

  static void sample_all(std::span<GridPlan* const> plans, std::size_t level, std::span<Sample> samples,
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
        samples[first] = plans[first]->sample_with(workspace.single, level);
      } else if (count * solves <= lane_count<NarrowPack>) {
        sample_pack(workspace.narrow, plans.subspan(first, count), solves, level, samples.subspan(first));
      } else {
        sample_pack(workspace.wide, plans.subspan(first, count), solves, level, samples.subspan(first));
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
    sample.noise += layout.edge_error * layout.scale * std::min(layout.deviation, 1.0) +
                    epsilon * stage_count(level) * (layout.scale + std::abs(sample.value));
    sample.noise += blueprint_.mesh().loss_at_peaks(problem, layout, profile.spots);
    return problem.report(sample, start);
  }

  /// Solves one problem; calls passed(time) at expiry and after each stage, and finished(profile) at today.
  template <class Finished, class Passed>
  void run(Loop<double>& loop, P problem, std::size_t level, Finished&& finished, Passed&& passed) const {
    const auto start = [&](Loop<double>& which, const P& what, const Blueprint<Method>& blueprint) {
      const typename Loop<double>::Task task{&what, &blueprint};
      which.start(method_, {&task, 1}, level);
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
    start(loop, problem, blueprint_);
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

  [[nodiscard]] Sample sample_with(Loop<double>& loop, std::size_t level) const {
    return sample_with_shifts(wanted_, [&](const Shift& shift) {
      const P problem = shifted(shift);
      Sample sample;
      run(
          loop, problem, level, [&](const Profile& profile) { sample = read(problem, profile, level); },
          [](double /*time*/) {});
      return sample;
    });
  }

  /// Each plan takes one lane, and one more for each of vega and rho.
  template <Lanes Real>
  static void sample_pack(Loop<Real>& loop, std::span<GridPlan* const> plans, std::size_t solves, std::size_t level,
                          std::span<Sample> samples) {
    std::array<typename Loop<Real>::Task, lane_count<Real>> tasks{};
    std::array<Sample, lane_count<Real>> results;
    std::vector<P> nudged;
    nudged.reserve(plans.size() * (solves - 1));
    for (std::size_t k = 0; k < plans.size() * solves; ++k) {
      const GridPlan& plan = *plans[k / solves];
      if (k % solves > 0) nudged.push_back(plan.shifted(shifts.at(k % solves - 1)));
      tasks[k] = {k % solves > 0 ? &nudged.back() : &plan.problem_, &plan.blueprint_};
    }
    loop.start(plans.front()->method_, std::span(tasks).first(plans.size() * solves), level);
    while (!loop.done()) {
      loop.step();
      loop.settle(
          [&](std::size_t k) { results[k] = plans[k / solves]->read(*tasks[k].problem, loop.profile(k), level); });
    }
    for (std::size_t k = 0; k < plans.size(); ++k) {
      samples[k] = results[solves * k];
      for (std::size_t which = 0; which + 1 < solves; ++which)
        set_sensitivity(samples[k], which, results[solves * k + 1 + which].value);
    }
  }

  P problem_;
  Method method_;
  Wanted wanted_;
  Blueprint<Method> blueprint_;
  std::unique_ptr<const Companion> companion_;
};

}  // namespace freebound::detail
