#pragma once

// Refinement to a tolerance, which every method shares. The problem is solved on a sequence of finer and finer meshes,
// called levels, until the differences between them show that the error is within the tolerance.
//
// Agreement between levels is evidence and not proof, since all of them may have missed the same thing. So a mesh is
// used in the error estimate only if its cells are smaller than the solution's narrowest feature. A result that is not
// finite ends the refinement. A value outside the problem's bounds shows that its own estimate is too small.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <new>
#include <string>
#include <string_view>

#include "freebound/detail/engine/error_estimate.hpp"
#include "freebound/detail/engine/tuned_constants.hpp"
#include "freebound/methods/tolerance.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// What one call must achieve, and what it may spend.
struct Goal {
  Tolerance tolerance;
  Wanted wanted = Wanted::value;
  double typical_state = 0;       ///< The size of the spot, which scales delta and gamma.
  bool is_signed = false;         ///< The state may be negative.
  double scale = 1;               ///< The size of the contract, such as its strike.
  bool has_own_tolerance = true;  ///< The caller gave the tolerance.
  bool is_scouting = false;       ///< An early guess in a search is wanted, with no error estimate.
  double spent = 0;               ///< The work that the call has done so far, by any method.
};

/// Follows one price through the levels, and says when it meets the goal.
class Refinement {
 public:
  Refinement(const Convergence& convergence, const Goal& goal) : convergence_(convergence), goal_(goal) {}

  /// Follows a plan's own rules, within the problem's bounds as well as the plan's.
  Refinement(const Plan& plan, const Bounds& bounds, const Goal& goal) : convergence_(plan.convergence()), goal_(goal) {
    convergence_.bounds = convergence_.bounds.within(bounds);
  }

  /// Takes one level, and reports its value as it is, with no error estimate. A coarse solve may well be a little
  /// outside the bounds, so they are widened by a share of the contract's scale.
  static Refinement single_solve(const Convergence& convergence, const Goal& goal) {
    const double slack = tuned::gross_error * goal.scale;
    return {{.kind = Convergence::unchecked,
             .bounds = {convergence.bounds.low - slack, convergence.bounds.high + slack},
             .method = convergence.method,
             .reports_errors = convergence.reports_errors},
            {.tolerance = {unaffordable, goal.is_scouting ? goal.tolerance.max_work : unaffordable},
             .wanted = Wanted::greeks,
             .spent = goal.spent}};
  }

  /// Starts a plan on coarser meshes until the work allows three levels, the fewest that give a sound estimate.
  static const Plan& made_affordable(Plan& plan, const Goal& goal) {
    const auto least_work = [&] {
      const double whole = plan.work(0) + plan.work(1) + plan.work(2);
      return plan.convergence().has_half_levels ? whole + plan.work(3) + plan.work(4) : whole;
    };
    while (least_work() > affordable_work(goal) && plan.start_coarser()) {
    }
    return plan;
  }

  /// Whether the price, and any Greeks that are wanted, meet the tolerance.
  [[nodiscard]] bool holds() const {
    const bool is_vouched_for = last_.error < unknown_error || last_.solved >= tuned::least_levels;
    return failure_.empty() && is_vouched_for && error() <= goal_.tolerance.absolute &&
           (unsettled_.name.empty() || (is_out_of_levels_ && !unsettled_.is_needed));
  }

  [[nodiscard]] std::size_t levels() const { return levels_; }
  /// The outputs so far, extrapolated if the method allows that, and the error of the value.
  [[nodiscard]] const Outputs& best() const { return last_.best; }
  [[nodiscard]] double best_error() const { return failure_.empty() ? last_.error : unknown_error; }
  [[nodiscard]] double spent() const { return goal_.spent; }
  [[nodiscard]] double spare_work() const { return goal_.tolerance.max_work - goal_.spent; }

  /// Whether to take the plan's next level. If so, its work is counted as spent.
  bool begin_level(const Plan& plan) {
    // The first levels of a spectral method cost so little that one more may be taken just to settle the boundary.
    const bool helps_boundary =
        is_boundary_moving_ && convergence_.kind == Convergence::spectral && levels() == levels_needed(convergence_);
    if ((holds() && !helps_boundary) || !failure_.empty() || is_at_error_floor()) return false;
    const double work = plan.work(levels());
    if (!(work < unaffordable)) ceiling_ = plan.ceiling();
    is_out_of_levels_ = !(work < unaffordable && work <= affordable_work(goal_));
    if (is_out_of_levels_) return false;
    goal_.spent += work;
    return true;
  }

