#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "freebound/pricing/cohort.hpp"
#include "freebound/pricing/price.hpp"
#include "freebound/pricing/rows.hpp"

namespace freebound::detail {

/// Prices blocks of rows on one thread, keeping its memory from one block to the next.
template <class Result, class Claim, class Model, class Method>
class BlockPricer {
 public:
  BlockPricer(const Method& method, const Batch& batch) : method_(method), batch_(batch) {}

  /// `row_at(i)` gives the Trade for results[i].
  template <class RowAt>
  void price(const RowAt& row_at, std::span<Result> results) {
    results_ = results;
    pending_.clear();
    pending_.reserve(results.size());
    for (std::size_t row = 0; row < results.size(); ++row) {
      try {
        admit(row_at(row), row);
      } catch (const std::exception&) {
        fail(row);
      }
    }
    if (pending_.empty()) return;
    if constexpr (dimensions<Model> == 1) {
    try_each<Claim, Model>(methods_for(pending_[0].job.claim, pending_[0].job.model, method_), [&](const auto& candidate) { return attempt(candidate); });
}
    for (const Pending& one : pending_) {
      if (results[one.row].status == Status::unsupported && results[one.row].reason.empty()) results[one.row].reason = one.objection;
    }
  }

 private:
  struct Pending {
    template <class Row>
    Pending(const Row& trade, std::size_t index, const std::optional<double>& tolerance, double max_work)
        : job(make_job(trade.contract, trade.model)), goal(job.goal(tolerance, max_work, wanted_by<Result>)), row(index) {}
    Job<Claim, Model> job;
    Goal goal;
    std::size_t row;
    std::string_view objection{};
  };

  /// One method's cohort, or nothing if it has no plan for these rows.
  template <class Candidate>
  struct Slot {};
  template <HasPlan<Claim, Model> Candidate>
  struct Slot<Candidate> {
    Cohort<PlanOf<Candidate, Claim, Model>> cohort;
  };
  template <class... Candidates>
  static std::tuple<Slot<Candidates>...> slots_for(const std::tuple<Candidates...>&);

  void fail(std::size_t row) {
    results_[row] = Result{};
    static_cast<Price&>(results_[row]) = current_failure();
  }

  /// Queues a row, or prices it at once if it has no use for company.
  template <class Row>
  void admit(const Row& trade, std::size_t row) {
    const std::optional<double>& tolerance = trade.tolerance ? trade.tolerance : batch_.tolerance;
    const Pending& added = pending_.emplace_back(trade, row, tolerance, batch_.max_work);
    results_[row] = Result{};
    results_[row].status = Status::unsupported;
    if (dimensions<Model> == 1 && !is_limit(added.job) && (tolerance || !is_sized(method_))) return;
    const Job<Claim, Model> job = std::move(pending_.back().job);
    pending_.pop_back();
    results_[row] = result_of<Result>(job, method_, tolerance, batch_.max_work, batch_.threads);
  }

  /// Gives one method the rows still open. Returns whether all are now priced.
  template <class Candidate>
  bool attempt(const Candidate& candidate) {
    auto& cohort = std::get<Slot<Candidate>>(slots_).cohort;
    cohort.clear();
    for (Pending& one : pending_) {
      const Status status = results_[one.row].status;
      if (status == Status::ok || status == Status::invalid) continue;
      one.objection = objection_to(one.job.claim, one.job.model, candidate, one.goal.wanted);
      if (!one.objection.empty()) continue;
      try {
        cohort.add(one.row, plan(one.job.claim, one.job.model, candidate, one.goal.wanted), one.goal);
      } catch (const std::exception&) {
        fail(one.row);
      }
    }
    const auto done = [&](std::size_t row, const Refinement& refinement) {
      if (refinement.holds()) return refinement.report(results_[row], method_name<Candidate>);
      Result short_of_goal;
      refinement.report(short_of_goal, method_name<Candidate>);
      keep_better(results_[row], std::move(short_of_goal));
    };
    cohort.refine(done, [&](std::size_t row) { fail(row); });
    return std::all_of(pending_.begin(), pending_.end(), [&](const Pending& one) { return results_[one.row].status == Status::ok; });
  }

  Method method_;
  Batch batch_;
  std::span<Result> results_;
  std::vector<Pending> pending_;
  decltype(slots_for(methods_for(std::declval<Claim>(), std::declval<Model>(), std::declval<Method>()))) slots_;
};

/// The pricer for the rows that `row_at` gives.
template <class Result, class RowAt, class Method, class Row = std::remove_cvref_t<std::invoke_result_t<RowAt, std::size_t>>>
using PricerFor = BlockPricer<Result, Lowered<decltype(Row::contract)>, Lowered<decltype(Row::model)>, Method>;

}  // namespace freebound::detail
