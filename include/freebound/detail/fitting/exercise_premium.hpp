#pragma once

// Finds the early-exercise premium under a surface, which is an American option's value less the European one's. Both
// are solved for on one mesh, so that most of the mesh's error cancels. The state is the pure process X: the spot over
// its forward, both net of the cash dividends to come. It has no drift and does not jump at a dividend, so a value V in
// today's money follows
//
//   V_t + vol(ln X, t)^2 / 2  X^2 V_XX = 0,    V >= discount(t) side (floor(t) + scale(t) X - strike),
//
// where `side` is 1 for a call and -1 for a put. The rates and dividends appear only in the payoff, so one
// factorisation serves all the steps of a slice, and all the strikes.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include "freebound/detail/fitting/dupire.hpp"
#include "freebound/detail/fitting/listed_expiry.hpp"
#include "freebound/detail/numerics/sorting.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// One option's values on a mesh, with and without early exercise.
struct MeshValues {
  double american = 0, european = 0;

  [[nodiscard]] double premium() const { return std::max(american - european, 0.0); }
};

/// Solves back from one expiry, by TR-BDF2 with Brennan and Schwartz's sweep. Each level halves the cells and the
/// steps.
class PremiumSolver {
 public:
  PremiumSolver(const LocalSurface& surface, double expiry, int level) : mesh_(mesh_for(surface, expiry, level)) {
    for (const double x : mesh_.places()) states_.push_back(std::exp(x));
    const Array<double> dates = dates_of(surface, expiry);
    at_expiry_ = payoff_at(surface.process(), expiry);
    for (std::size_t k = dates.size() - 1; k > 0; --k) {
      const double share = (dates[k] - dates[k - 1]) / expiry;
      add_period(surface, {dates[k - 1], dates[k]},
                 static_cast<std::size_t>(std::ceil(steps_to_expiry * std::sqrt(share))) << level);
    }
  }

  /// Returns the values at each strike.
  [[nodiscard]] Array<MeshValues> values(Right right, Span<const double> strikes) const {
    Array<MeshValues> found;
    for (std::size_t first = 0; first < strikes.size(); first += pairs) {
      const auto some =
          gather<WidePack>([&](std::size_t k) { return strikes[std::min(first + k % pairs, strikes.size() - 1)]; });
      // The sweep must start at the end where the option is exercised.
      const WidePack today = right == Right::put ? solve<Sweep::upward>(some) : solve<Sweep::downward>(some);
      for (std::size_t k = 0; k < pairs && first + k < strikes.size(); ++k)
        found.push_back({lane(today, k), lane(today, pairs + k)});
    }
    return found;
  }

  /// Returns an American's value if the spot were sure to follow its forward, which is the least that it can be.
  [[nodiscard]] double certain_value(Right right, double strike) const {
    double best = 0;
    const auto take = [&](const Payoff& payoff) {
      best = std::max(best, side_of(right) * (payoff.shares + payoff.cash - payoff.discount * strike));
    };
    take(at_expiry_);
    for (const Period& period : periods_) {
      take(period.before_end);
      for (const Payoff& payoff : period.stages) take(payoff);
    }
    return best;
  }

 private:
  /// The first half of a pack's SIMD lanes hold Americans, and the second half the same options as Europeans.
  static constexpr std::size_t pairs = lane_count<WidePack> / 2;
  /// With these, level 0 gives a premium to about 1% of itself, or better.
  static constexpr double steps_to_expiry = 8, nodes_a_factor_of_e = 10;
  /// Both stages of TR-BDF2 solve with the matrix 1 - stage_share dt A, where A is the operator.
  static constexpr double stage_share = 1 - 1 / std::numbers::sqrt2;

  /// A call's payoff at one time, in today's money, is  shares X + cash - discount strike.
  struct Payoff {
    double shares, cash, discount;
  };

  /// A span of time with one volatility, no dividend inside it, and even steps.
  struct Period {
    Payoff before_end;  ///< just before any dividend at the period's later end
    Array<Payoff> stages;
    Array<Pivot<double>> upward, downward;
  };

  static Payoff payoff_at(const PureProcess& process, double time) {
    const SpotMap map = process.at(time);
    const double discount = process.discount(time);
    return {discount * map.scale, discount * map.floor, discount};
  }

  static StrikeMesh mesh_for(const LocalSurface& surface, double expiry, int level) {
    constexpr double deviations = 5;        // the mesh's reach, at the highest volatility of each slice
    constexpr double crowded_share = 0.25;  // the nodes are evenly spaced within this share of a deviation
    constexpr double farthest = 15;
    double central_variance = 0;
    double highest_variance = 0;
    for (double time = 0; time < expiry; time = surface.slice_after(time).until) {
      const LocalSurface::Slice& slice = surface.slice_after(time);
      const double length = std::min(slice.until, expiry) - time;
      central_variance += length * std::exp(2 * slice.log_vol_at(0));
      highest_variance += length * square(slice.highest_vol);
    }
    return {crowded_share * std::min(std::sqrt(central_variance), 1.0),
            std::min(deviations * std::sqrt(highest_variance), farthest), std::ldexp(nodes_a_factor_of_e, level)};
  }

