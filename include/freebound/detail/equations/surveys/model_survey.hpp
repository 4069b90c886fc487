#pragma once

// Works out what a caller's own model (a Diffusion or a TwoFactor) requires of the mesh and of the time steps. Its
// coefficients are opaque functions, so the survey evaluates them to find how far the paths go, where the domain ends,
// and where the coefficients have kinks or jumps. A "deviation" is one standard deviation of the state, measured as in
// extreme_paths.hpp.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>

#include "freebound/detail/equations/surveys/extreme_paths.hpp"
#include "freebound/detail/equations/surveys/state_ends.hpp"
#include "freebound/detail/numerics/time_scan.hpp"
#include "freebound/detail/pde/equation.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

template <std::size_t N>
class ModelSurvey {
  using Point = typename Process<N>::Point;

 public:
  std::array<pde::Axis, N> axes;   ///< with their metrics, ranges, and nodes at the coefficients' kinks and jumps
  std::array<Interval, N> domain;  ///< the states that the model allows
  std::array<Interval, N> likely;  ///< the states within three deviations
  TimeScan in_time;                ///< the coefficients' kinks, jumps and turning points in time
  double far_field_error = 0;      ///< the error from truncating the range, over the contract's scale
  double least_steps = 0;          ///< the number of time steps that the coefficients call for
  bool has_kinks = false, has_jumps = false;  ///< whether any coefficient has them, as a function of a state

  /// size(x) is the contract's size at x, as a multiple of its scale.
  FREEBOUND_COLD ModelSurvey(const Process<N>& process, double expiry, Wanted wanted,
                             FunctionRef<double(const Point&)> size)
      : process_(process), expiry_(expiry) {
    for (std::size_t k = 0; k < N; ++k) {
      const StateEnds<N> ends(process, k, expiry);
      domain[k] = {ends.end(-1), ends.end(1)};
    }
    scan_in_time();
    confine_paths();
    const ExtremePaths<N>& paths = paths_.emplace(process, process.start, confined_, expiry, in_time.breaks);
    constexpr double steps_a_turn = 2;
    least_steps = std::min(paths.reversion, tuned::most_reversion_steps) + steps_a_turn * in_time.turns;

    // The range widens until the paths beyond it add nothing, even if the contract and the discount factor grow there.
    constexpr double negligible = N == 1 ? 2 * pde::far_field_probability : 1e-8;
    constexpr double likely_deviations = 3;
    const double pull = std::max(*std::max_element(paths.pull.begin(), paths.pull.end()), 0.0);
    std::array<Interval, N> range{};
    for (const double deviations : {N == 1 ? 7.4 : 6.6, N == 1 ? 7.8 : 7.2, 8.2, 9.2, 10.5, 12.0, 14.0, 17.0}) {
      const typename ExtremePaths<N>::Bundle outermost = paths.bundle(deviations_ = deviations, size);
      const double sure = push_efficiency * deviations;
      // A freely diffusing path touches z deviations twice as often as it ends beyond them. A path that reverts at the
      // speed kappa keeps getting new chances, at the rate kappa z phi(z).
      const double density = std::exp(-square(sure) / 2) / std::sqrt(2 * std::numbers::pi);
      far_field_error = outermost.weight * density * (2 / sure + pull * sure);
      range = outermost.range;
      if (far_field_error <= negligible) break;
    }
    likely = paths.bundle(likely_deviations).range;
    // A whole solution must be as accurate at any likely state as at the start.
    const std::array<Interval, N> trusted = wanted == Wanted::solution ? likely : paths.bundle(deviations_ - 2).range;
    if (wanted == Wanted::solution) range = paths.bundle(deviations_ + likely_deviations).range;
    const std::array<Interval, N> offsets = paths.bundle(1).offset;
    for (std::size_t k = 0; k < N; ++k) {
      lay_out(k, range[k], trusted[k], offsets[k]);
      scan_along(k);
    }
  }

  [[nodiscard]] const ExtremePaths<N>& paths() const { return *paths_; }

  /// Returns the range that the first state would have if it started at `state`.
  [[nodiscard]] Interval range_from(double state) const {
    const Point start = process_.start_with(0, confined_[0].nearest(state));
    return ExtremePaths<N>(process_, start, confined_, expiry_, in_time.breaks).bundle(deviations_).range[0];
  }

  /// If an axis's range comes to or near an end of the domain that paths can reach, this makes that a reflecting end of
  /// the axis.
  FREEBOUND_COLD void close_ends(std::size_t k, pde::Axis& axis) const {
    const StateEnds<N> ends(process_, k, expiry_);
    const double span = axis.range.high - axis.range.low;
    for (std::size_t side = 0; side < 2; ++side) {
      const double end = side == 0 ? domain[k].low : domain[k].high;
      const double inwards = side == 0 ? 1 : -1;
      const double gap = inwards * (axis.end(side) - end);
      if (gap > (axis.has_given_ends ? 0 : span / 4) ||
          (gap > 0 && ends.is_natural(end, inwards * 1e-3 * axis.metric.length)))
        continue;
      axis.bound(side, end, pde::End::reflecting);
      axis.crowded[side] = ends.vol_at(end) < 0.1 * ends.vol_at(end + inwards * std::min(axis.metric.length, span));
    }
  }

  /// Where the vol vanishes towards an end, the solution's features become narrow too, so the nodes must crowd there.
  FREEBOUND_COLD void crowd_at_ends(std::size_t k, pde::Axis& axis) const {
    for (std::size_t side = 0; side < 2; ++side) {
      if (axis.ends[side] != pde::End::far_field || vol_share(k, axis.end(side)) > 0.25) continue;
      const double gap = std::abs(axis.metric.distance(axis.end(side), side == 0 ? likely[k].low : likely[k].high));
      axis.foci.push_back({axis.end(side), std::max(gap, 1e-6)});
    }
  }

