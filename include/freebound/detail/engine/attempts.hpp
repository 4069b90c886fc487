#pragma once

// The engine may try several methods on one problem. This file runs each method's refinement, keeps the best result or
// the most useful failure, and decides whether another method is worth trying. A "plan" is one method set up for the
// problem, and a "level" is one mesh in the sequence that it refines.

#include <new>
#include <string_view>
#include <utility>

#include "freebound/detail/engine/refinement.hpp"
#include "freebound/detail/engine/tuned_constants.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The best outcome of the methods tried so far on one problem. The methods share one budget of work, the goal's
/// max_work.
class Attempts {
 public:
  Goal goal;
  Outcome outcome;

  FREEBOUND_NOINLINE explicit Attempts(const Goal& aim = {}) : goal(aim) { outcome.status = Status::unsupported; }

  /// Whether another method is worth trying.
  [[nodiscard]] bool is_open() const {
    // Stop if the tolerance is beyond a grid's reach and the error is already near a grid's best. A grid would then
    // take seconds, and hardly get closer.
    if (outcome.status == Status::not_converged && goal.wanted != Wanted::greeks)
      return !(is_finite(outcome.error) &&
               std::max(outcome.error / 30, goal.tolerance.absolute) < tuned::best_grid_error * goal.scale);
    return outcome.status != Status::ok && outcome.status != Status::invalid;
  }

  /// Records a method's reason for declining the problem. Returns true if the reason is empty, so that the method may
  /// run.
  bool admits(std::string_view reason) {
    declined_ = reason;
    return declined_.empty();
  }

  /// Refines to the goal, or solves once if the caller chose a size and no tolerance.
  FREEBOUND_NOINLINE void run(Plan& plan, const Bounds& bounds, std::string_view name, bool has_fixed_size) {
    Convergence convergence = Refinement::made_affordable(plan, goal).convergence();
    convergence.bounds = convergence.bounds.within(bounds);
    const bool is_once =
        (has_fixed_size && !goal.has_own_tolerance) || (goal.is_scouting && convergence.has_close_first_level);
    Refinement refinement = is_once ? Refinement::single_solve(convergence, goal) : Refinement(convergence, goal);
    refinement.run(plan);
    take(refinement, name);
  }

  /// Records the result of a finished refinement, if it is the best so far.
  void take(const Refinement& refinement, std::string_view name) {
    goal.spent = refinement.spent();
    if (outcome.status == Status::unsupported) return refinement.report(outcome, name);
    Outcome attempt;
    refinement.report(attempt, name);
    keep_better(std::move(attempt));
  }

  /// Records the exception being handled as the outcome, unless that would replace a price which merely missed its
  /// tolerance. Bad input is always recorded.
  FREEBOUND_COLD void record_failure() { keep_better({{current_failure()}}); }

  /// Records the exception being handled if it says only that one method cannot price the problem. Bad input, and any
  /// other exception, is rethrown.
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

  /// Moves the outcome out of this object.
  FREEBOUND_NOINLINE Outcome result() { return std::move(outcome); }

  /// Call this once no method is left. If every method declined, the last one's reason becomes the outcome's.
  FREEBOUND_NOINLINE void close() {
    if (outcome.status == Status::unsupported && outcome.reason.empty()) outcome.reason = declined_;
  }

 private:
  /// Keeps the better of the outcome and a new attempt. Success and bad input are final. Otherwise the smaller error
  /// wins, and a price that missed its tolerance beats no price at all.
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
