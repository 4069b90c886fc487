#pragma once

#include <algorithm>
#include <cstddef>
#include <exception>
#include <span>
#include <utility>
#include <vector>

#include "freebound/pricing/refinement.hpp"

namespace freebound::detail {

/// A plan that can solve many of its kind at once, on lanes.
template <class P>
concept LanePlan = Plan<P> &&
    requires(std::span<P* const> plans, std::span<Sample> samples, typename P::Workspace space) {
  { plans[0]->lane_order() } -> std::same_as<std::size_t>;
  P::sample_all(plans, 0, 1.0, samples, space);
};

/// Rows that one method refines together, level by level. Those that hold drop out, and the rest are packed anew.
template <Plan P>
class Cohort {
 public:
  /// Forgets the members, and keeps the memory.
  void clear() { members_.clear(); }

  /// `most` is how many members there may come to be.
  void add(std::size_t row, P&& plan, const Convergence& convergence, const Goal& goal, std::size_t most) {
    members_.reserve(most);
    members_.emplace_back(row, std::move(plan), convergence, goal);
  }

  /// Calls done(row, refinement) for each member, or failed(row) inside a handler for one whose solve throws.
  template <class Done, class Failed>
  void refine(Done&& done, Failed&& failed) {
    std::vector<Member*> active = in_lane_order();
    for (std::size_t level = 0;; ++level) {
      std::erase_if(active, [&](Member* member) {
        if (member->has_failed) return true;
        if (member->refinement.begin_level(member->plan)) return false;
        done(member->row, member->refinement);
        return true;
      });
      if (active.empty()) return;
      if (sample_together(active, level)) continue;
      for (Member* member : active) {
        try {
          member->refinement.solve_level(member->plan);
        } catch (...) {
          member->has_failed = true;
          failed(member->row);
        }
      }
    }
  }

 private:
  struct Member {
    Member(std::size_t index, P&& steps, const Convergence& convergence, const Goal& goal)
        : row(index), plan(std::move(steps)), refinement(convergence, goal) {}
    std::size_t row;
    P plan;
    Refinement refinement;
    bool has_failed = false;
  };

  struct NoWorkspace {};
  static auto make_workspace() {
    if constexpr (LanePlan<P>)
      return typename P::Workspace{};
    else
      return NoWorkspace{};
  }

  std::vector<Member*> in_lane_order() {
    std::vector<std::pair<std::size_t, std::size_t>> order(members_.size());
    for (std::size_t k = 0; k < order.size(); ++k) {
      order[k].second = k;
      if constexpr (LanePlan<P>) order[k].first = members_[k].plan.lane_order();
    }
    std::sort(order.begin(), order.end());
    std::vector<Member*> sorted(order.size());
    for (std::size_t k = 0; k < order.size(); ++k) sorted[k] = &members_[order[k].second];
    return sorted;
  }

  /// False where the plan has no lanes, or where some row throws: solving one by one then finds which.
  bool sample_together([[maybe_unused]] const std::vector<Member*>& active, [[maybe_unused]] std::size_t level) {
    if constexpr (LanePlan<P>) {
      plans_.resize(active.size());
      samples_.resize(active.size());
      double spare_work = beyond_reach;
      for (std::size_t k = 0; k < active.size(); ++k) {
        plans_[k] = &active[k]->plan;
        spare_work = std::min(spare_work, active[k]->refinement.spare_work());
      }
      try {
        P::sample_all(std::span<P* const>(plans_), level, spare_work, samples_, workspace_);
      } catch (...) {
        if (!std::current_exception()) throw;  // the thread's own cancellation
        return false;
      }
      for (std::size_t k = 0; k < active.size(); ++k) active[k]->refinement.add(samples_[k]);
    }
    return LanePlan<P>;
  }

  decltype(make_workspace()) workspace_{};
  std::vector<Member> members_;
  std::vector<P*> plans_;
  std::vector<Sample> samples_;
};

}  // namespace freebound::detail
