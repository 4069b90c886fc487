#pragma once

// The equation of an arithmetic Asian option, reduced to one dimension by Vecer's change of variable. It has the form
// that per_share.hpp describes: V = factor S u(s), where the state s follows ds = -vol (s - pivot) dW.
//
// For a fixed strike K, let F be the forward of the mean. The pivot is the share of F that comes from the fixings so
// far. The state s starts at K/F, and a call pays F max(1 - s, 0). For a floating strike, s is the forward of the mean
// over the forward of the final spot, the pivot is the part of s that is still to be fixed, and a call pays the final
// spot times max(1 - s, 0).
//
// J. Vecer, "A new PDE approach for pricing arithmetic average Asian options", Journal of Computational Finance 4(4),
// 2001, 105-113.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <utility>

#include "freebound/detail/analytic/asian.hpp"
#include "freebound/detail/equations/contracts/per_share.hpp"
#include "freebound/detail/equations/outline.hpp"
#include "freebound/detail/equations/purpose.hpp"
#include "freebound/detail/pde/equation.hpp"
#include "freebound/detail/pde/nodal_values.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

template <class Terms>
class AsianConditions final : public PerShareContract {
 public:
  AsianConditions(const Terms& contract, const SpotMarket& given)
      : PerShareContract(given, schedule(contract, given)),
        contract_(contract),
        paths_{{{contract, given, 1, 0, false}, {contract, given, 1, bump_size, false}}} {}

  /// Returns today's state s, which a bump of the rate moves.
  [[nodiscard]] double start(const Bump& bump) const override {
    if (!contract_.is_floating) return moving_part(bump);
    return moving_part(bump) + (1 - contract_.past_weight) * path(bump).mean() / path(bump).last_spot();
  }

  [[nodiscard]] double pivot(const pde::Moment& when, const Bump& bump) const override {
    const ForwardMean<double>& forward = path(bump);
    const double fixed = forward.fixed_by(when.time, when.middle);
    if (!contract_.is_floating) return fixed / forward.mean();
    return (1 - contract_.past_weight) * (forward.mean() - fixed) / forward.last_spot();
  }

  /// Only cash dividends move s, since the forwards already allow for the proportional ones.
  [[nodiscard]] pde::Labelled before(std::size_t k, double s, double ratio, const Bump& bump,
                                     const FunctionOfOne* later) const override {
    if (ratio != 1) {
      const double still = pivot({pde::Period{dates[k].time, dates[k - 1].time}, dates[k].time}, bump);
      s = still + (s - still) / ratio;
    }
    if (later != nullptr) return {ratio * (*later)(s)};
    return {ratio * std::max(contract_.side() * (1 - s), 0.0), s >= 1 ? pde::first_free_label : 0};
  }

  /// Theta comes from the pricing equation, which allows for the fact that time passing at a fixed spot also adds that
  /// spot to a continuous mean.
  [[nodiscard]] double theta(const Sample& sample) const override {
    return theta_from_equation(sample, flat(market, contract_.expiry));
  }

  [[nodiscard]] Sample report(const Sample& solved, double /*s*/, FunctionRef<Sample(double)> /*today*/,
                              const Bump& bump) const override {
    const double discount =
        std::exp(-integral(market.rate, contract_.expiry) - bump.of(parameter::rate) * contract_.expiry);
    const double shares =
        contract_.is_floating ? path(bump).last_spot() : (1 - contract_.past_weight) * path(bump).mean();
    Sample sample = per_share(solved, moving_part(bump), market.spot, discount * shares);
    sample.theta = theta(sample);
    return sample;
  }

 private:
  [[nodiscard]] const ForwardMean<double>& path(const Bump& bump) const {
    return paths_[bump.name == parameter::rate ? 1 : 0];
  }

  /// Returns the part of today's s that is a constant divided by the spot.
  [[nodiscard]] double moving_part(const Bump& bump) const {
    if (!contract_.is_floating) return contract_.remaining_strike() / (market.spot * path(bump).mean());
    return contract_.past_weight * contract_.past_mean / (market.spot * path(bump).last_spot());
  }

  Terms contract_;
  std::array<ForwardMean<double>, 2> paths_;  // the forwards of a unit spot, without and with the bump of the rate
};

template <std::same_as<AsianTerms> Terms>
pde::Equation equation_of(const Terms& contract, const SpotModel<Lognormal>& model, const Purpose& /*purpose*/) {
  using Pivot = PerShareOperator::Pivot;
  auto conditions = make_owned<AsianConditions<Terms>>(contract, model);
  pde::Equation equation;
  equation.differential =
      make_owned<PerShareOperator>(*conditions, contract.fixings == 0 ? Pivot::moves : Pivot::steps);
  equation.periods = periods_between(conditions->dates);
  for (pde::Period& period : equation.periods) {
    period.ends_with_event = false;
    period.has_new_coefficients = true;
  }

  const double start = conditions->start({});
  // The state of a floating-strike Asian does not move until the first fixing, unless part of the mean is already
  // fixed.
  const bool waits = contract.is_floating && contract.fixings > 0 && contract.past_weight == 0;
  const double deviation =
      std::sqrt(std::max(integral_of_square(model.vol, contract.horizon()) -
                             (waits ? integral_of_square(model.vol, contract.fixing_times.front()) : 0),
                         epsilon));
  const double drop = std::min(cash_until(model, contract.horizon()) / model.spot, 1.0);
  const double range = std::min(pde::far_field_deviations * deviation, pde::max_log_range);
  // The mean has about a third of the spot's variance, and the kink spreads slowly at first.
  const double width = std::min(deviation / 2, 1.0);
  const double gap = std::clamp(std::log(start), -4 * deviation, 4 * deviation);
  equation.axis = {.start = start,
                   .range = {start * std::exp(-range - std::min(square(deviation) / 2, pde::max_log_range)),
                             start * std::exp(range + 4 * drop)},
                   .foci = {{start * std::exp(-gap / 2), (width + std::abs(gap) + drop) / 2}},
                   .deviation = width,
                   .first_step = tuned::first_step_share * width};
  if (equation.axis.range.low < 1 && equation.axis.range.high > 1) equation.axis.pins = {1};
  equation.convergence = {.length_scale = model.spot * width, .bounds = {0}};
  if (contract.is_floating || !is_constant(model, contract.expiry))
    equation.convergence.least_levels = tuned::least_levels_with_features;
  equation.conditions = std::move(conditions);
  return equation;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
