#pragma once

// Many rows of a book, refined together by one method. At each level (one mesh, or one number of nodes) the rows are
// solved side by side, one to a SIMD lane. Those that meet their tolerance drop out, and the rest are packed anew.

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

#include "freebound/detail/engine/attempts.hpp"

namespace freebound::FREEBOUND_DETAIL {

class JointRefinement {
 public:
  explicit JointRefinement(Owned<LaneSolver> lanes) : lanes_(std::move(lanes)) {}

  /// Forgets the rows, and keeps the memory. `most` is how many rows may be added next.
  void clear(std::size_t most) {
    members_.clear();
    if (owned_.size() < most) owned_.resize(most);
  }

  void add(Owned<Plan> plan, const Bounds& bounds, Attempts& attempts) {
    members_.reserve(owned_.size());
    Owned<Plan>& place = owned_[members_.size()] = std::move(plan);
    members_.emplace_back(*place, bounds, attempts);
  }

  /// Each row's result, or the exception that its solve threw, goes to its attempts.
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
    Member(Plan& levels, const Bounds& bounds, Attempts& row)
        : plan(&levels), refinement(Refinement::made_affordable(levels, row.goal), bounds, row.goal), attempts(&row) {}
    Plan* plan;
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

  /// Returns false if some row throws. Solving the rows one by one then finds which.
  bool sample_together(const Array<Member*>& active, std::size_t level) {
    plans_.resize(active.size());
    if (samples_.size() < active.size()) samples_.resize(active.size());
    double spare_work = unaffordable;
    for (std::size_t k = 0; k < active.size(); ++k) {
      plans_[k] = active[k]->plan;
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
  /// Each plan lasts until a new one takes its place, so that the allocator can reuse one block of memory at a time.
  std::vector<Owned<Plan>> owned_;
  std::vector<Member> members_;
  Array<Plan*> plans_;
  std::vector<Sample> samples_;
};

}  // namespace freebound::FREEBOUND_DETAIL