  /// Returns the ends of the periods. Two of them make the steps short near the expiry, where the boundary moves fast.
  static Array<double> dates_of(const LocalSurface& surface, double expiry) {
    Array<double> inner{expiry * 3 / 4, expiry * 15 / 16};
    for (const LocalSurface::Slice& slice : surface.slices()) inner.push_back(slice.until);
    for (const Dividend& dividend : surface.process().market().dividends) inner.push_back(dividend.time);
    sort_ascending(inner);
    Array<double> dates{0.0};
    for (const double time : inner) {
      if (time > dates.back() * (1 + same_date) && time * (1 + same_date) < expiry) dates.push_back(time);
    }
    dates.push_back(expiry);
    return dates;
  }

  void add_period(const LocalSurface& surface, const Interval& span, std::size_t steps) {
    const double step = (span.high - span.low) / static_cast<double>(steps);
    Period& period = periods_.emplace_back();
    period.before_end = payoff_at(surface.process(), span.high * (1 - 4 * same_date));
    for (std::size_t k = steps; k-- > 0;) {
      const double end = span.low + static_cast<double>(k) * step;
      for (const double time : {end + (1 - stage_share) * step, end})
        period.stages.push_back(payoff_at(surface.process(), time));
    }
    const LocalSurface::Slice& slice = surface.slice_after(span.low + step / 2);
    Array<double> weights = mesh_.places();
    transform_on_lanes(weights, [&](const NarrowPack& x) { return slice.knots.position(x); });
    for (double& weight : weights) weight = slice.log_vol(weight);
    transform_on_lanes(weights, [&](const NarrowPack& log_vol) { return -stage_share * step * exp(2.0 * log_vol); });
    const auto row_at = [&](std::size_t i) { return weights[i] * mesh_.bend(i); };
    period.upward.resize(mesh_.size());
    period.downward.resize(mesh_.size());
    factorise<Sweep::upward>(Span<Pivot<double>>(period.upward), row_at);
    factorise<Sweep::downward>(Span<Pivot<double>>(period.downward), row_at);
  }

  /// Returns today's values. They are puts if the sweep is upward, and calls if it is downward.
  template <Sweep Direction>
  [[nodiscard]] FREEBOUND_KERNEL WidePack solve(const WidePack& strikes) const {
    constexpr double side = Direction == Sweep::upward ? -1 : 1;
    const auto never = gather<WidePack>([](std::size_t k) { return k < pairs ? 0 : -square(max_amount); });
    const auto paid = [&](const Payoff& payoff, const WidePack& shift) {
      return [states = states_.data(), slope = side * payoff.shares,
              at_zero = side * (payoff.cash - payoff.discount * strikes) + shift](std::size_t i) {
        return slope * states[i] + at_zero;
      };
    };
    const std::size_t size = states_.size();
    const Along<Direction> along{size};
    Array<WidePack> storage;
    storage.make_room(2 * size);
    WidePack* const values = storage.data();
    WidePack* const stage = values + size;
    const auto sweep = [&](const Pivot<double>* pivots, const auto& right, const auto& floor, WidePack* solved) {
      WidePack last = 0.0;
      for (std::size_t k = size; k-- > 0;) solved[along(k)] = last = pivots[k].constant(right(along(k)), last);
      last = 0.0;
      for (std::size_t k = 0; k < size; ++k)
        solved[along(k)] = last = max(mul_add(WidePack(pivots[k].factor), last, solved[along(k)]), floor(along(k)));
    };
    for (std::size_t i = 0; i < size; ++i) values[i] = max(paid(at_expiry_, 0.0)(i), tail_floor);
    for (const Period& period : periods_) {
      const Pivot<double>* const pivots = (Direction == Sweep::upward ? period.upward : period.downward).data();
      const auto before_dividend = paid(period.before_end, never);
      for (std::size_t i = 0; i < size; ++i) values[i] = max(values[i], before_dividend(i));
      const auto first = [=](std::size_t i) { return values[i]; };
      const auto second = [=](std::size_t i) {
        return mul_add(WidePack(1 / stage_share - 1), stage[i] - values[i], values[i]);
      };
      for (std::size_t k = 0; k < period.stages.size(); k += 2) {
        sweep(pivots, first, paid(period.stages[k], never), stage);
        sweep(pivots, second, paid(period.stages[k + 1], never), values);
      }
    }
    return values[mesh_.middle()];
  }

  StrikeMesh mesh_;
  Array<double> states_;
  Payoff at_expiry_{};
  std::vector<Period> periods_;  // from the expiry back to today
};

/// Returns the values of each of an expiry's options. They are 0 for those that are not wanted.
inline Array<MeshValues> values_of(const ListedExpiry& expiry, const PremiumSolver& solver,
                                   FunctionRef<bool(const Listed&)> is_wanted) {
  Array<MeshValues> values(expiry.options.size());
  for (const Right right : {Right::call, Right::put}) {
    Array<std::size_t> places;
    Array<double> strikes;
    for (std::size_t k = 0; k < expiry.options.size(); ++k) {
      if (expiry.options[k].right != right || !is_wanted(expiry.options[k])) continue;
      places.push_back(k);
      strikes.push_back(expiry.options[k].strike);
    }
    const Array<MeshValues> found = solver.values(right, strikes);
    for (std::size_t k = 0; k < places.size(); ++k) values[places[k]] = found[k];
  }
  return values;
}

}  // namespace freebound::FREEBOUND_DETAIL::fitting
