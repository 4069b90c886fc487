#pragma once

// Refinement to a tolerance, for every method.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string>
#include <string_view>

#include "freebound/core/method.hpp"
#include "freebound/core/tolerance.hpp"
#include "freebound/numerics/lanes.hpp"

namespace freebound::detail {

/// How well vega is known when it is wanted alone, to steer a search for a volatility.
inline constexpr double vega_share = 5e-3;

struct Goal {
  Tolerance tolerance;
  Wanted wanted = Wanted::value;
  double spot = 0;
};

/// The numbers of a Sample that converge with the level.
struct Estimate {
  double value = 0, delta = 0, gamma = 0, theta = 0, vega = 0, rho = 0;

  /// a + weight (a - b)
  friend Estimate beyond(const Estimate& a, const Estimate& b, double weight) {
    const auto move = [&](double Estimate::*field) { return a.*field + weight * (a.*field - b.*field); };
    return {move(&Estimate::value), move(&Estimate::delta), move(&Estimate::gamma),
            move(&Estimate::theta), move(&Estimate::vega),  move(&Estimate::rho)};
  }
};

/// Follows one price through the levels, and says when it holds.
class Refinement {
 public:
  Refinement(const Convergence& convergence, const Goal& goal) : convergence_(convergence), goal_(goal) {}

  /// Takes one level, whatever it costs, and reports no error.
  static Refinement single_solve() {
    return {{.kind = Convergence::unchecked}, {{beyond_reach, beyond_reach}, Wanted::greeks}};
  }

  void add(const Sample& sample) {
    const Level before = last_;
    last_ = follow(before, sample);
    ++levels_;
    error_ = levels_ < levels_needed() ? unknown : change_error(before) + sample.noise;
    if (shift_count(goal_.wanted) > 0 && levels_needed() > 1) unsettled_ = first_unsettled(before);
    is_broken_ = !is_finite(last_.best.value + error_);
    // The edges and rounding leave an error that no finer level removes.
    is_at_noise_floor_ = convergence_.kind == Convergence::algebraic && levels_ > 2 &&
                         sample.noise > goal_.tolerance.absolute && sample.noise >= 0.999 * before.noise &&
                         last_.change < sample.noise / 10;
  }

  [[nodiscard]] bool holds() const {
    return levels_ > 0 && !is_broken_ && error_ <= goal_.tolerance.absolute && unsettled_.empty();
  }
  [[nodiscard]] std::size_t next_level() const { return levels_; }

  /// Whether to take the next level, which costs `work`.
  [[nodiscard]] bool goes_on(double work) const {
    if (holds() || is_broken_ || work >= beyond_reach || work > goal_.tolerance.max_work) return false;
    return !is_at_noise_floor_;
  }

  void report(Price& result, std::string_view method) const {
    result.value = levels_ == 0 || is_broken_ ? unset : std::max(last_.best.value, convergence_.floor);
    result.error = error_ == unknown || is_broken_ || convergence_.kind == Convergence::unchecked ? unset : error_;
    result.method = method;
    result.status = holds() ? Status::ok : Status::not_converged;
    if (!holds())
      result.reason = shortfall();
    else
      result.reason.clear();
  }

  template <class Result>
  requires requires(Result result) { result.theta; }
  void report(Result& result, std::string_view method) const {
    report(static_cast<Price&>(result), method);
    if (levels_ == 0 || goal_.wanted == Wanted::value) return;
    result.theta = last_.best.theta;
    result.vega = last_.best.vega;
    result.rho = last_.best.rho;
    if constexpr (std::derived_from<Result, Greeks>) {
      result.delta = last_.best.delta;
      result.gamma = last_.best.gamma;
      result.boundary = last_.boundary;
    }
  }

 private:
  static constexpr double unknown = 1e300;

  /// One level, and how it differs from the one before.
  struct Level {
    Estimate raw{}, best{};  ///< as solved, and extrapolated
    double noise = 0, boundary = unset;
    double raw_change = 0, change = 0;
    double value_change = 0;  ///< of the extrapolated value, with its sign
    bool is_repeat = false;
  };

  /// Two levels of a grid can agree by chance, so it takes three.
  [[nodiscard]] std::size_t levels_needed() const {
    return convergence_.kind == Convergence::algebraic ? 3 : (convergence_.kind == Convergence::spectral ? 2 : 1);
  }

  // The constants in distance() and change_error() are the smallest round ones that covered the true error on tens of
  // thousands of random American options; bench/accuracy.cpp repeats that check on fresh ones.

  /// How far apart two estimates are, at the spot and a little to each side of it.
  [[nodiscard]] double distance(const Estimate& a, const Estimate& b) const {
    const bool algebraic = convergence_.kind == Convergence::algebraic;
    const double step = std::min((algebraic ? 0.15 : 0.5) * convergence_.reach, clearance_);
    const double bend = algebraic ? step * step / 2 * std::abs(a.gamma - b.gamma) : 0;
    return std::abs(a.value - b.value) + step * std::abs(a.delta - b.delta) + bend;
  }

