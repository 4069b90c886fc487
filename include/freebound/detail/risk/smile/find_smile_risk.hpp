#pragma once

// The engine behind `vega_buckets` and `smile_risk`; find_smile_risk, at the end, is the entry point.
//
// The price is found first, in the usual way. The risk then needs no mesh that can vouch for a price, but only one
// whose extrapolated value agrees with it, and on which the risk itself has settled. That is most often a coarser one.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/engine/refinement.hpp"
#include "freebound/detail/risk/smile/smile_solver.hpp"

namespace freebound::FREEBOUND_DETAIL {
namespace adjoint {

/// Extrapolates the numbers of successive levels, whose errors fall fourfold, and estimates what is left.
class SmileLevels {
 public:
  void add(Array<double> raw) {
    const Array<double> earlier = std::exchange(best_, raw);
    errors_.assign(raw.size(), unset);
    for (std::size_t k = 0; k < raw_.size(); ++k) {
      const double change = raw[k] - raw_[k];
      best_[k] += change / 3;
      // The first estimate is twice the error before extrapolating. Later ones allow for an erratic part of the change.
      errors_[k] = count_ == 1 ? std::abs(change) * 2 / 3
                               : std::abs(best_[k] - earlier[k]) + tuned::smile_roughness * std::abs(change);
    }
    // Theta leans on the first few time steps, and its changes may pass through zero before they start to fall.
    if (count_ > 0)
      errors_[theta_slot] +=
          tuned::smile_roughness * std::exchange(theta_change_, std::abs(raw[theta_slot] - raw_[theta_slot]));
    raw_ = std::move(raw);
    ++count_;
  }

  [[nodiscard]] bool has_errors() const { return count_ > 1; }
  [[nodiscard]] const Array<double>& best() const { return best_; }
  [[nodiscard]] const Array<double>& errors() const { return errors_; }

  /// Returns the largest ratio of an error to what it is allowed: a share of its number, plus the tolerance over a
  /// usual move. The spot's is `move`.
  [[nodiscard]] double unrest(double tolerance, double move) const {
    const auto ratio = [&](std::size_t k, double share, double size, double by) {
      return errors_[k] / (share * std::abs(size) + tolerance / by);
    };
    double gross = 0;
    for (std::size_t k = smile_slot::first_bucket; k < best_.size(); ++k) gross += std::abs(best_[k]);
    double most = ratio(smile_slot::total, tuned::smile_share, gross, tuned::smile_vol_move);
    for (std::size_t k = smile_slot::first_bucket; k < best_.size(); ++k)
      most = std::max(most, ratio(k, tuned::smile_share, gross, tuned::smile_vol_move));
    return std::max({most, ratio(delta_slot, tuned::smile_share, best_[delta_slot], move),
                     ratio(gamma_slot, tuned::smile_curvature_share, best_[gamma_slot], square(move) / 2),
                     ratio(theta_slot, tuned::smile_curvature_share, best_[theta_slot], tuned::smile_time_move)});
  }

 private:
  Array<double> raw_, best_, errors_;
  double theta_change_ = 0;
  std::size_t count_ = 0;
};

inline void set_numbers(SmileRisk& risk, Span<const double> numbers, Span<const double> errors) {
  const auto read = [&](std::size_t slot) { return std::pair(numbers[slot], errors[slot]); };
  std::tie(risk.delta, risk.delta_error) = read(delta_slot);
  std::tie(risk.gamma, risk.gamma_error) = read(gamma_slot);
  std::tie(risk.theta, risk.theta_error) = read(theta_slot);
  std::tie(risk.total, risk.total_error) = read(smile_slot::total);
  risk.vegas.assign(numbers.begin() + smile_slot::first_bucket, numbers.end());
  risk.errors.assign(errors.begin() + smile_slot::first_bucket, errors.end());
}

/// Adds the risk to a price. Throws NotConverged if no mesh within reach agrees with that.
inline void refine_smile_risk(const grid::GridPlan& plan, const SmileRequest& request, BucketTable& table,
                              const Goal& goal, SmileRisk& risk) {
  SmileSolver solver(plan, request, table);
  SmileLevels levels;
  const double tolerance = goal.tolerance.absolute;
  const double move =
      goal.typical_state * std::min(plan.discretisation().equation().axis.deviation, tuned::smile_spot_move);
  double spare_work = goal.tolerance.max_work;
  std::size_t agreeing = 0;
  for (std::size_t level = 0; (spare_work -= solver.work(level)) > 0; ++level) {
    levels.add(solver.solve(level, spare_work + solver.work(level)));
    if (!levels.has_errors()) continue;
    const double unrest = levels.unrest(tolerance, move);
    if (!is_finite(unrest + levels.best()[gamma_slot])) give_up("the solve for the risk overflowed");
    risk.has_settled = unrest <= 1;
    if (std::abs(levels.best()[value_slot] - risk.value) > 2 * tolerance) continue;
    if (unrest <= tuned::smile_unrest_allowed.at(agreeing++)) break;
  }
  if (agreeing == 0 && !risk.has_settled)
    give_up("no mesh within max_work and the adjoint's memory is fine enough for the risk");
  set_numbers(risk, levels.best(), levels.errors());
}

}  // namespace adjoint

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION SmileRisk find_smile_risk(AnyProblem& problem, const SmileRequest& request, const Candidates& grid,
                                               const Demand& demand) {
  adjoint::BucketTable table(request.buckets);
  if (request.sticky) check(*request.sticky);
  problem.resolve_knock_in();
  SmileRisk risk;
  risk.strike_count = table.strike_count();
  Array<double> zeros(adjoint::smile_slot::first_bucket + table.vegas().size());
  const Array<double> unknown(zeros.size(), unset);
  adjoint::set_numbers(risk, unknown, unknown);
  if (problem.has_known_path()) {
    const Outcome outcome = price_one(problem, grid, {Wanted::greeks, demand.tolerance, demand.max_work});
    static_cast<Price&>(risk) = outcome;
    Array<double> numbers{outcome.value, outcome.delta, outcome.gamma, outcome.theta};
    numbers.resize(zeros.size());
    risk.has_settled = risk.status == Status::ok;
    if (risk.has_settled) adjoint::set_numbers(risk, numbers, zeros);
    return risk;
  }
  static_cast<Price&>(risk) = request.price != nullptr ? *request.price : price_one(problem, grid, demand);
  if (risk.status != Status::ok) return risk;
  const Candidate& method = *grid.named();
  if (const std::string_view reason = method.why_not(problem, Wanted::greeks); !reason.empty()) unsupported(reason);
  const Owned<Plan> plan = method.plan(problem, method.method, Wanted::value, 1);
  const grid::GridPlan* line = plan->family() == PlanFamily::line ? static_cast<grid::GridPlan*>(&*plan) : nullptr;
  if (plan->family() == PlanFamily::sheets) line = &static_cast<grid::AnySheetPlan&>(*plan).one_sheet();
  if (line == nullptr || !adjoint::LineAdjoint::can_take(*line))
    unsupported("risk by implied volatility needs the contract on one grid of the spot, so an Asian must have fixings");
  adjoint::refine_smile_risk(*line, request, table, problem.goal(demand), risk);
  return risk;
}

}  // namespace freebound::FREEBOUND_DETAIL
