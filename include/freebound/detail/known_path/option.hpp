#pragma once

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

template <class Law>
bool is_certain(const OptionTerms& contract, const SpotModel<Law>& model) {
  const double expiry = contract.expiry();
  if (contract.style() == Style::perpetual) return false;
  if (expiry == 0 || model.spot == 0) return true;
  if (model.law.adds_no_randomness() && integral_of_square(model.vol, expiry) == 0) return true;
  if (contract.is_hit_today(model.spot)) return !contract.knocks_in();
  // The value of a share is linear in the spot, so its expected path stands for all.
  return contract.payoff.is_builtin() && contract.payoff.pieces().is_proportional() && contract.is_plain() &&
         dividends_until(model, expiry).empty();
}

/// The share of the spot that balances truncation against rounding in a second difference.
inline constexpr double difference_step = 1e-5;

/// Delta and gamma of a value with kinks and jumps, whose terms are about as large as `size`.
inline Taylor state_derivatives(FunctionOfOne value_at, double state, double size, const Metric& metric = {},
                                bool is_signed = false) {
  const double magnitude = metric.magnitude(state);
  return differentiate(value_at, state, difference_step * (magnitude > 0 ? magnitude : std::max(size, min_amount)),
                       rounding_error(size), is_signed || state < 0 ? -max_amount : 0);
}

/// Rho, from the value under a bump of the rate.
inline double rate_derivative(FunctionOfOne value_under, double expiry, double rounding) {
  return expiry > 0 ? differentiate(value_under, 0, difference_step / expiry, rounding).slope : 0;
}

/// The value and Greeks on a known path, from value(spot, bump of the rate). `is_settled` says that it is paid at once.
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

/// A caller's model leaves something to chance until the contract has expired or is knocked out.
template <OneOf<Diffusion, TwoFactor> Model>
bool is_certain(const OptionTerms& contract, const Model& model) {
  return contract.expiry() == 0 || contract.is_knocked_out(start_of(model));
}

template <std::same_as<NormalModel> Model>
bool is_certain(const OptionTerms& contract, const Model& model) {
  return integral_of_square(model.vol, contract.expiry()) == 0 || contract.is_knocked_out(model.spot);
}

/// The market along a known path. Under a caller's model no time passes on it.
template <class Model>
decltype(auto) certain_market([[maybe_unused]] const Model& model) {
  if constexpr (std::derived_from<Model, SpotMarket>)
    return static_cast<const SpotMarket&>(model);
  else
    return no_market();
}

/// A worthless stock leaves a stochastic rate to chance, and with it the best time to take any cash.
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
  return certain_sample(contract, certain_market(model), start_of(model), wanted, std::same_as<Model, NormalModel>);
}

}  // namespace freebound::FREEBOUND_DETAIL