  [[nodiscard]] Level follow(const Level& before, const Sample& sample) {
    const Estimate raw{sample.value, sample.delta, sample.gamma, sample.theta, sample.vega, sample.rho};
    Level level{.raw = raw, .best = raw, .noise = sample.noise, .boundary = sample.boundary};
    clearance_ = std::min(clearance_, sample.clearance);
    if (levels_ == 0) return level;
    if (convergence_.kind == Convergence::algebraic) {
      level.best = beyond(raw, before.raw, 1 / (convergence_.ratio - 1));
      level.raw_change = distance(raw, before.raw);
    }
    level.change = distance(level.best, before.best);
    level.value_change = level.best.value - before.best.value;
    level.is_repeat = raw.value == before.raw.value;
    return level;
  }

  /// The error that the changes between levels show.
  [[nodiscard]] double change_error(const Level& before) const {
    // A spectral change measures the level before, so it overstates this one's error, unless the two agree by chance.
    if (convergence_.kind != Convergence::algebraic) return 2 * last_.change + before.change / 40;
    // The very same value twice is the payoff, in the exercise region; the noise says whether the boundary is near.
    if (last_.is_repeat && last_.raw.value != 0) return 0;

    // Each change counts for no less than the one before it predicts, since a smaller one is luck.
    const double change = std::max(last_.change, levels_ > 3 ? before.change / (2 * convergence_.ratio) : 0);
    const double raw_change = std::max(last_.raw_change, before.raw_change / convergence_.ratio);
    // Changes that fall sixfold and keep their sign add up to a fifth of the last, unless a rough term is yet to show.
    // Raw values that do not yet fall at their order may have further to go than their last change.
    const bool is_brisk = levels_ > 3 && convergence_.roughness < free_boundary_roughness &&
                          before.change > 6 * last_.change &&
                          before.value_change * last_.value_change > 6 * square(last_.value_change);
    const double fall =
        before.raw_change / std::max(last_.raw_change, std::numeric_limits<double>::min()) / convergence_.ratio;
    const bool is_erratic = fall < 0.5 || (levels_ == 3 && (fall < 0.75 || fall > 1.5));
    // A whole solution is not extrapolated, so the extrapolation itself is part of its error.
    const double withheld = goal_.wanted == Wanted::solution ? std::abs(last_.best.value - last_.raw.value) : 0;
    return (is_erratic ? 2 : (is_brisk ? 1.0 / 3 : 1)) * change + convergence_.roughness * raw_change + withheld;
  }

  /// A Greek has settled when it is good to a share of itself, or when its error, over a move of a tenth in spot, time,
  /// volatility or rate, is within the tolerance. The boundary is held to the same share.
  [[nodiscard]] std::string_view first_unsettled(const Level& before) const {
    const Estimate& now = last_.best;
    const double share = goal_.wanted == Wanted::vega ? vega_share : 5e-4;
    constexpr double move = 0.1;
    const auto settled = [&](double Estimate::*field, double size_of_move) {
      return std::abs(now.*field - before.best.*field) <=
             share * std::abs(now.*field) + goal_.tolerance.absolute / size_of_move;
    };
    if (goal_.wanted == Wanted::vega) return settled(&Estimate::vega, move) ? "" : "vega";
    if (!settled(&Estimate::delta, move * goal_.spot)) return "delta";
    if (!settled(&Estimate::gamma, move * goal_.spot * move * goal_.spot)) return "gamma";
    if (!settled(&Estimate::theta, move)) return "theta";
    if (!settled(&Estimate::vega, move)) return "vega";
    if (!settled(&Estimate::rho, move)) return "rho";
    const bool moved = is_finite(last_.boundary + before.boundary) &&
                       std::abs(last_.boundary - before.boundary) > 2 * share * last_.boundary;
    return moved ? "the boundary" : "";
  }

  [[nodiscard]] std::string shortfall() const {
    if (is_broken_) return "the solve overflowed: the spot, rate, vol or expiry is too extreme for this method";
    const std::string asked = "tolerance is " + text(goal_.tolerance.absolute) + ", but ";
    const std::string limit = " within the limits (max_work is " + text(goal_.tolerance.max_work, 3) + ")";
    if (error_ == unknown) return asked + "no error estimate is possible" + limit;
    if (error_ <= goal_.tolerance.absolute)
      return asked + std::string(unsettled_) + " has not settled to match it" + limit;
    return asked + "the least error" + limit + " is " + text(error_, 2);
  }

  Convergence convergence_;
  Goal goal_;
  Level last_;
  double error_ = unknown, clearance_ = unknown;
  std::size_t levels_ = 0;
  std::string_view unsettled_;
  bool is_broken_ = false, is_at_noise_floor_ = false;
};

template <Plan P>
Refinement refine(P& plan, Refinement refinement) {
  while (refinement.goes_on(plan.work(refinement.next_level()))) refinement.add(plan.sample(refinement.next_level()));
  return refinement;
}

}  // namespace freebound::detail
