#pragma once

// The equation of a lookback option, reduced to one dimension by V = S u(s) with s = extreme / S (see per_share.hpp).
// Then u satisfies the Black-Scholes equation with the rate and the yield swapped. A new extreme resets s to 1. Under
// continuous monitoring that gives the boundary condition u'(1) = 0, and otherwise it is a step condition at each
// fixing.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <utility>

#include "freebound/detail/analytic/lookback.hpp"
#include "freebound/detail/equations/contracts/per_share.hpp"
#include "freebound/detail/equations/dispersion.hpp"
#include "freebound/detail/equations/purpose.hpp"
#include "freebound/detail/equations/roughness.hpp"
#include "freebound/detail/pde/nodal_values.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

template <class Terms>
class LookbackConditions final : public PerShareContract {
 public:
  LookbackConditions(const Terms& contract, const SpotMarket& given)
      : PerShareContract(given, schedule(contract, given)), contract_(contract) {}

  [[nodiscard]] pde::Coefficients rates(const pde::Moment& when, const Bump& bump) const override {
    return {0, -market.growth_at(when.middle, bump), market.yield_at(when.middle, bump)};
  }

  [[nodiscard]] pde::Labelled before(std::size_t k, double s, double ratio, const Bump& /*bump*/,
                                     const FunctionOfOne* later) const override {
    for (const Dividend& dividend : dates[k].dividends) ratio *= 1 - dividend.share;
    ratio = std::max(ratio, negligible_spot);
    const double ex = s / ratio;
    const double next = dates[k].fixing || contract_.fixings == 0 ? contract_.further(ex, 1) : ex;
    const double held = ratio * (later != nullptr ? (*later)(next) : payoff(next));
    const bool has_kink =
        (contract_.fixings > 0 || ratio < 1) && (later == nullptr || dates[k].fixing || contract_.fixings == 0);
    const std::size_t label = has_kink && ex >= 1 ? pde::first_free_label : 0;
    const bool is_exercised = contract_.exercise.style == Style::american && ratio < 1 && payoff(s) > held + epsilon;
    return is_exercised ? pde::Labelled{payoff(s), label | pde::stopped_label, payoff(s)} : pde::Labelled{held, label};
  }

  void obstacles(const StridedInput& states, double /*time*/, StridedOutput floor,
                 StridedOutput /*cap*/) const override {
    for (std::size_t i = 0; i < states.size; ++i) floor[i] = payoff(states[i]);
  }

  [[nodiscard]] Sample report(const Sample& solved, double s, FunctionRef<Sample(double)> /*today*/,
                              const Bump& bump) const override {
    Sample sample = per_share(solved, contract_.is_set_today(market.spot) ? 0 : s, market.spot, 1);
    sample.boundary = market.spot * s / solved.boundary;
    const double expiry = contract_.expiry();
    const double cash = -contract_.side * contract_.strike.value_or(0) *
                        std::exp(-integral(market.rate, expiry) - bump.of(parameter::rate) * expiry);
    sample.value += cash;
    sample.theta += market.rate(0) * cash;
    return sample;
  }

 private:
  /// Returns the payoff per share. A fixed strike is left out here, and report() adds its discounted value.
  [[nodiscard]] double payoff(double s) const {
    return contract_.strike ? contract_.side * s : std::max(contract_.side * (s - 1), 0.0);
  }

  Terms contract_;
};

template <std::same_as<LookbackTerms> Terms>
pde::Equation equation_of(const Terms& contract, const SpotModel<Lognormal>& model, const Purpose& /*purpose*/) {
  const double expiry = contract.expiry();
  const SpotMarket swapped{{1, model.yield, model.rate, model.vol}};
  const Dispersion whole = lognormal_dispersion(swapped, expiry, std::sqrt(integral_of_square(model.vol, expiry)));
  const double interval = shortest_interval(contract, expiry);
  const double brief_deviation = whole.deviation * std::sqrt(interval);
  // Between two fixings s can pass to the wrong side of 1. How far is known only if all the intervals are alike.
  const Dispersion brief = is_constant(model, expiry) && contract.fixing_times.empty()
                               ? lognormal_dispersion(swapped, expiry * interval, brief_deviation)
                               : whole;
  const double drop =
      -std::log(std::max(after_dividends(model.spot, dividends_until(model, expiry)) / model.spot, negligible_spot));
  const bool is_highest = contract.side > 0;
  const bool is_american = contract.exercise.style == Style::american;
  const double start = std::max(contract.start(model.spot) / model.spot, min_amount);

  pde::Equation equation;
  pde::Axis& axis =
      equation.axis = {.start = start,
                       .range = {std::min(start, 1.0) * std::exp(-(is_highest ? brief : whole).down),
                                 std::max(start, 1.0) * std::exp((is_highest ? whole : brief).up + 2 * drop)},
                       .deviation = whole.deviation};
  if (contract.fixings == 0) {
    axis.bound(is_highest ? 0 : 1, 1, pde::End::neumann);
  } else {
    axis.pins = {1};
    if (interval < 0.24) axis.foci = {{1, 2 * brief_deviation}};
  }
  axis.trusted = {axis.range.low, axis.range.high * std::exp(-whole.deviation)};
  focus(axis, std::array{1.0}, drop, whole.drift);

  auto conditions = make_owned<LookbackConditions<Terms>>(contract, model);
  equation.periods = periods_between(conditions->dates);
  for (pde::Period& period : equation.periods) period.graded = period.has_obstacle = is_american;
  if (is_american) equation.region = pde::Region::anywhere;
  equation.convergence = {.roughness = is_american ? tuned::free_boundary_roughness : tuned::smooth_roughness,
                          .length_scale = model.spot * std::min(whole.deviation, 1.0),
                          .bounds = {0},
                          .least_levels = tuned::least_levels_with_features};
  if (has_brief_period(equation.periods)) equation.convergence.roughness = tuned::brief_period_roughness;
  equation.differential = make_owned<PerShareOperator>(*conditions, PerShareOperator::Pivot::none);
  equation.conditions = std::move(conditions);
  return equation;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
