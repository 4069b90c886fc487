#pragma once

#include <new>
#include <string_view>
#include <utility>

#include "freebound/detail/engine/refinement.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The best outcome of the methods tried so far on one problem. They share its goal's work.
class Attempts {
 public:
  Goal goal;
  Outcome outcome;

  FREEBOUND_NOINLINE explicit Attempts(const Goal& aim = {}) : goal(aim) { outcome.status = Status::unsupported; }

  /// Whether another method is worth trying.
  [[nodiscard]] bool is_open() const {
    // A grid would take seconds, and hardly get closer.
    if (outcome.status == Status::not_converged && goal.wanted != Wanted::greeks)
      return !(is_finite(outcome.error) &&
               std::max(outcome.error / 30, goal.tolerance.absolute) < tuned::best_grid_error * goal.scale);
    return outcome.status != Status::ok && outcome.status != Status::invalid;
  }

  /// Takes a method's reason to decline, and returns whether it has none.
  bool admits(std::string_view reason) {
    declined_ = reason;
    return declined_.empty();
  }

  /// Refines to the goal, or solves once if the caller chose a size and no tolerance.
  FREEBOUND_NOINLINE void run(Plan& plan, const Bounds& bounds, std::string_view name, bool has_fixed_size) {
    const double spent_before = goal.spent;
    Refinement::made_affordable(plan, goal);
    const bool fell_just_short = run_levels(plan, bounds, name, has_fixed_size && !goal.has_own_tolerance);
    // Where a level costs eight times the last or more, most of the work may be left. A finer start puts it to use.
    const double work_ratio = (goal.tolerance.max_work - goal.spent) / (goal.spent - spent_before);
    if (fell_just_short && !has_fixed_size && plan.start_finer(work_ratio)) run_levels(plan, bounds, name, false);
  }

  /// Takes the end of a plan's refinement.
  void take(const Refinement& refinement, std::string_view name) {
    goal.spent = refinement.spent();
    if (outcome.status == Status::unsupported) return refinement.report(outcome, name);
    Outcome attempt;
    refinement.report(attempt, name);
    keep_better(std::move(attempt));
  }

  /// Records the exception being handled, unless it would only replace a price that fell short.
  FREEBOUND_COLD void record_failure() { keep_better({{current_failure()}}); }

  /// The same, if it only says that one method falls short. Bad input goes on up.
  FREEBOUND_COLD void record_shortfall() {
    try {
      throw;
    } catch (const InvalidInput& error) {
      if (error.status() != Status::unsupported) throw;
      record_failure();
    } catch (const NotConverged&) {
      record_failure();
    } catch (const std::bad_alloc&) {
      record_failure();
    }
  }

  /// Gives up the outcome.
  FREEBOUND_NOINLINE Outcome result() { return std::move(outcome); }

  /// Once no method is left.
  FREEBOUND_NOINLINE void close() {
    if (outcome.status == Status::unsupported && outcome.reason.empty()) outcome.reason = declined_;
  }

 private:
  /// Returns whether it fell just short.
  bool run_levels(Plan& plan, const Bounds& bounds, std::string_view name, bool is_once) {
    const Convergence convergence = within(plan.convergence(), bounds);
    is_once |= goal.is_scouting && convergence.has_close_first_level;
    Refinement refinement = is_once ? Refinement::single_solve(convergence, goal) : Refinement(convergence, goal);
    refinement.run(plan);
    take(refinement, name);
    return refinement.is_within_a_level();
  }

  /// Bad input outranks a price that falls short; that outranks none at all.
  FREEBOUND_COLD void keep_better(Outcome&& attempt) {
    const auto shortfall = [](const Price& price) {
      return is_finite(price.error) ? price.error : (is_finite(price.value) ? unknown_error : 2 * unknown_error);
    };
    const bool is_final = attempt.status == Status::ok || attempt.status == Status::invalid;
    if (is_final || outcome.status != Status::not_converged || shortfall(attempt) < shortfall(outcome))
      outcome = std::move(attempt);
  }

  std::string_view declined_;
};

}  // namespace freebound::FREEBOUND_DETAIL
