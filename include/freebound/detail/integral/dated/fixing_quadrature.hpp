#pragma once

// Prices a European knock-out whose barrier is watched on dates, under Black-Scholes with curves and dividends. Between
// two dates ln S takes one normal step, so the value is carried back by quadrature, with no time steps between. The
// nodes are Gauss-Legendre's on each interval between the barriers and the kinks, so the jumps there cost no accuracy.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

#include "freebound/detail/analytic/formula_plan.hpp"
#include "freebound/detail/core/spot_drop.hpp"
#include "freebound/detail/integral/dated/date_values.hpp"
#include "freebound/detail/problem/inner_methods.hpp"
#include "freebound/detail/problem/schedule.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

/// The time from one fixing or dividend to the next.
struct FixingStep {
  double discount = 1, drift = 0, variance = 0;  ///< of ln S
  SpotDrop drop{};                               ///< from the dividends at its end
  bool has_fixing = false;                       ///< A fixing follows them.

  /// Returns ln S just before the dividends, given S after them.
  [[nodiscard]] double before(double spot) const { return std::log(drop.before(spot)); }
};

inline Array<FixingStep> fixing_steps(Span<const EventTime> dates, const SpotMarket& market, const Bump& bump) {
  Array<FixingStep> steps(1);
  for (std::size_t k = 1; k < dates.size(); ++k) {
    const double length = dates[k].time - dates[k - 1].time;
    const double middle = dates[k].time - length / 2;
    const double variance = square(market.vol_at(middle, bump)) * length;
    FixingStep& step = steps.back();
    step.discount *= std::exp(-market.rate_at(middle, bump) * length);
    step.drift += market.growth_at(middle, bump) * length - variance / 2;
    step.variance += variance;
    step.drop = drop_of(dates[k].dividends);
    step.has_fixing = dates[k].fixing;
    if (dates[k].changes_value() && k + 1 < dates.size()) steps.push_back({});
  }
  return steps;
}

/// The values just before one date: tabulated on adjoining intervals of ln S, and constant beyond those.
class FixingValues {
 public:
  /// `edges` are the intervals' ends. The values vary over the length `feature`, and will be integrated against
  /// densities of this `deviation`.
  template <std::invocable<Points> Function>
  void fill(Span<const double> edges, double feature, double deviation, const Resolution& resolution,
            const std::array<double, 2>& beyond, const Function& value_at) {
    range_ = {edges.front(), edges.back()};
    beyond_ = beyond;
    reach_ = todays_reach(resolution);
    tables_.resize(edges.size() - 1);
    for (std::size_t k = 0; k < tables_.size(); ++k)
      tables_[k].fill(panels({edges[k], edges[k + 1]}, feature, deviation, resolution), value_at);
  }

  static Panels panels(const Interval& range, double feature, double deviation, const Resolution& resolution) {
    return {range, feature, deviation, resolution, feature < 4 * deviation ? Panels::one_density : Panels::any_density};
  }

  /// Returns the value at x = ln S at the start of the step that ends on this date.
  template <Derivatives Wanted>
  FREEBOUND_KERNEL FREEBOUND_NOINLINE Local at(const Points& x, const FixingStep& step) {
    const Points mean = x + step.drift;
    const double deviation = std::sqrt(step.variance);
    Local sum;
    for (DateValues& table : tables_) {
      if (table.empty()) continue;
      const Local part = table.expectation<Wanted>(mean, deviation, Digits::all);
      sum = {sum.value + part.value, sum.slope + part.slope, sum.curvature + part.curvature};
    }
    for (const std::size_t side : {0U, 1U}) {
      const double steepness = (side == 0 ? -1 : 1) / deviation;
      const Points d = (mean - (side == 0 ? range_.low : range_.high)) * steepness;
      if (beyond_[side] == 0 || !any(d > -reach_)) continue;
      const Points bell = beyond_[side] * normal_pdf(d);
      sum = {sum.value + weighted_cdf(d, Points(beyond_[side]), bell), sum.slope + bell * steepness,
             sum.curvature - bell * d * square(steepness)};
    }
    return {step.discount * sum.value, step.discount * sum.slope, step.discount * sum.curvature};
  }

