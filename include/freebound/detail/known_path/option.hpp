#pragma once

// The KnownPath method for an option on one state. In degenerate cases, such as zero volatility, a zero spot or expiry
// today, one known path gives the value and no mesh is needed. `is_certain` recognises those cases, CertainPath finds
// the value, and the Greeks come from finite differences of that value.

#include <algorithm>
#include <cmath>
#include <string_view>

#include "freebound/detail/analytic/formula_plan.hpp"
#include "freebound/detail/known_path/certain_path.hpp"
#include "freebound/detail/numerics/differences.hpp"
#include "freebound/detail/problem/inner_methods.hpp"
#include "freebound/detail/problem/scale.hpp"
#include "freebound/models/bachelier.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Whether the option's value follows from the spot's expected path alone.
template <class Law>
bool is_certain(const OptionTerms& contract, const SpotModel<Law>& model) {
  const double expiry = contract.expiry();
  if (contract.style() == Style::perpetual) return false;
  if (expiry == 0 || model.spot == 0) return true;
  if (model.law.adds_no_randomness() && integral_of_square(model.vol, expiry) == 0) return true;
  if (contract.is_hit_today(model.spot)) return !contract.knocks_in();
  // A payoff that is a multiple of the spot is linear, so its value on the expected path is its expected value.
  return contract.payoff.is_builtin() && contract.payoff.pieces().is_proportional() && contract.is_plain() &&
         dividends_until(model, expiry).empty();
}

/// The finite-difference step, as a share of the spot. It balances truncation against rounding in a second difference.
inline constexpr double difference_step = 1e-5;

/// Returns delta and gamma by finite differences of a value that may have kinks and jumps. The value's terms are about
/// as large as `size`, which sets their rounding error.
inline Taylor state_derivatives(FunctionOfOne value_at, double state, double size, const Metric& metric = {},
                                bool is_signed = false) {
  const double magnitude = metric.magnitude(state);
  return differentiate(value_at, state, difference_step * (magnitude > 0 ? magnitude : std::max(size, min_amount)),
                       rounding_error(size), is_signed || state < 0 ? -max_amount : 0);
}

/// Returns rho by finite differences of value_under(bump of the rate).
inline double rate_derivative(FunctionOfOne value_under, double expiry, double rounding) {
  return expiry > 0 ? differentiate(value_under, 0, difference_step / expiry, rounding).slope : 0;
}

/// Returns the value and Greeks on a known path, given value(spot, bump of the rate). is_settled(value) says whether
/// that value is paid at once, in which case theta is zero.
FREEBOUND_COLD inline Sample certain_sample(FunctionRef<double(double, double)> value, const SpotMarket& market,
                                            double spot, double expiry, double scale,
                                            FunctionRef<bool(double value)> is_settled, Wanted wanted,
                                            bool is_signed = false) {
  Sample sample{.value = value(spot, 0)};
  const double size = std::abs(sample.value) + std::abs(spot) + scale;
  sample.unseen_error =
      rounding_error(size) * (1 + std::abs(integral(market.rate, expiry)) + std::abs(integral(market.yield, expiry)));
  if (wanted == Wanted::value) return sample;

  const Taylor by_spot = state_derivatives([&](double at) { return value(at, 0); }, spot, size, {}, is_signed);
  sample.delta = by_spot.slope;
  sample.gamma = by_spot.curvature;
  sample.rho() = rate_derivative([&](double bump) { return value(spot, bump); }, expiry, sample.unseen_error);
  if (!is_finite(sample.delta))
    mark_ending_on_a_kink(sample, expiry);
  else if (expiry > 0 && !is_settled(sample.value))
    sample.theta = theta_from_equation(sample, {spot, expiry, market.rate(0), market.yield(0), 0});
  return sample;
}

inline Sample certain_sample(const OptionTerms& contract, const SpotMarket& model, double spot, Wanted wanted,
                             bool is_signed = false) {
  if (contract.is_knocked_out(spot)) return {.value = contract.barrier.rebate};
  return certain_sample(
      [&](double at, double rate_bump) { return CertainPath(contract, model, at, rate_bump).value(); }, model, spot,
      contract.expiry(), std::abs(scale_of(contract, spot)),
      [&](double value) { return is_exercisable_any_time(contract.exercise) && value == contract.payoff(spot); },
      wanted, is_signed);
}

/// Under a caller's own model, the value is known only if the contract has expired or is knocked out.
template <OneOf<Diffusion, TwoFactor> Model>
bool is_certain(const OptionTerms& contract, const Model& model) {
  return contract.expiry() == 0 || contract.is_knocked_out(start_of(model));
}

template <std::same_as<NormalModel> Model>
bool is_certain(const OptionTerms& contract, const Model& model) {
  return integral_of_square(model.vol, contract.expiry()) == 0 || contract.is_knocked_out(model.spot);
}

/// Returns the market along a known path. A caller's own model has none, and needs none, since its path is known only
/// when no time is left to pass.
template <class Model>
decltype(auto) certain_market([[maybe_unused]] const Model& model) {
  if constexpr (std::derived_from<Model, SpotMarket>)
    return static_cast<const SpotMarket&>(model);
  else
    return no_market();
}

/// When the spot is zero its path is known, but a stochastic rate is still random, and so is the best time to take any
/// cash. The method then takes only a European option.
template <std::derived_from<OptionTerms> Terms, HasShortRate Law>
std::string_view why_out_of_range(const Terms& contract, const SpotModel<Law>& model, const KnownPath& /*method*/) {
  const bool is_paid_at_expiry =
      std::same_as<Terms, OptionTerms> && contract.style() == Style::european && !contract.outer;
  return model.spot > 0 || is_paid_at_expiry || contract.expiry() * model.law.rate.vol == 0
             ? ""
             : "spot is 0, which under a stochastic rate goes only with a European option";
}

template <std::same_as<OptionTerms> Terms, class Model>
ExactPlan plan(const Terms& contract, const Model& model, const KnownPath& /*method*/, Wanted wanted) {
  return certain_sample(contract, certain_market(model), start_of(model), wanted, has_signed_state<Model>);
}

}  // namespace freebound::FREEBOUND_DETAIL