  /// Returns the vol at a state divided by the vol at the start, or 1 if that ratio is not finite.
  [[nodiscard]] double vol_share(std::size_t k, double state) const {
    const StateEnds<N> ends(process_, k, expiry_);
    const double share = ends.vol_at(state) / ends.vol_at(process_.start[k]);
    return is_finite(share) ? share : 1;
  }

 private:
  template <class Visit>
  void for_each_coefficient(const Visit& visit) const {
    for (std::size_t k = 0; k < N; ++k) {
      visit(process_.drift[k]);
      visit(process_.vol[k]);
    }
    visit(process_.discount);
  }

  /// Scans each coefficient for kinks and jumps in time, at the start and at a point to each side of it.
  FREEBOUND_COLD void scan_in_time() {
    std::array<Point, 3> points{process_.start, process_.start, process_.start};
    for (std::size_t k = 0; k < N; ++k) {
      const double step =
          process_.vol[k](process_.start, expiry_ / 2) * std::sqrt(expiry_) + std::abs(process_.start[k]) / 8;
      points[1][k] = std::max(points[1][k] - step, (points[1][k] + domain[k].low) / 2);
      points[2][k] = std::min(points[2][k] + step, (points[2][k] + domain[k].high) / 2);
    }
    for_each_coefficient([&](const auto& coefficient) {
      const auto weighted_sum = [&](double time) {
        // Unequal weights keep two steps from cancelling.
        const double beside =
            0.61 * coefficient.unchecked(points[1], time) + 0.83 * coefficient.unchecked(points[2], time);
        return coefficient(points[0], time) + (is_finite(beside) ? beside : 0);
      };
      if (*coefficient.function) in_time.add(weighted_sum, expiry_);
    });
  }

  /// Confines paths that would run off to infinity to within e^25 times the state's size.
  void confine_paths() {
    for (std::size_t k = 0; k < N; ++k) {
      const double start = process_.start[k];
      const double size = std::abs(start) + process_.vol[k](process_.start, expiry_ / 2) * std::sqrt(expiry_) +
                          std::abs(process_.drift[k](process_.start, expiry_ / 2)) * expiry_;
      const double farthest = std::exp(pde::max_log_range) * (size > 0 ? size : 1);
      confined_[k] = {std::max(domain[k].low, start - farthest), std::min(domain[k].high, start + farthest)};
    }
  }

  /// Sets up axis k. Its unit of distance is the state's deviation, on the side of the mean where that is smaller.
  FREEBOUND_COLD void lay_out(std::size_t k, const Interval& range, const Interval& trusted, const Interval& offset) {
    constexpr double most_skew = 20;
    constexpr double least_share = 1e-6;  // A mesh needs some width even where nothing diffuses.
    const double start = process_.start[k];
    const double size = std::max(std::abs(start), paths_->travel[k]);
    // A reflecting end shortens the deviation on its side, but does not make the solution any narrower.
    const auto reflects = [&](double end, double by) {
      return std::abs(end - paths_->mean_end[k]) <= 1.01 * by && vol_share(k, end) > 0.5;
    };
    const double wider = std::max(-offset.low, offset.high);
    const bool is_cut_short = reflects(domain[k].low, -offset.low) || reflects(domain[k].high, offset.high);
    const double deviation = is_cut_short ? wider : std::max(std::min(-offset.low, offset.high), wider / most_skew);
    const double length = std::max(deviation, least_share * (size > 0 || deviation > 0 ? size : 1));
    // With little or no diffusion, the mean path would end on the edge of the mesh unless there were a margin.
    const double margin = deviation < length || paths_->travel[k] > 8 * length ? 4 * length + paths_->travel[k] / 4 : 0;
    const auto widened = [&](const Interval& states, double by) {
      return Interval{domain[k].nearest(states.low - by), domain[k].nearest(states.high + by)};
    };
    axes[k] = {.metric = {length, start},
               .start = start,
               .range = widened(range, margin),
               .trusted = widened(trusted, margin / 2),
               .deviation = 1,
               .is_firm = true};
  }

  /// Scans the coefficients along state k, and asks for a node at each kink or jump.
  FREEBOUND_COLD void scan_along(std::size_t k) {
    constexpr std::size_t scanned_points = 512;
    constexpr std::size_t most_pins = 8;
    pde::Axis& axis = axes[k];
    if (!(likely[k].high > likely[k].low)) return;
    const Array<double> points = scan_points(axis.metric, likely[k], scanned_points);
    for_each_coefficient([&](const auto& coefficient) {
      for (const double share : {0.1, 0.9}) {
        const auto along = [&](double x) {
          return coefficient(process_.start_with(k, likely[k].nearest(x)), share * expiry_);
        };
        const double size =
            std::abs(along(likely[k].low)) + std::abs(along(axis.start)) + std::abs(along(likely[k].high));
        for (const double x : find_breaks(along, points, size)) {
          const Break change = break_at(along, x, axis.metric);
          const bool jumps = std::abs(change.value) > 1e-6 * size;
          if (!jumps && std::abs(change.slope) * axis.metric.length < 1e-3 * size) continue;
          (jumps ? has_jumps : has_kinks) = true;
          if (axis.pins.size() < most_pins) axis.pins.push_back(x);
        }
      }
    });
  }

  const Process<N>& process_;
  double expiry_;
  std::array<Interval, N> confined_;
  std::optional<ExtremePaths<N>> paths_;
  double deviations_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