  void add(const Sample& sample) {
    goal_.spent += sample.unforeseen_work;
    const Level& before = convergence_.has_half_levels ? last_but_one_ : last_;
    Level level = next_level(before, sample, convergence_, convergence_.has_half_levels ? &last_ : nullptr);
    if (!is_finite(level.best[value_slot] + level.error)) return give_up(overflow);
    if (convergence_.kind == Convergence::unchecked) {
      if (sample.has_lost_boundary) give_up(lost_boundary);
      if (convergence_.bounds.nearest(sample.value) != sample.value) give_up(far_out_of_bounds);
    }
    const double excess = std::abs(level.best[value_slot] - convergence_.bounds.nearest(level.best[value_slot]));
    for (double* error : {&level.error, &level.makeshift_error}) {
      if (goal_.wanted == Wanted::solution)
        *error += std::abs(level.best[value_slot] - level.raw[value_slot]);  // A solution is not extrapolated.
      if (excess > *error) *error = tuned::refuted_factor * excess;
    }
    if (!bumps_for(goal_.wanted).empty() && levels_needed(convergence_) > 1)
      unsettled_ = first_unsettled(sample, level, before);
    is_boundary_moving_ = goal_.wanted == Wanted::greeks && has_boundary_moved(level, last_);
    error_floor_ = sample.error_floor;
    bump_noise_ = sample.bump_noise;
    if (convergence_.reports_errors) estimate_errors(sample, level, before);
    if (convergence_.has_half_levels) last_but_one_ = std::move(last_);
    last_ = std::move(level);
    ++levels_;
  }

  /// Takes the next level from the plan. If its solver gives up, the levels before it still stand.
  void solve_level(Plan& plan) {
    try {
      add(plan.sample(levels(), spare_work()));
    } catch (const OutOfWork&) {
      goal_.spent = goal_.tolerance.max_work;
    } catch (const NotConverged& error) {
      give_up(error.what());
    } catch (const std::bad_alloc&) {
      give_up(out_of_memory);
    }
  }

  /// Takes all the levels that are needed and affordable.
  void run(Plan& plan) {
    while (begin_level(plan)) solve_level(plan);
  }

  void report(Outcome& result, std::string_view method) const {
    result.value = levels() == 0 ? unset : convergence_.bounds.nearest(last_.best[value_slot]);
    result.error = convergence_.kind == Convergence::unchecked ? unset : stated_error();
    result.method = convergence_.method.empty() ? method : convergence_.method;
    result.status = holds() ? Status::ok : Status::not_converged;
    if (holds())
      result.reason.clear();
    else if (is_pinned())
      static_cast<Price&>(result) = {result.value, convergence_.bounds.high - convergence_.bounds.low, Status::ok,
                                     "bounds"};
    else
      result.reason = shortfall();
    if (levels() == 0 || goal_.wanted == Wanted::value) return;
    Sample best;
    best.set_outputs(last_.best);
    result.set_greeks(best);
    // A vega may also have settled only to within its allowance near zero, and not to within a share of itself.
    const double change = std::abs(last_.step[first_sensitivity + vega_slot]);
    result.vega_noise = std::max(bump_noise_, change - tuned::vega_share * std::abs(result.vega));
    result.boundary = is_boundary_moving_ ? unset : last_.boundary;
    result.errors = errors_;
  }

 private:
  static constexpr std::string_view overflow =
      "the solve overflowed: the spot, rate, vol or expiry is too extreme for this method";
  static constexpr std::string_view far_out_of_bounds =
      "the value is far outside its bounds; take more steps, or give a tolerance";

  /// A whole solution is solved once more to be kept, so its refinement may use only half of the work.
  static double affordable_work(const Goal& goal) {
    return (goal.tolerance.max_work - goal.spent) / (goal.wanted == Wanted::solution ? 2 : 1);
  }

  /// Whether the error that no level removes is above the tolerance, and makes up most of the estimate.
  [[nodiscard]] bool is_at_error_floor() const {
    return error_floor_ > goal_.tolerance.absolute && last_.error < 2 * error_floor_;
  }

  /// The wider estimate from too few levels is used only once no further level can be had.
  [[nodiscard]] double error() const {
    return std::min(last_.error, is_out_of_levels_ || !failure_.empty() ? last_.makeshift_error : unknown_error);
  }

  /// Where the levels give no estimate, the value is still no further off than its bounds are. Without bounds, it is
  /// NaN.
  [[nodiscard]] double stated_error() const {
    if (error() < unknown_error) return error();
    const auto [low, high] = convergence_.bounds;
    const double value = convergence_.bounds.nearest(last_.best[value_slot]);
    return levels() > 0 && low > -max_amount && high < max_amount ? std::max(value - low, high - value) : unset;
  }

  FREEBOUND_COLD void give_up(std::string_view reason) { failure_ = reason; }

  /// Whether the bounds alone are within the tolerance of each other, which serves where no level within reach is.
  [[nodiscard]] bool is_pinned() const {
    const double width = convergence_.bounds.high - convergence_.bounds.low;
    return goal_.wanted == Wanted::value && levels() > 0 && width >= 0 && width <= goal_.tolerance.absolute;
  }