 private:
  Interval range_{};
  std::array<double, 2> beyond_{};
  double reach_ = 0;
  std::vector<DateValues> tables_;
};

/// Each level is a row of `resolutions`. The plan refers to the market, which must outlive it.
class FixingPlan final : public Plan {
 public:
  FixingPlan(const OptionTerms& contract, const SpotMarket& market, Wanted wanted)
      : market_(market),
        wanted_(wanted),
        payoff_(contract.payoff.pieces()),
        alive_{contract.barrier.lower.value_or(-1), contract.barrier.upper.value_or(max_amount)},
        rebate_(contract.barrier.rebate),
        lower_bound_(contract.lower_bound(market.spot)),
        dates_(schedule(dates_of(contract), contract.expiry(), market)),
        steps_(fixing_steps(dates_, market, {})) {}

  [[nodiscard]] Convergence convergence() const override {
    return {.kind = Convergence::spectral,
            .length_scale = market_.spot * std::sqrt(std::min(steps_.front().variance, 1.0)),
            .bounds = {lower_bound_}};
  }

  [[nodiscard]] double work(std::size_t level) const override {
    constexpr double work_of_a_node = 8, work_of_a_date = 200;
    if (level >= resolutions.size()) return unaffordable;
    const Array<Interval> ranges = reach(resolutions[level]);
    double sum = 0;
    for (std::size_t k = 0; k < steps_.size(); ++k) {
      const Panels panels = FixingValues::panels(ranges[k], feature(k), deviation(k), resolutions[level]);
      sum += work_of_a_date + work_of_a_node * static_cast<double>(panels.size());
    }
    return solve_count(wanted_) * sum;
  }

  Sample sample(std::size_t level, double /*spare_work*/) override {
    const Array<Interval> ranges = reach(resolutions.at(level));
    Sample sample = sample_with_bumps(bumps_for(wanted_), [&](const Bump& bump) {
      return solve(bump.is_none() ? steps_ : fixing_steps(dates_, market_, bump), ranges, resolutions.at(level));
    });
    const double size = size_of_terms(payoff_, averaged(market_, dates_.back().time)) + rebate_;
    sample.add_error_floor(rounding_error(size) * static_cast<double>(2 + steps_.size()));
    return sample;
  }

 private:
  [[nodiscard]] double deviation(std::size_t k) const { return std::sqrt(steps_[k].variance); }
  /// The length in ln S over which the values at the end of step k vary.
  [[nodiscard]] double feature(std::size_t k) const { return k + 1 < steps_.size() ? deviation(k + 1) : 1; }

  /// Returns the range of ln S that the paths which matter have at the end of each step, before its dividends. It is
  /// cut off at the barriers, if a fixing follows.
  [[nodiscard]] Array<Interval> reach(const Resolution& resolution) const {
    const double deviations = todays_reach(resolution);
    Array<Interval> ranges;
    Interval paths{std::log(market_.spot), std::log(market_.spot)};
    double variance = 0;
    for (const FixingStep& step : steps_) {
      const double spread = deviations * (std::sqrt(variance + step.variance) - std::sqrt(variance));
      variance += step.variance;
      // A payoff in shares draws its value from paths that are higher by the variance.
      paths = {paths.low + step.drift - spread, paths.high + step.drift + step.variance + spread};
      const Interval alive = alive_before(step);
      ranges.push_back({alive.nearest(paths.low), alive.nearest(paths.high)});
      // Far below a dividend's size, the value is almost that at a spot of zero.
      const double least = step.drop.cash * std::exp(-2 * resolution.deviations);
      for (double* end : {&paths.low, &paths.high})
        *end = std::log(std::max({step.drop.after(std::exp(*end)), least, min_amount}));
    }
    return ranges;
  }

