#pragma once

// Connects the engine to the integral-equation method for a call or put with dividends, exercise dates or stepped
// curves. This file says which options the method takes, and converts its results into a price and Greeks. The work is
// done by a Sweep, which goes back from expiry to today through the periods between dates.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <utility>

#include "freebound/detail/integral/dated/sweep.hpp"
#include "freebound/detail/problem/inner_methods.hpp"
#include "freebound/methods/free_boundary.hpp"
#include "freebound/results/solution.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A sequence of ever finer resolutions, or "levels", for the engine to refine. The levels must be solved in order,
/// since each starts from the exercise boundary of the one before.
class DatedIntegralPlan final : public Plan {
 public:
  DatedIntegralPlan(dated::DatedPut&& put, Wanted wanted) : put_(std::move(put)), wanted_(wanted) {}

  [[nodiscard]] Convergence convergence() const override {
    // The value is smooth only over the distance that the spot diffuses before the first dividend or exercise date.
    double variance = 0;
    for (std::size_t k = put_.first_carried() + 1; k-- > 0;) variance += put_.periods[k].variance();
    return {.kind = Convergence::spectral,
            .length_scale = put_.today.spot * std::sqrt(std::min(variance, 1.0)),
            .bounds = {put_.has_exercise_today ? put_.today.intrinsic() : 0},
            .has_close_first_level = true};
  }

  /// Forecasts only the fixed cost of each period. The sweep counts the rest of its work as it goes.
  [[nodiscard]] double work(std::size_t level) const override {
    constexpr double work_of_a_period = 20;
    return level < dated::resolutions.size()
               ? solve_count(wanted_) * work_of_a_period * static_cast<double>(put_.periods.size())
               : unaffordable;
  }

  FREEBOUND_NOINLINE Sample sample(std::size_t level, double spare_work) override {
    const dated::Sweep::Result solved = sweep_.solve(put_, level, wanted_, spare_work / solve_count(wanted_));
    Sample sample = sample_of(put_.today, put_.periods.size(), solved);
    const Span<const Bump> bumps = bumps_for(wanted_);
    for (std::size_t k = 0; k < bumps.size() && !is_exercised(put_.today, solved); ++k) {
      const dated::Sweep::Result bumped = sweep_.repeat(bumps[k]);
      set_sensitivity(sample, k, bumps[k],
                      {.value = put_.today.size() * bumped.held.value, .unforeseen_work = bumped.work});
    }
    return sample;
  }

  /// Reads the value, delta and gamma at each of the spots, which must be among those that the market listed.
  void sample_at(std::size_t level, double spare_work, Span<const double> spots, Span<Sample> samples) override {
    dated::Sweep::Result solved = sweep_.solve(put_, level, wanted_, spare_work);
    for (std::size_t first = 0; first < spots.size(); first += register_width) {
      const auto option = [&](std::size_t k) { return put_.today.at(spots[std::min(first + k, spots.size() - 1)], 0); };
      const dated::Local held =
          sweep_.held_at(gather<dated::Points>([&](std::size_t k) { return option(k).moneyness(); }));
      for (std::size_t k = 0; k < register_width && first + k < spots.size(); ++k) {
        solved.held = {lane(held.value, k), lane(held.slope, k), lane(held.curvature, k)};
        samples[first + k] = sample_of(option(k), put_.periods.size(), solved);
      }
    }
  }

  [[nodiscard]] PlanFamily family() const override { return PlanFamily::sweep; }
  [[nodiscard]] const dated::DatedPut& put() const { return put_; }

  static bool is_exercised(const Reduced& option, const dated::Sweep::Result& solved) {
    return is_finite(solved.boundary) && option.moneyness() <= solved.boundary;
  }

  FREEBOUND_NOINLINE static Sample sample_of(const Reduced& option, std::size_t periods,
                                             const dated::Sweep::Result& solved) {
    const auto [value, slope, curvature] = solved.held;
    Sample sample;
    if (is_exercised(option, solved))
      sample = option.exercised_sample();
    else
      option.add_premium(sample, {value, slope, curvature - slope});
    sample.boundary = option.critical_spot(solved.boundary);
    if (is_finite(sample.boundary)) sample.smooth_radius = std::abs(option.spot - sample.boundary);
    sample.unseen_error = option.size() * solved.unseen_error;
    sample.add_error_floor(option.size() * solved.island_loss);
    sample.add_error_floor(rounding_error(option.spot + option.strike) * static_cast<double>(2 + periods));
    sample.unforeseen_work = solved.work;
    return sample;
  }