  /// Returns the first Greek that has not settled. One has settled when its last change is within a share of itself,
  /// plus the price's tolerance divided by a usual move in its input.
  [[nodiscard]] SensitivityKind first_unsettled(const Sample& sample, const Level& level, const Level& before) const {
    const Outputs& now = level.best;
    const bool is_rough = goal_.wanted == Wanted::greeks && convergence_.kind == Convergence::algebraic &&
                          convergence_.roughness >= tuned::free_boundary_roughness;
    // Vega and rho grow with the distance from a boundary, which within a cell or two is itself in doubt.
    const double premium = std::abs(now[gamma_slot]) * square(std::min(sample.smooth_radius, max_amount)) / 2;
    const double slack = sample.unseen_error - sample.error_floor;
    const double doubt =
        16 * slack > premium && premium > 0 && slack > 0 ? std::min(std::sqrt(slack / premium), 1.0) : 0;
    const bool wants_all = goal_.wanted == Wanted::greeks;
    if (wants_all && sample.is_beside_boundary) return kind_of_output(gamma_slot);
    SensitivityKind unneeded{};
    for (std::size_t k = wants_all ? delta_slot : first_sensitivity + vega_slot; k < now.size(); ++k) {
      const SensitivityKind kind = kind_of_output(k);
      const double memory = is_rough && kind.is_bumped
                                ? std::max(tuned::rough_greek_memory * before.unrest(k), doubt * std::abs(now[k]))
                                : 0;
      const double share = wants_all ? kind.share : tuned::vega_share;
      const double allowed = share * std::max(std::abs(now[k]), kind.beside) + goal_.tolerance.absolute / kind.move;
      if (!(std::max(level.unrest(k), memory) <= allowed)) {
        if (kind.is_needed) return kind;
        unneeded = kind;
      }
      if (!wants_all) break;
    }
    return unneeded;
  }

  /// Estimates each output's error from its own changes. What those cannot show of the value's error, such as rounding,
  /// is taken to come and go over a usual move in the input.
  FREEBOUND_NOINLINE void estimate_errors(const Sample& sample, const Level& level, const Level& before) {
    errors_.assign(level.best.size(), unset);
    if (convergence_.kind == Convergence::unchecked || std::min(level.error, level.makeshift_error) == unknown_error)
      return;
    for (std::size_t k = 0; k < errors_.size(); ++k) {
      const SensitivityKind kind = kind_of_output(k);
      errors_[k] = output_error(level, before, convergence_, k) + kind.unseen_error + sample.unseen_error / kind.move;
    }
  }

  [[nodiscard]] SensitivityKind kind_of_output(std::size_t k) const {
    constexpr double move = tuned::greek_move;
    const double spot_move = move * goal_.typical_state;
    const std::array<SensitivityKind, 6> usual{{{"value", 1, false},
                                                {"delta", spot_move, false},
                                                {"gamma", square(spot_move), false},
                                                {"theta", move, false},
                                                {"vega", move, true, convergence_.vega_and_rho_share},
                                                {"rho", move, true, convergence_.vega_and_rho_share}}};
    if (k < usual.size()) return usual.at(k);
    const Span<const SensitivityKind> further = convergence_.further_sensitivities;
    return k - usual.size() < further.size() ? further[k - usual.size()] : SensitivityKind{"a sensitivity", move, true};
  }

  [[nodiscard]] bool has_boundary_moved(const Level& level, const Level& before) const {
    const double share =
        convergence_.kind == Convergence::algebraic ? tuned::mesh_boundary_share : tuned::boundary_share;
    return is_finite(level.boundary + before.boundary) &&
           std::abs(level.boundary - before.boundary) >
               share * (goal_.is_signed ? goal_.typical_state : level.boundary);
  }

  [[nodiscard]] FREEBOUND_COLD std::string shortfall() const {
    if (!failure_.empty()) return failure_;
    // More work would not help, even if the work ran out first.
    if (error_floor_ > goal_.tolerance.absolute && error() < unknown_error && ceiling_.empty()) {
      return joined({"tolerance is ", text(goal_.tolerance.absolute),
                     ", but rounding and the method's cut-offs alone leave an error of ", text(error_floor_, 2)});
    }
    const std::string limit = ceiling_.empty()
                                  ? joined({"within the limits (max_work is ", text(goal_.tolerance.max_work, 3), ")"})
                                  : ceiling_;
    const auto but = [&](std::string_view subject, std::string_view rest, std::string_view figure = {}) {
      return joined({"tolerance is ", text(goal_.tolerance.absolute), ", but ", subject, " ", limit, rest, figure});
    };
    if (levels() > 0 && last_.rank == 0)
      return but("no mesh", " is fine enough for so low a vol, so short a time between dates or so narrow a payout");
    if (error() == unknown_error) return but("too few meshes can be solved", " to estimate the error");
    if (error() > goal_.tolerance.absolute) return but("the least error", " is ", text(error(), 2));
    if (!unsettled_.name.empty()) return but(joined({unsettled_.name, " has not settled to match it"}), "");
    return but("only two meshes can be solved", ", too few to vouch for the error of ", text(error(), 2));
  }

  Convergence convergence_;
  Goal goal_;
  Level last_, last_but_one_;
  std::size_t levels_ = 0;
  SensitivityKind unsettled_{};
  double error_floor_ = 0, bump_noise_ = 0;
  Array<double> errors_;
  std::string failure_, ceiling_;
  bool is_out_of_levels_ = false, is_boundary_moving_ = false;
};

}  // namespace freebound::FREEBOUND_DETAIL
