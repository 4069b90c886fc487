#pragma once

// Refines rows of a book that share one plan. Each level is solved once, for the rows that have not yet met their
// tolerance.

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <vector>

#include "freebound/detail/core/shared_plan.hpp"
#include "freebound/detail/engine/single.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Records the result of each row that meets its goal. Any other row is left to be tried alone, and is charged nothing,
/// so that it does as well in a book as by itself.
inline void refine_together(SharedPlan& plan, Span<const AnyProblem* const> problems, Span<Attempts* const> rows,
                            std::string_view name) {
  Refinement::made_affordable(plan, rows.front()->goal);
  std::vector<Refinement> refinements;
  Array<std::size_t> active;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    Convergence convergence = plan.convergence_of(row);
    convergence.bounds = convergence.bounds.within(bounds_for(*problems[row], plan));
    refinements.emplace_back(convergence, rows[row]->goal);
    active.push_back(row);
  }
  std::vector<Sample> samples(rows.size());
  for (std::size_t level = 0;; ++level) {
    active.erase_if([&](std::size_t row) {
      Refinement& refinement = refinements[row];
      if (refinement.begin_level(plan)) return false;
      if (refinement.holds()) rows[row]->take(refinement, name);
      return true;
    });
    if (active.empty()) return;
    plan.sample_rows(level, refinements[active.front()].spare_work(), active, {samples.data(), active.size()});
    for (std::size_t k = 0; k < active.size(); ++k) refinements[active[k]].add(samples[k]);
  }
}

}  // namespace freebound::FREEBOUND_DETAIL
