#pragma once

// Shares the sweeps over a large grid among threads.

#include <algorithm>
#include <cstddef>

#include "freebound/detail/numerics/parallel.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

class Workers {
 public:
  /// Takes up to `threads` of them, where 0 means one for each core.
  Workers(std::size_t nodes, int threads) {
    constexpr std::size_t nodes_a_thread = 1 << 17;  // fewer nodes do not repay starting a thread for each sweep
    if (nodes >= 2 * nodes_a_thread) count_ = std::min(thread_count(threads), nodes / nodes_a_thread);
  }

  [[nodiscard]] std::size_t count() const { return count_; }

  /// Calls task(k, worker) for each k below `tasks`. Each thread gets one contiguous range of them.
  template <class Task>
  void share_out(std::size_t tasks, Task&& task) const {
    if (count_ == 1) return run(task, 0, tasks, 0);
    parallel_for(count_, count_, [&](std::size_t part, std::size_t worker) {
      run(task, tasks * part / count_, tasks * (part + 1) / count_, worker);
    });
  }

 private:
  template <class Task>
  FREEBOUND_KERNEL static void run(Task& task, std::size_t first, std::size_t end, std::size_t worker) {
    for (std::size_t k = first; k < end; ++k) task(k, worker);
  }

  std::size_t count_ = 1;
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
