#pragma once

// Estimates a price and its error from a method's results at successive levels, a level being one mesh (or one size of
// the method) in the sequence that is refined. Where each level divides the error by a known ratio, convergence is
// called algebraic, and Richardson's extrapolation is
//
//   V_n + (V_n - V_(n-1)) / (ratio - 1)
//
// Where convergence is spectral, the last level is used as it is. Either way the estimate is built from the changes
// between levels, plus the method's "unseen error": its own figure for what those changes cannot show.
// Convergence, in detail/core/plan.hpp, describes each method's errors, and the files tuned_constants.hpp give the
// reason for each constant in the namespace `tuned`.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>

#include "freebound/detail/core/checks.hpp"
#include "freebound/detail/core/plan.hpp"
#include "freebound/detail/engine/tuned_constants.hpp"
#include "freebound/detail/numerics/lanes.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The error that is reported until enough levels have been solved for an estimate.
inline constexpr double unknown_error = 1e300;

/// One level, and how it differs from the one before.
struct Level {
  std::size_t solved = 0;  ///< how many levels there have been, this one included
  std::size_t rank = 0;    ///< how many of them resolve the solution's narrowest feature
  Outputs raw{}, best{};   ///< as solved, and extrapolated
  double error = unknown_error;
  double makeshift_error = unknown_error;  ///< a wider estimate, for when the levels that `error` needs cost too much
  double boundary = unset;
  double smooth_radius = std::numeric_limits<double>::max();
  /// The distance from the level before, without and with extrapolation.
  double raw_change = 0, change = 0;
  Outputs step{};  ///< the signed change in `best` from the level before
  /// Like `change` and `step`, from the half level between the two. The first is negative if there is none to go by.
  double half_change = -1;
  Outputs half_step{};
  bool is_exercised = false;       ///< This level gives exactly the payoff, as the one before did.
  bool is_first_estimate = false;  ///< The half level before had too few levels behind it for an estimate.

  /// Returns how much an output is still changing.
  [[nodiscard]] double unrest(std::size_t k) const {
    return half_change < 0 ? std::abs(step[k]) : std::max(std::abs(step[k]) / 2, std::abs(half_step[k]));
  }
};

/// How many levels an estimate takes. An exact method, such as a formula, and one solve of a fixed size have only one.
constexpr std::size_t levels_needed(const Convergence& convergence) {
  return convergence.kind == Convergence::algebraic ? convergence.least_levels
                                                    : (convergence.kind == Convergence::spectral ? 2 : 1);
}

/// Returns how far apart two results are, at the spot and a little to each side of it. Using delta and gamma as well
/// exposes values that agree only by chance.
inline double distance(const Outputs& a, const Outputs& b, const Convergence& convergence, const Level& level) {
  const bool algebraic = convergence.kind == Convergence::algebraic;
  const double probe = (algebraic ? tuned::algebraic_probe : tuned::spectral_probe) *
                       (level.rank > convergence.least_levels ? 1 : convergence.first_probe_factor);
  const double step = std::min(probe * convergence.length_scale, level.smooth_radius);
  const double bend = algebraic ? step * step / 2 * std::abs(a[gamma_slot] - b[gamma_slot]) : 0;
  return std::abs(a[value_slot] - b[value_slot]) + step * std::abs(a[delta_slot] - b[delta_slot]) + bend;
}

/// Whether the spot is in the exercise region, where every level gives exactly the payoff. The levels then show no
/// error. If the boundary is so near that the spot may really be outside, the method says so in its unseen error.
inline bool is_exercised(const Level& last, const Level& before) {
  return last.raw[value_slot] == before.raw[value_slot] && last.raw[value_slot] != 0;
}

/// Estimates the error of an extrapolated value from the changes between levels. The roughness is the fraction of the
/// raw change that is taken to be erratic, so that extrapolation does not remove it.
inline double algebraic_error(const Level& last, const Level& before, const Convergence& convergence) {
  if (last.is_exercised) return 0;
  // Each change is taken to be at least what the previous change predicts, since a smaller one is luck.
  const double ratio = convergence.ratio;
  const double change = std::max(last.change, last.rank > 3 ? before.change / (tuned::fastest_fall * ratio) : 0);
  const double raw_change = std::max(last.raw_change, before.raw_change / ratio);
  const double roughness = std::max(convergence.roughness, convergence.early_roughness);
  // Three levels give two extrapolated values, and so one change; from the fourth on there are two changes to compare.
  // If those fall fast and keep their sign, the changes still to come add up to only a fraction of the last.
  const bool is_brisk =
      last.rank > 3 && roughness < tuned::line_roughness && before.change > tuned::brisk_fall * last.change &&
      before.step[value_slot] * last.step[value_slot] > tuned::brisk_fall * square(last.step[value_slot]);
  // The raw changes should fall by the method's ratio, which makes `fall` 1. If it is far from that, convergence has
  // not yet set in, and the last change counts for more. The third level has only this one test, so it is stricter
  // there.
  const double fall = before.raw_change / std::max(last.raw_change, std::numeric_limits<double>::min()) / ratio;
  const bool is_erratic =
      fall < tuned::least_fall || (last.rank == 3 && (fall < tuned::least_first_fall || fall > tuned::most_first_fall));
  const double share = (is_erratic ? tuned::erratic_factor : 1) * convergence.change_share;
  if (last.half_change >= 0) {
    // At first order a half level removes less of the error, and its change counts for more.
    const double half_share = convergence.change_share * tuned::half_level_factor / (std::sqrt(ratio) - 1);
    const double whole_share = last.is_first_estimate ? share : tuned::whole_level_share * share;
    const double least_roughness =
        last.is_first_estimate && roughness > tuned::smooth_roughness ? tuned::first_half_level_roughness : 0;
    return std::max(half_share * last.half_change, whole_share * change) +
           std::max(roughness, least_roughness) * raw_change;
  }
  return (is_brisk && !is_erratic ? tuned::brisk_share : share) * change + roughness * raw_change;
}

