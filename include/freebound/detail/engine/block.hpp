#pragma once

// A book is cut into blocks of rows, each priced by one thread. Within a block each method takes all the rows that are
// still open, so that those which can share SIMD lanes are solved together.

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "freebound/detail/engine/blocks.hpp"
#include "freebound/detail/engine/column_pricer.hpp"
#include "freebound/detail/engine/joint_refinement.hpp"
#include "freebound/detail/engine/shared_refinement.hpp"
#include "freebound/detail/engine/single.hpp"

namespace freebound::FREEBOUND_DETAIL {

inline bool shares_lanes(const Candidates& methods) {
  return std::any_of(methods.all().begin(), methods.all().end(),
                     [](const Candidate& one) { return one.make_lanes != nullptr; });
}

inline Sharing sharing_in(const Candidates& methods) {
  Sharing found = Sharing::none;
  for (const Candidate& method : methods.all()) found = std::max(found, method.sharing);
  return found;
}

/// Prices blocks of rows on one thread, and keeps its memory from one block to the next. It must be given the same
/// methods each time.
class BlockPricer {
 public:
  /// Gives a row's problem, which must last until `price` returns, and sets the tolerance if the row has its own.
  using ProblemAt = FunctionRef<AnyProblem&(std::size_t row, std::optional<double>& tolerance)>;

  /// What is known of the models of a block's rows.
  enum class Models { apart, alike, one };

  /// The attempts last until the next call. If the rows are steps of longer calls, `spent` holds the work of each so
  /// far.
  Span<Attempts> price(std::size_t rows, ProblemAt problem_at, const Candidates& methods, const Demand& demand,
                       Span<const double> spent = {}, Models models = Models::apart) {
    models_ = models;
    admit(rows, problem_at, methods, demand, spent);
    for (std::size_t k = 0; k < methods.all().size() && is_any_open(); ++k) give_to(methods, k);
    for_each_waiting([](const AnyProblem& problem, Attempts& attempts) { conclude(problem, attempts); });
    return attempts_;
  }

 private:
  struct Waiting {
    const AnyProblem* problem;
    std::size_t row;
  };

  /// Queues each row, or prices it at once if it cannot share lanes.
  void admit(std::size_t rows, ProblemAt problem_at, const Candidates& methods, const Demand& demand,
             Span<const double> spent) {
    waiting_.clear();
    attempts_.clear();
    attempts_.resize(rows);
    const bool may_wait = shares_lanes(methods) || models_ != Models::apart;
    for (std::size_t row = 0; row < rows; ++row) {
      Attempts& attempts = attempts_[row];
      try {
        Demand own = demand;
        AnyProblem& problem = problem_at(row, own.tolerance);
        problem.resolve_knock_in();
        attempts.goal = problem.goal(own);
        if (!spent.empty()) attempts.goal.spent = spent[row];
        if (may_wait && !problem.has_known_path() && (own.tolerance || !methods.has_fixed_size()))
          waiting_.push_back({&problem, row});
        else
          try_methods(problem, methods, demand.threads, attempts);
      } catch (...) {
        attempts.record_failure();
      }
    }
  }

  [[nodiscard]] bool is_any_open() const {
    return std::any_of(waiting_.begin(), waiting_.end(),
                       [&](const Waiting& one) { return attempts_[one.row].is_open(); });
  }

  /// Whatever `visit` throws is that row's failure.
  FREEBOUND_NOINLINE void for_each_waiting(FunctionRef<void(const AnyProblem&, Attempts&)> visit) {
    for (const Waiting& one : waiting_) {
      try {
        visit(*one.problem, attempts_[one.row]);
      } catch (...) {
        attempts_[one.row].record_failure();
      }
    }
  }

