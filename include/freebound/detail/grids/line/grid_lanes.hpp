#pragma once

// Solves the grids of many options in a book at once, with SIMD. A "lane" is one SIMD slot, which holds one solve with
// its own mesh and dates, and a "pack" is the set of lanes that step together. The options in a pack must have the same
// number of cells. An option whose equation has extra terms or a flow, is coupled to another, or is extrapolated in
// time, is solved alone.

#include <algorithm>
#include <array>
#include <cstddef>

#include "freebound/detail/grids/line/grid_plan.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Each option's GridPlan takes one lane, and one more for each bumped solve. The class is a template only so that a
/// program which prices no book need not compile it.
template <class P = grid::GridPlan>
class GridLanes final : public LaneSolver {
 public:
  /// Returns a sort key. Plans with close keys have like numbers of cells and time steps, so they waste least work when
  /// they share a pack.
  [[nodiscard]] std::size_t order(const Plan& plan) const override {
    constexpr int step_bits = 32;
    const grid::Discretisation& d = static_cast<const P&>(plan).discretisation();
    const std::size_t anywhere = d.equation().region == pde::Region::anywhere ? 1 : 0;
    return ((2 * d.cells(0) + anywhere) << step_bits) + static_cast<std::size_t>(d.steps(0));
  }

  void sample_all(Span<Plan* const> any_plans, std::size_t level, double spare_work, Span<Sample> samples) override {
    plans_.clear();
    for (Plan* const plan : any_plans) plans_.push_back(static_cast<P*>(plan));
    const Span<P* const> plans = plans_;
    constexpr std::size_t most_cells_on_lanes = 1 << 16;  // a wide pack takes 2 KB of memory for each node
    const std::size_t solves = solves_of(*plans.front());
    const grid::LaneKernels& kernels = plans.front()->method().lane_kernels;
    for (std::size_t first = 0; first < plans.size();) {
      const grid::Discretisation& leader = plans[first]->discretisation();
      const auto fits = [&](const P& plan) {
        const grid::Discretisation& own = plan.discretisation();
        return kernels.register_width == register_width && plan.terms().count == 0 && own.coupled() == nullptr &&
               !own.extrapolates_in_time() && !own.equation().conditions->has_flow && own.cells(0) == leader.cells(0);
      };
      std::size_t count = 0;
      while (first + count < plans.size() && (count + 1) * solves <= lane_count<WidePack> &&
             fits(*plans[first + count]))
        ++count;
      if (count * solves <= 1 || leader.cells(level) > most_cells_on_lanes) {
        count = 1;
        samples[first] = plans[first]->sample_with(single_, level, spare_work);
      } else if (count * solves <= lane_count<NarrowPack>) {
        sample_pack(narrow_, kernels.narrow, plans.subspan(first, count), level, spare_work, samples.subspan(first));
      } else {
        sample_pack(wide_, kernels.wide, plans.subspan(first, count), level, spare_work, samples.subspan(first));
      }
      first += count;
    }
  }

 private:
  static std::size_t solves_of(const P& plan) { return 1 + plan.bumps().size(); }

  template <Lanes Real>
  static void sample_pack(grid::TimeLoop<Real>& loop, const void* kernels, Span<P* const> plans, std::size_t level,
                          double spare_work, Span<Sample> samples) {
    const std::size_t solves = solves_of(*plans.front());
    std::array<grid::Task, lane_count<Real>> tasks{};
    std::array<Sample, lane_count<Real>> results;
    for (std::size_t k = 0; k < plans.size() * solves; ++k) {
      const grid::Discretisation& own = plans[k / solves]->discretisation();
      tasks[k] = {&own, k % solves > 0 ? plans[k / solves]->bumps()[k % solves - 1] : Bump{}};
    }
    double passes = 0;
    for (const P* plan : plans) passes = std::max(passes, plan->work_at(level).most_passes(spare_work));
    loop.start(plans.front()->method(), *static_cast<const grid::Kernels<Real>*>(kernels), {},
               {tasks.data(), plans.size() * solves}, level, passes);
    while (!loop.done()) {
      loop.step();
      loop.settle([&](std::size_t k) {
        const grid::Work work = plans[k / solves]->work_at(level);
        results[k] =
            plans[k / solves]->read(loop.slice(k), plans[k / solves]->start(tasks[k].bump), tasks[k].bump, work);
        results[k].unforeseen_work = work.unforeseen(loop.passes());
      });
    }
    for (std::size_t k = 0; k < plans.size(); ++k) {
      samples[k] = results[solves * k];
      for (std::size_t j = 1; j < solves; ++j)
        set_sensitivity(samples[k], j - 1, tasks[solves * k + j].bump, results[solves * k + j]);
    }
  }

  Array<P*> plans_;
  grid::Solver single_;
  grid::TimeLoop<Deferred<NarrowPack, P>> narrow_;
  grid::TimeLoop<Deferred<WidePack, P>> wide_;
};

}  // namespace freebound::FREEBOUND_DETAIL
