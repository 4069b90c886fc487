#pragma once

// Refinement to a tolerance, for every method.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>

#include "freebound/core/method.hpp"
#include "freebound/core/tolerance.hpp"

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
    return {move(&Estimate::value), move(&Estimate::delta), move(&Estimate::gamma), move(&Estimate::theta), move(&Estimate::vega), move(&Estimate::rho)};
  }
};

/// Follows one price through the levels, and says when it holds.
class Refinement {
 public:
  Refinement(const Convergence& convergence, const Goal& goal) : convergence_(convergence), goal_(goal) {}

  /// Takes one level, whatever it costs, and reports no error.
  static Refinement single_solve() { return {{.kind = Convergence::unchecked}, {{beyond_reach, beyond_reach}, Wanted::greeks}}; }

  void add(const Sample& sample) {
    const Estimate raw{sample.value, sample.delta, sample.gamma, sample.theta, sample.vega, sample.rho};
    const bool algebraic = convergence_.kind == Convergence::algebraic;
    const Estimate best = algebraic && levels_ > 0 ? beyond(raw, raw_, 1 / (convergence_.ratio - 1)) : raw;
    clearance_ = std::min(clearance_, sample.clearance);
    const double change = levels_ > 0 ? distance(best, best_) : 0;
    const double raw_change = algebraic && levels_ > 0 ? distance(raw, raw_) : 0;
    ++levels_;
    if (levels_ < levels_needed()) {
      error_ = unknown;
    } else if (!algebraic) {
      error_ = spectral_error(change) + sample.noise;
    } else {
      error_ = algebraic_error(change, raw_change) + sample.noise;
      // A whole solution is not extrapolated, so the extrapolation itself is part of its error.
      if (goal_.wanted == Wanted::solution) error_ += std::abs(best.value - raw.value);
    }
    if (shift_count(goal_.wanted) > 0 && levels_needed() > 1) unsettled_ = first_unsettled(best, sample.boundary);
    is_broken_ = !is_finite(best.value + error_);
    is_at_noise_floor_ = levels_ > 2 && sample.noise > goal_.tolerance.absolute && std::abs(sample.noise - noise_) < 1e-3 * noise_ && change < sample.noise;
    raw_ = raw;
    best_ = best;
    change_ = change;
    raw_change_ = raw_change;
    noise_ = sample.noise;
    boundary_ = sample.boundary;
  }

  [[nodiscard]] bool holds() const { return levels_ > 0 && !is_broken_ && error_ <= goal_.tolerance.absolute && unsettled_.empty(); }
  [[nodiscard]] std::size_t next_level() const { return levels_; }

  /// Whether to take the next level, which costs `work`.
  [[nodiscard]] bool goes_on(double work) const {
    if (holds() || is_broken_ || work >= beyond_reach || work > goal_.tolerance.max_work) return false;
    return !(is_at_noise_floor_ && convergence_.kind == Convergence::algebraic);
  }

  void report(Price& result, std::string_view method) const {
    result.value = levels_ == 0 || is_broken_ ? unset : std::max(best_.value, convergence_.floor);
    result.error = error_ == unknown || is_broken_ || convergence_.kind == Convergence::unchecked ? unset : error_;
    result.method = method;
    result.status = holds() ? Status::ok : Status::not_converged;
    if (!holds()) result.reason = shortfall();
    else result.reason.clear();
  }

  template <class Result>
  requires requires(Result result) { result.theta; }
  void report(Result& result, std::string_view method) const {
    report(static_cast<Price&>(result), method);
    if (levels_ == 0 || goal_.wanted == Wanted::value) return;
    result.theta = best_.theta;
    result.vega = best_.vega;
    result.rho = best_.rho;
    if constexpr (std::derived_from<Result, Greeks>) {
      result.delta = best_.delta;
      result.gamma = best_.gamma;
      result.boundary = boundary_;
    }
  }

 private:
  static constexpr double unknown = 1e300;

  /// Two levels of a grid can agree by chance, so it takes three.
  [[nodiscard]] std::size_t levels_needed() const {
    return convergence_.kind == Convergence::algebraic ? 3 : (convergence_.kind == Convergence::spectral ? 2 : 1);
  }

  // The constants in the next three functions are the smallest round ones that covered the true error on tens of
  // thousands of random American options; bench/accuracy.cpp repeats that check on fresh ones.

  /// How far apart two estimates are, at the spot and a little to each side of it.
  [[nodiscard]] double distance(const Estimate& a, const Estimate& b) const {
    const bool algebraic = convergence_.kind == Convergence::algebraic;
    const double step = std::min((algebraic ? 0.15 : 0.5) * convergence_.reach, clearance_);
    const double bend = algebraic ? step * step / 2 * std::abs(a.gamma - b.gamma) : 0;
    return std::abs(a.value - b.value) + step * std::abs(a.delta - b.delta) + bend;
  }

  /// The change measures the level before, so it overstates this one's error, unless the two agree by chance.
  [[nodiscard]] double spectral_error(double change) const { return 2 * change + change_ / 40; }

  /// The error of the last extrapolated value. Each change counts for no less than the one before it predicts, since a
  /// smaller one is luck.
  [[nodiscard]] double algebraic_error(double change, double raw_change) const {
    const double predicted = levels_ > 3 ? change_ / (2 * convergence_.ratio) : 0;
    return std::max(change, predicted) + convergence_.roughness * std::max(raw_change, raw_change_ / convergence_.ratio);
  }

  /// A Greek has settled when it is good to a share of itself, or when its error, over a move of a tenth in spot, time,
  /// volatility or rate, is within the tolerance. The boundary is held to the same share.
  [[nodiscard]] std::string_view first_unsettled(const Estimate& now, double boundary) const {
    const double share = goal_.wanted == Wanted::vega ? vega_share : 5e-4;
    constexpr double move = 0.1;
    const auto settled = [&](double Estimate::*field, double size_of_move) {
      return std::abs(now.*field - best_.*field) <= share * std::abs(now.*field) + goal_.tolerance.absolute / size_of_move;
    };
    if (goal_.wanted == Wanted::vega) return settled(&Estimate::vega, move) ? "" : "vega";
    if (!settled(&Estimate::delta, move * goal_.spot)) return "delta";
    if (!settled(&Estimate::gamma, move * goal_.spot * move * goal_.spot)) return "gamma";
    if (!settled(&Estimate::theta, move)) return "theta";
    if (!settled(&Estimate::vega, move)) return "vega";
    if (!settled(&Estimate::rho, move)) return "rho";
    const bool moved = is_finite(boundary) && is_finite(boundary_) && std::abs(boundary - boundary_) > 2 * share * boundary;
    return moved ? "the boundary" : "";
  }

  [[nodiscard]] std::string shortfall() const {
    if (is_broken_) return "the solve overflowed: the spot, rate, vol or expiry is too extreme for this method";
    const std::string asked = "tolerance is " + text(goal_.tolerance.absolute) + ", but ";
    const std::string limit = " within the limits (max_work is " + text(goal_.tolerance.max_work, 3) + ")";
    if (error_ == unknown) return asked + "no error estimate is possible" + limit;
    if (error_ <= goal_.tolerance.absolute) return asked + std::string(unsettled_) + " has not settled to match it" + limit;
    return asked + "the least error" + limit + " is " + text(error_, 2);
  }

  Convergence convergence_;
  Goal goal_;
  Estimate raw_, best_;
  double error_ = unknown, change_ = 0, raw_change_ = 0, noise_ = 0, clearance_ = unknown, boundary_ = unset;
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
