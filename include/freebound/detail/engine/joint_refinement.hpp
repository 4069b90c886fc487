#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

#include "freebound/detail/engine/attempts.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Rows that one method refines together on lanes, level by level. Those that hold drop out, and the rest are packed
/// anew.
class JointRefinement {
 public:
  explicit JointRefinement(Owned<LaneSolver> lanes) : lanes_(std::move(lanes)) {}

  /// Forgets the members, and keeps the memory. `most` is how many there may come to be.
  void clear(std::size_t most) {
    members_.clear();
    most_ = most;
  }

  void add(Owned<Plan> plan, const Bounds& bounds, Attempts& attempts) {
    members_.reserve(most_);
    members_.emplace_back(std::move(plan), bounds, attempts);
  }

  /// Each member's result, or the exception that its solve threw, goes to its attempts.
  void run(std::string_view name) {
    Array<Member*> active = in_lane_order();
    for (std::size_t level = 0;; ++level) {
      active.erase_if([&](Member* member) {
        if (member->has_failed) return true;
        if (member->refinement.begin_level(*member->plan)) return false;
        member->attempts->take(member->refinement, name);
        return true;
      });
      if (active.empty()) return;
      if (sample_together(active, level)) continue;
      for (Member* member : active) {
        try {
          member->refinement.solve_level(*member->plan);
        } catch (...) {
          member->has_failed = true;
          member->attempts->record_failure();
        }
      }
    }
  }

 private:
  struct Member {
    Member(Owned<Plan> levels, const Bounds& bounds, Attempts& row)
        : plan(std::move(levels)),
          refinement(within(Refinement::made_affordable(*plan, row.goal).convergence(), bounds), row.goal),
          attempts(&row) {}
    Owned<Plan> plan;
    Refinement refinement;
    Attempts* attempts;
    bool has_failed = false;
  };

  Array<Member*> in_lane_order() {
    std::vector<std::pair<std::size_t, std::size_t>> order(members_.size());
    for (std::size_t k = 0; k < order.size(); ++k) order[k] = {lanes_->order(*members_[k].plan), k};
    std::sort(order.begin(), order.end());
    Array<Member*> sorted(order.size());
    for (std::size_t k = 0; k < order.size(); ++k) sorted[k] = &members_[order[k].second];
    return sorted;
  }

  /// False where some row throws: solving one by one then finds which.
  bool sample_together(const Array<Member*>& active, std::size_t level) {
    plans_.resize(active.size());
    samples_.resize(active.size());
    double spare_work = unaffordable;
    for (std::size_t k = 0; k < active.size(); ++k) {
      plans_[k] = active[k]->plan.get();
      spare_work = std::min(spare_work, active[k]->refinement.spare_work());
    }
    try {
      lanes_->sample_all(plans_, level, spare_work, samples_);
    } catch (...) {
      if (is_thread_cancelled()) throw;
      return false;
    }
    for (std::size_t k = 0; k < active.size(); ++k) active[k]->refinement.add(samples_[k]);
    return true;
  }

  Owned<LaneSolver> lanes_;
  std::size_t most_ = 0;
  std::vector<Member> members_;
  Array<Plan*> plans_;
  std::vector<Sample> samples_;
};

}  // namespace freebound::FREEBOUND_DETAIL
