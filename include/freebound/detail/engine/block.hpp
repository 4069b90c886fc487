#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "freebound/detail/engine/joint_refinement.hpp"
#include "freebound/detail/engine/single.hpp"
#include "freebound/detail/grids/line/grid_lanes.hpp"
#include "freebound/detail/integral/integral_plan.hpp"
#include "freebound/detail/numerics/parallel.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Runs of rows, each priced by one thread. Their size depends on the book alone, so that the number of threads cannot
/// change a result.
struct Blocks {
  std::size_t rows, size;

  /// Even a small book is cut into a few blocks, for the threads.
  static Blocks of_quick_rows(std::size_t rows) {
    return {rows, std::clamp(rows / 4, largest_block / 4, largest_block)};
  }

  [[nodiscard]] std::size_t count() const { return (rows + size - 1) / size; }
  [[nodiscard]] std::size_t workers(int threads) const {
    return count() > 1 ? std::min(count(), thread_count(threads)) : 1;
  }

  /// Calls run(first row, rows, worker) for each.
  FREEBOUND_NOINLINE void share_out(int threads, FunctionRef<void(std::size_t, std::size_t, std::size_t)> run) const {
    parallel_for(count(), workers(threads), [&](std::size_t block, std::size_t worker) {
      run(block * size, std::min(size, rows - block * size), worker);
    });
  }
};

/// Prices rows that cannot share lanes: price(row, demand) gives each one's outcome, or throws.
FREEBOUND_NOINLINE inline void price_one_by_one(const Blocks& blocks, const Demand& demand,
                                                FunctionRef<Outcome(std::size_t, Demand&)> price,
                                                FunctionRef<void(std::size_t, Outcome&&)> take) {
  blocks.share_out(demand.threads, [&](std::size_t first, std::size_t count, std::size_t /*worker*/) {
    for (std::size_t row = first; row < first + count; ++row) {
      Demand own = demand;
      if (blocks.rows > 1) own.threads = 1;  // a large grid may use the threads itself only if it is alone
      try {
        take(row, price(row, own));
      } catch (...) {
        take(row, {{current_failure()}});
      }
    }
  });
}

/// Contracts on one state under a diffusion share lanes, on the grid and in the integral equation.
template <class Terms, class Model, class Method>
concept SharesLanes = IsOnOneState<Terms> &&
    (HasLaw<Model, Lognormal, LocalLaw> || std::same_as<Model, Diffusion>)&&(is_fastest<Method> ||
                                                                             OneOf<Method, Integral, AnyGrid>);

/// Prices blocks of rows on one thread, keeping its memory from one block to the next.
template <class Terms, class Model>
class BlockPricer {
  using Problem = detail::Problem<Terms, Model>;

 public:
  /// The attempts last until the next call. If the rows are steps of longer calls, `spent` holds the work of each so
  /// far.
  template <class Method>
  Span<Attempts> price(std::size_t rows, FunctionRef<Problem(std::size_t, std::optional<double>&)> problem_at,
                       const Method& method, const Demand& demand, Span<const double> spent = {}) {
    const auto price_alone = [&](const Problem& problem, Attempts& attempts) {
      try_methods(problem, method, 1, attempts);
    };
    admit(rows, problem_at, demand, spent, SharesLanes<Terms, Model, Method>, has_fixed_size(method), price_alone);
    if constexpr (SharesLanes<Terms, Model, Method>) {
      if (waiting_.empty()) return attempts_;
      for_each_method<Terms, Model, true>(method, [this](const auto& candidate) { return this->give_to(candidate); });
      for_each_waiting([](const Problem& problem, Attempts& attempts) { conclude(problem, attempts); });
    }
    return attempts_;
  }

 private:
  struct Waiting {
    Waiting(FunctionRef<Problem(std::size_t, std::optional<double>&)> problem_at, std::size_t index,
            std::optional<double>& tolerance)
        : problem(problem_at(index, tolerance)), row(index) {}
    Problem problem;
    std::size_t row;
  };

  /// Queues each row, or prices it at once if it has no use for company.
  FREEBOUND_NOINLINE void admit(std::size_t rows, FunctionRef<Problem(std::size_t, std::optional<double>&)> problem_at,
                                const Demand& demand, Span<const double> spent, bool shares_lanes, bool has_fixed_size,
                                FunctionRef<void(const Problem&, Attempts&)> price_alone) {
    waiting_.clear();
    waiting_.reserve(rows);
    attempts_.clear();
    attempts_.resize(rows);
    for (std::size_t row = 0; row < rows; ++row) {
      Attempts& attempts = attempts_[row];
      const std::size_t before = waiting_.size();
      try {
        Demand own = demand;
        Problem& problem = waiting_.emplace_back(problem_at, row, own.tolerance).problem;
        resolve_knock_in(problem);
        attempts.goal = goal_for(problem, own);
        if (!spent.empty()) attempts.goal.spent = spent[row];
        if (shares_lanes && !has_known_path(problem) && (own.tolerance || !has_fixed_size)) continue;
        price_alone(problem, attempts);
      } catch (...) {
        attempts.record_failure();
      }
      if (waiting_.size() > before) waiting_.pop_back();
    }
  }

  /// What visit(problem, attempts) throws is that row's failure.
  FREEBOUND_NOINLINE void for_each_waiting(FunctionRef<void(const Problem&, Attempts&)> visit) {
    for (const Waiting& one : waiting_) {
      try {
        visit(one.problem, attempts_[one.row]);
      } catch (...) {
        attempts_[one.row].record_failure();
      }
    }
  }

  /// Gives one method the rows still open. Returns whether none is left.
  template <class Method>
  bool give_to(const Method& method) {
    if constexpr (std::same_as<Method, Integral>) {
      refine_together(integral_, method);
    } else if constexpr (std::same_as<Method, AnyGrid>) {
      refine_together(grid_, method);
    } else {
      for_each_waiting([&](const Problem& problem, Attempts& attempts) {
        if (attempts.is_open()) attempt(problem, method, attempts);
      });
    }
    return std::none_of(waiting_.begin(), waiting_.end(),
                        [&](const Waiting& one) { return attempts_[one.row].is_open(); });
  }

  template <class P, class Method>
  void refine_together(Owned<JointRefinement<P>>& rows, const Method& method) {
    if (!rows) rows = make_owned<JointRefinement<P>>();
    rows->clear(waiting_.size());
    for_each_waiting([&](const Problem& problem, Attempts& attempts) {
      const Wanted wanted = attempts.goal.wanted;
      if (attempts.is_open() && attempts.admits(why_not(problem.contract, problem.model, method, wanted)))
        rows->add(plan(problem.contract, problem.model, method, wanted), bounds_for<P>(problem), attempts);
    });
    rows->run(method_name<Method>);
  }

  std::vector<Waiting> waiting_;
  std::vector<Attempts> attempts_;
  Owned<JointRefinement<Deferred<IntegralPlan, Terms>>> integral_;
  Owned<JointRefinement<Deferred<grid::GridPlan, Terms>>> grid_;
};

}  // namespace freebound::FREEBOUND_DETAIL