  /// Keeps only today's result at today's spot. Any other spot or time takes a new sweep at the same level.
  [[nodiscard]] FREEBOUND_COLD SolutionParts solution(std::size_t level, Keep /*keep*/) const override {
    const auto at = [level, put = put_](double spot, double time) {
      const dated::DatedPut moved = put.at(spot, time);
      if (moved.periods.empty()) return Sample{.value = moved.today.intrinsic()};
      return sample_of(moved.today, moved.periods.size(),
                       dated::Sweep().solve(moved, level, Wanted::solution, unaffordable));
    };
    const Reduced& option = put_.today;
    const double last_moment = option.put.expiry * (1 - 10 * same_date);
    return {.spot = option.spot,
            .expiry = option.put.expiry,
            .low = std::nextafter(option.spot, 0.0),
            .high = std::nextafter(option.spot, 2 * option.spot),
            .today = [sample = at(option.spot, 0)](double /*spot*/) { return sample; },
            .boundaries =
                [at, last_moment, strike = option.strike](double time) {
                  const double spot = at(strike, std::min(time, last_moment)).boundary;
                  return ExerciseBoundaries{spot, spot};
                },
            .surface = [at](double spot, double time) { return at(spot, time).value; }};
  }

 private:
  dated::DatedPut put_;
  Wanted wanted_;
  dated::Sweep sweep_;
};

/// Whether the option is American with constant coefficients. IntegralPlan takes those, and can solve several at once
/// in SIMD.
inline bool is_flat_american(const OptionTerms& contract, const SpotMarket& model) {
  return contract.style() == Style::american && is_constant(model, contract.expiry());
}

/// Whether holding may beat exercise at low spots but lose to it at higher ones, which makes a second boundary. For a
/// put that needs both a gain on the strike from waiting (a negative rate) and a loss on the share (a negative yield).
/// For a call the rate and yield change places. A cash dividend acts as the rate does, but so briefly that the sweep
/// can carry the second boundary across a date, or bound its effect.
inline bool may_have_two_boundaries(const OptionTerms& contract, const SpotMarket& model) {
  const auto is_ever_negative = [&](const Curve& curve) {
    return integral_of_positive_part(curve, contract.expiry(), -1) > 0;
  };
  return contract.style() != Style::european && is_ever_negative(model.yield) && is_ever_negative(model.rate);
}

/// Says why a Sweep cannot take a call or put, or returns nothing if it can.
FREEBOUND_NOINLINE inline std::string_view why_no_sweep(const OptionTerms& contract, const SpotMarket& model) {
  if (may_have_two_boundaries(contract, model))
    return "a negative yield with a negative rate can give two exercise boundaries, and the method follows one";
  const double expiry = contract.expiry();
  const double strike = contract.payoff.pieces().front().strike;
  double cash = 0;
  for (const Dividend& dividend : dividends_until(model, expiry)) {
    cash += dividend.cash;
    if (dividend.share > 0.99) return "a dividend takes too large a share of the spot for the integral equation";
  }
  if (contract.style() == Style::american && contract.payoff.vanilla_side() > 0 && cash >= strike)
    return "the dividends are worth the strike or more, which the integral equation does not take for an American call";
  // Within these limits the moneyness cannot overflow, and the boundary can be represented by a few pieces.
  constexpr double widest_moneyness = 1e6, most_variance = 16, most_growth = 10, most_travel = 12;
  const double variance = integral_of_square(model.vol, expiry);
  const auto size = [&](const Curve& curve) { return integral(curve, expiry, [](double v) { return std::abs(v); }); };
  const double growth = size(model.rate) + size(model.yield);
  const bool is_sharp = integral(model.vol, expiry, [&](double vol) {
                          return vol * std::sqrt(expiry) * most_travel > growth ? 0.0 : 1.0;
                        }) > 0;
  const bool is_extreme = model.spot > widest_moneyness * strike || strike > widest_moneyness * model.spot ||
                          variance > most_variance || growth > most_growth || is_sharp;
  return is_extreme ? "the spot, rate, vol or expiry is too extreme for the integral equation with dates" : "";
}

inline std::string_view why_out_of_range(const OptionTerms& contract, const SpotModel<Lognormal>& model,
                                         const DatedIntegral& /*method*/) {
  return is_flat_american(contract, model) ? two_boundaries : why_no_sweep(contract, model);
}

inline DatedIntegralPlan plan(const OptionTerms& contract, const SpotModel<Lognormal>& model,
                              const DatedIntegral& /*method*/, Wanted wanted) {
  return {{contract, model}, wanted};
}

}  // namespace freebound::FREEBOUND_DETAIL