  /// Returns the range of ln S, before a step's dividends, in which its fixing does not knock the option out.
  [[nodiscard]] Interval alive_before(const FixingStep& step) const {
    const bool has_lower = step.has_fixing && alive_.low >= 0 && alive_.low + step.drop.cash > 0;
    return {has_lower ? step.before(alive_.low) : -max_amount,
            step.has_fixing && alive_.high < max_amount ? step.before(alive_.high) : max_amount};
  }

  [[nodiscard]] Sample solve(const Array<FixingStep>& steps, const Array<Interval>& ranges,
                             const Resolution& resolution) const {
    std::array<FixingValues, 2> values;
    Array<double> edges;
    for (std::size_t k = steps.size(); k-- > 0;) {
      const FixingStep& step = steps[k];
      const bool is_expiry = k + 1 == steps.size();
      const auto value_at = [&](const Points& x) {
        const bool drops = step.drop.is_any();
        const Points spot = drops || is_expiry ? max(step.drop.kept * exp(x) - step.drop.cash, min_amount) : x;
        if (is_expiry) return payoff_(spot);
        return values[(k + 1) % 2].at<Derivatives::none>(drops ? log(spot) : x, steps[k + 1]).value;
      };
      const Interval& range = ranges[k];
      edges = {range.low, range.high};
      const auto add_kink = [&](double spot) {
        if (spot + step.drop.cash > 0 && range.holds(step.before(spot))) edges.push_back(step.before(spot));
      };
      add_kink(0);
      for (const LinearPiece& piece : payoff_) add_kink(is_expiry ? piece.strike : 0);
      sort_ascending(edges);
      const Interval alive = alive_before(step);
      const std::array beyond{range.low <= alive.low ? rebate_ : lane(value_at(range.low), 0),
                              range.high >= alive.high ? rebate_ : lane(value_at(range.high), 0)};
      values[k % 2].fill(edges, feature(k), deviation(k), resolution, beyond, value_at);
    }
    const double spot = market_.spot;
    const Local today = values[0].at<Derivatives::two>(std::log(spot), steps.front());
    const double slope = lane(today.slope, 0);
    const double bend = lane(today.curvature, 0) - slope;
    Sample sample{lane(today.value, 0), slope / spot, bend / square(spot)};
    const double moment = dates_[1].time / 2;
    sample.theta =
        market_.rate(moment) * sample.value - market_.growth(moment) * slope - square(market_.vol(moment)) / 2 * bend;
    sample.time_steps = static_cast<double>(steps.size());
    return sample;
  }

  const SpotMarket& market_;
  Wanted wanted_;
  PiecewiseLinear payoff_;
  Interval alive_;  // the spots between the barriers
  double rebate_, lower_bound_;
  Array<EventTime> dates_;
  Array<FixingStep> steps_;
};

}  // namespace freebound::FREEBOUND_DETAIL::dated

namespace freebound::FREEBOUND_DETAIL {

inline std::string_view why_out_of_range(const OptionTerms& contract, const SpotModel<Lognormal>& model,
                                         const FixingQuadrature& /*method*/) {
  // Within these limits ln S cannot overflow, and no density is lost in its rounding.
  constexpr double least_variance = 1e-12, most_variance = 16, most_drift = 10;
  double variance = 0;
  double drift = 0;
  bool is_extreme = !(model.spot > 1e-50 && model.spot < 1e50);
  for (const dated::FixingStep& step :
       dated::fixing_steps(schedule(dates_of(contract), contract.expiry(), model), model, {})) {
    variance += step.variance;
    drift += std::abs(step.drift) - std::log(step.drop.kept);
    is_extreme |= step.variance < least_variance;
  }
  return is_extreme || variance > most_variance || !(drift < most_drift)
             ? "the spot, rate, vol or expiry is too extreme for quadrature between the fixings"
             : "";
}

}  // namespace freebound::FREEBOUND_DETAIL