  /// Gives the k-th method the rows that are still open.
  void give_to(const Candidates& methods, std::size_t k) {
    const Candidate& method = methods.all()[k];
    // Most rows of a block have the same features, so the table is read again only when they change.
    Features last = 0;
    std::string_view refused;
    const auto admits = [&](const AnyProblem& problem, Attempts& attempts) {
      if (!attempts.is_open()) return false;
      if (method.is_stand_in) return attempts.admits(methods.why_not(method, problem, attempts.goal.wanted));
      if (std::exchange(last, problem.features) != problem.features)
        refused = method.refusal_of(last, attempts.goal.wanted);
      return attempts.admits(refused.empty() ? method.why_out_of_range(problem, method.method) : refused);
    };
    if (models_ != Models::apart && method.sharing != Sharing::none) share_work(method, admits);
    if (method.make_lanes == nullptr) {
      return for_each_waiting([&](const AnyProblem& problem, Attempts& attempts) {
        if (admits(problem, attempts)) attempt(problem, method, 1, attempts);
      });
    }
    if (joint_.size() <= k) joint_.resize(k + 1);
    if (!joint_[k]) joint_[k] = make_owned<JointRefinement>(method.make_lanes());
    JointRefinement& rows = *joint_[k];
    rows.clear(waiting_.size());
    for_each_waiting([&](const AnyProblem& problem, Attempts& attempts) {
      if (!admits(problem, attempts)) return;
      Owned<Plan> plan = method.plan(problem, method.method, attempts.goal.wanted, 1);
      const Bounds bounds = bounds_for(problem, *plan);
      rows.add(std::move(plan), bounds, attempts);
    });
    rows.run(method.name);
  }

  /// Solves together the rows that the method admits and that are like the first of them. If that fails in any way,
  /// each row meets the failure again when it is tried alone.
  void share_work(const Candidate& method, FunctionRef<bool(const AnyProblem&, Attempts&)> admits) {
    Array<const AnyProblem*> problems;
    Array<Attempts*> rows;
    Array<double> first;
    Array<double> own;
    for_each_waiting([&](const AnyProblem& problem, Attempts& attempts) {
      if (!admits(problem, attempts)) return;
      problem.list_likeness(models_ == Models::one, own);
      if (problems.empty()) first = own;
      if (own.empty() || !std::equal(own.begin(), own.end(), first.begin(), first.end())) return;
      problems.push_back(&problem);
      rows.push_back(&attempts);
    });
    if (problems.size() < 2) return;
    try {
      const Owned<SharedPlan> plan = method.shared_plan(problems, method.method, rows.front()->goal.wanted);
      if (plan) refine_together(*plan, problems, rows, method.name);
    } catch (const Cancelled&) {
      throw;
    } catch (...) {
      if (is_thread_cancelled()) throw;
    }
  }

  Models models_ = Models::apart;
  Array<Waiting> waiting_;
  std::vector<Attempts> attempts_;
  std::vector<Owned<JointRefinement>> joint_;  // There is one for each method that has used lanes.
};

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION void price_book(const Rows& rows, const Candidates& methods, const Demand& demand) {
  struct Worker {
    BlockPricer pricer;
    std::vector<Owned<AnyProblem>> problems;
  };
  const bool is_closed_form = methods.named() != nullptr && methods.named()->name == method_name<Formula> &&
                              has_any(rows.features, feature::black_scholes);
  const Blocks blocks =
      shares_lanes(methods) || is_closed_form ? Blocks::of_quick_rows(rows.count) : Blocks{rows.count, 1};
  Demand of_a_row = demand;
  if (rows.count > 1) of_a_row.threads = 1;  // A large grid may use the threads itself only if it is alone.
  using Models = BlockPricer::Models;
  const auto price_block = [&](Worker& worker, std::size_t first, Span<const std::size_t> offsets, Models models) {
    if (worker.problems.size() < offsets.size()) worker.problems.resize(offsets.size());
    const auto problem_at = [&](std::size_t k, std::optional<double>& tolerance) -> AnyProblem& {
      return *(worker.problems[k] = rows.problem_at(first + offsets[k], tolerance));
    };
    const Span<Attempts> block = worker.pricer.price(offsets.size(), problem_at, methods, of_a_row, {}, models);
    for (std::size_t k = 0; k < offsets.size(); ++k) rows.take(first + offsets[k], std::move(block[k].outcome));
  };
  if (const Sharing sharing = sharing_in(methods); sharing != Sharing::none && rows.count > 1) {
    const SharingBlocks sorted(rows, sharing, blocks.size, demand.threads);
    const Models shared = rows.has_one_model ? Models::one : Models::alike;
    std::vector<Worker> workers(Blocks{sorted.count(), 1}.workers(demand.threads));
    return parallel_for(sorted.count(), workers.size(), [&](std::size_t block, std::size_t place) {
      price_block(workers[place], 0, sorted.rows_of(block), sorted.is_shared(block) ? shared : Models::apart);
    });
  }
  std::vector<Worker> workers(blocks.workers(demand.threads));
  blocks.share_out(demand.threads, [&](std::size_t first, std::size_t count, std::size_t place) {
    price_block(workers[place], first, ColumnPricer::solve(rows.columns, first, count, demand), Models::apart);
  });
}

}  // namespace freebound::FREEBOUND_DETAIL
