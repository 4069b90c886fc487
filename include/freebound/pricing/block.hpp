#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "freebound/models/local_vol.hpp"
#include "freebound/pricing/cohort.hpp"
#include "freebound/pricing/price.hpp"
#include "freebound/pricing/rows.hpp"

namespace freebound::detail {

/// Claims on one spot under a diffusion share lanes. Other rows are priced one at a time.
template <class Claim, class Model>
inline constexpr bool shares_lanes = false;
template <class Form, class Law>
inline constexpr bool shares_lanes<Claim<Form>, Dynamics<Law>> = std::same_as<Law, Lognormal> || LocalLaw<Law>;

/// Prices blocks of rows on one thread, keeping its memory from one block to the next.
template <class Claim, class Model, class Method>
class BlockPricer {
 public:
  BlockPricer(const Method& method, const Order& order) : method_(method), order_(order) {}

  void want(Wanted wanted) { order_.wanted = wanted; }

  /// `row_at(i)` gives the Trade for outcome i. The outcomes last until the next call. If the rows are steps of longer
  /// calls, `spent` holds the work of each so far, and is brought up to date.
  template <class RowAt>
  std::span<Outcome<Model>> price(std::size_t rows, const RowAt& row_at, std::span<double> spent = {}) {
    begin(rows);
    spent_ = spent;
    for (std::size_t row = 0; row < rows; ++row) {
      try {
        const auto& trade = row_at(row);
        admit(make_job(trade.contract, trade.model), trade.tolerance, row);
      } catch (...) {
        fail(row);
      }
    }
    finish();
    return outcomes_;
  }

 private:
  struct Pending {
    Pending(Job<Claim, Model>&& what, const Goal& aim, std::size_t index)
        : job(std::move(what)), goal(aim), row(index) {}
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
  using Methods = decltype(methods_for(std::declval<Claim>(), std::declval<Model>(), std::declval<Method>()));

  void begin(std::size_t rows) {
    pending_.clear();
    pending_.reserve(rows);
    outcomes_.clear();
    outcomes_.resize(rows);
  }

  void fail(std::size_t row) { record_failure(outcomes_[row]); }

  /// Queues a row, or prices it at once if it has no use for company.
  void admit(Job<Claim, Model>&& job, const std::optional<double>& tolerance, std::size_t row) {
    Order order = order_;
    if (tolerance) order.tolerance = tolerance;
    Goal goal = job.goal(order.tolerance, order.max_work, order.wanted);
    if (!spent_.empty()) goal.spent = spent_[row];
    if (!shares_lanes<Claim, Model> || is_limit(job) || (is_sized(method_) && !order.tolerance)) {
      outcomes_[row] = outcome_of(job, method_, order, goal);
      if (!spent_.empty()) spent_[row] = goal.spent;
      return;
    }
    pending_.emplace_back(std::move(job), goal, row);
    outcomes_[row].status = Status::unsupported;
  }

  void finish() {
    if constexpr (shares_lanes<Claim, Model>) {
      if (pending_.empty()) return;
      try_each<Claim, Model>(methods_for(pending_[0].job.claim, pending_[0].job.model, method_),
                             [this](const auto& candidate) { return this->give_to(candidate); });
      for (const Pending& one : pending_) {
        if (outcomes_[one.row].status == Status::unsupported && outcomes_[one.row].reason.empty())
          outcomes_[one.row].reason = one.objection;
        if (!spent_.empty()) spent_[one.row] = one.goal.spent;
        try {
          if (order_.wanted == Wanted::greeks) mark_kink(one.job, outcomes_[one.row]);
        } catch (...) {
          fail(one.row);
        }
      }
    }
  }

  /// Gives one method the rows still open. Returns whether all are now priced.
  template <class Candidate>
  bool give_to(const Candidate& candidate) {
    auto& cohort = std::get<Slot<Candidate>>(slots_).cohort;
    cohort.clear();
    for (Pending& one : pending_) {
      const Status status = outcomes_[one.row].status;
      if (status == Status::ok || status == Status::invalid) continue;
      one.objection = objection_to(one.job.claim, one.job.model, candidate, one.goal.wanted);
      if (!one.objection.empty()) continue;
      try {
        auto steps = plan(one.job.claim, one.job.model, candidate, one.goal.wanted);
        const Convergence convergence = one.job.convergence_of(steps);
        cohort.add(static_cast<std::size_t>(&one - pending_.data()), std::move(steps), convergence, one.goal,
                   pending_.size());
      } catch (...) {
        fail(one.row);
      }
    }
    const auto done = [&](std::size_t index, const Refinement& refinement) {
      const std::size_t row = pending_[index].row;
      pending_[index].goal.spent = refinement.spent();
      if (refinement.holds()) return refinement.report(outcomes_[row], method_name<Candidate>);
      Outcome<Model> short_of_goal;
      refinement.report(short_of_goal, method_name<Candidate>);
      keep_better(outcomes_[row], std::move(short_of_goal));
    };
    cohort.refine(done, [&](std::size_t index) { fail(pending_[index].row); });
    return std::all_of(pending_.begin(), pending_.end(),
                       [&](const Pending& one) { return outcomes_[one.row].status == Status::ok; });
  }

  Method method_;
  Order order_;
  std::vector<Outcome<Model>> outcomes_;
  std::vector<Pending> pending_;
  std::span<double> spent_;
  decltype(slots_for(std::declval<std::conditional_t<shares_lanes<Claim, Model>, Methods, std::tuple<>>>())) slots_;
};

}  // namespace freebound::detail