/// Estimates the error from fewer levels than usual. The last level must resolve the solution's narrowest feature, so
/// that its change includes whatever the others missed. Extrapolation is given little or no credit.
inline double makeshift_error(const Level& last, const Level& before, Convergence convergence) {
  if (last.solved == 2) return tuned::two_level_factor * last.raw_change;
  convergence.change_share = std::max(convergence.change_share, tuned::erratic_factor);
  const double roughness = tuned::three_level_factor * std::max(convergence.roughness, convergence.early_roughness);
  convergence.roughness = std::max(roughness, last.rank > 2 ? tuned::three_level_roughness : 1);
  return algebraic_error(last, before, convergence);
}

/// Estimates the error of one output of a level, such as a sensitivity. It may be small by chance where the value's is
/// not, so some of the change before counts too.
inline double output_error(const Level& last, const Level& before, const Convergence& convergence, std::size_t k) {
  if (convergence.kind != Convergence::algebraic)
    return tuned::spectral_factor * last.unrest(k) + tuned::spectral_memory * before.unrest(k);
  if (last.is_exercised) return 0;
  const double roughness = std::max(convergence.roughness, convergence.early_roughness);
  return last.unrest(k) + tuned::output_memory * before.unrest(k) + roughness * std::abs(last.raw[k] - before.raw[k]);
}

/// Returns the level that follows `before`, with its extrapolation and error, given the result `sample` of its solve.
/// `between` is the half level that lies between the two, if the method has such levels.
inline Level next_level(const Level& before, const Sample& sample, const Convergence& convergence,
                        const Level* between = nullptr) {
  const bool algebraic = convergence.kind == Convergence::algebraic;
  Level level{.solved = before.solved + 1,
              .rank = before.solved < convergence.first_level ? 0 : before.rank + 1,
              .raw = sample.outputs(),
              .best = sample.outputs(),
              .boundary = sample.boundary,
              .smooth_radius = std::min(before.rank > 0 ? before.smooth_radius : max_amount, sample.smooth_radius)};
  if (algebraic ? before.solved > 0 : before.rank > 0) {
    if (algebraic) {
      const double weight = 1 / (convergence.ratio - 1);
      level.best =
          combined(level.raw, before.raw, [=](double fine, double coarse) { return fine + weight * (fine - coarse); });
      level.raw_change = distance(level.raw, before.raw, convergence, level);
    }
    level.change = distance(level.best, before.best, convergence, level);
    // In the exercise region the Greeks are the payoff's, whatever a coarser level made of them.
    level.is_exercised =
        algebraic && (is_exercised(level, before) || (between != nullptr && is_exercised(level, *between)));
    if (level.is_exercised)
      level.best = level.raw;
    else
      level.step = combined(level.best, before.best, std::minus{});
  }
  if (between != nullptr && between->rank > 1 && !level.is_exercised) {
    level.half_change = distance(level.best, between->best, convergence, level);
    level.is_first_estimate = between->rank < tuned::least_levels;
    level.half_step = combined(level.best, between->best, std::minus{});
  }
  // Where the first mesh is too coarse to be relied on, the half levels give an estimate that rests on finer ones.
  const bool has_two_estimates = between != nullptr && std::min(level.rank, between->rank) >= tuned::least_levels;
  if (level.rank >= levels_needed(convergence) || has_two_estimates) {
    level.error = sample.unseen_error +
                  (algebraic ? algebraic_error(level, before, convergence)
                             : tuned::spectral_factor * level.change + tuned::spectral_memory * before.change);
  } else if (algebraic && level.rank > 0 && level.solved > 1) {
    level.makeshift_error = sample.unseen_error + makeshift_error(level, before, convergence);
  }
  return level;
}

}  // namespace freebound::FREEBOUND_DETAIL
