#pragma once

#include <cmath>
#include <string_view>

#include "freebound/contracts/asian.hpp"
#include "freebound/formulas/limit.hpp"
#include "freebound/numerics/quadrature.hpp"

namespace freebound::detail {

inline std::string_view path_objection(const Equity& model, double expiry) {
  return is_constant(model, expiry) ? "" : "an Asian or lookback option takes no dividends and no curves";
}

/// The mean of f(t) over the fixings to come. f must be smooth, and vary no faster than e^(speed t).
template <class Function>
auto mean_over_fixings(const MeanClaim& claim, double speed, Function&& f) -> decltype(f(0.0)) {
  if (claim.fixings == 0) {
    const auto panels = static_cast<std::size_t>(std::min(std::abs(speed) * claim.expiry / 2, 1e3)) + 1;
    return integrate([&](double share) { return f(share * claim.expiry); }, 0, 1, panels);
  }
  decltype(f(0.0)) sum = 0.0;
  for (int k = 0; k < claim.fixings; ++k) sum += f(claim.fixing_time(k));
  return sum * (1.0 / claim.fixings);
}

/// The expected arithmetic mean of the fixings to come, as a multiple of the spot.
template <Differentiable Number>
Number forward_mean(const MeanClaim& claim, const Number& growth) {
  return mean_over_fixings(claim, value_of(growth), [&](double time) { return exp(growth * time); });
}

/// The mean at expiry is e^(m + d Z) in the geometric case; these are m and d^2.
template <Differentiable Number>
std::pair<Number, Number> geometric_law(const MeanClaim& claim, const Flat<Number>& market) {
  const double weight = 1 - claim.past_weight;
  double overlap = claim.expiry / 3;  // the mean of min(t_i, t_j)
  if (claim.fixings > 0) {
    overlap = 0;
    for (int k = 0; k < claim.fixings; ++k)
      overlap += claim.fixing_time(k) * (2.0 * (claim.fixings - k) - 1) / claim.fixings / claim.fixings;
  }
  const double mean_time = mean_over_fixings(claim, 0, [](double time) { return time; });
  return {claim.past_weight * std::log(claim.past_mean) + weight * (log(market.spot) + market.drift() * mean_time),
          square(weight * market.vol) * overlap};
}

/// Whether the option is sure to end on one side of its strike.
inline bool is_certain(const MeanClaim& claim, const Dynamics<Lognormal>& model) {
  if (!is_constant(model, claim.expiry)) return false;
  if (claim.expiry == 0 || model.spot == 0 || model.vol(0) == 0 || claim.past_weight == 1 || claim.strike == 0)
    return true;
  if (claim.mean == Mean::geometric) return claim.past_mean == 0;
  // A fixing today is known too.
  return claim.remaining_strike() <= (claim.fixings > 0 && *claim.next_fixing == 0 ? model.spot / claim.fixings : 0);
}

/// The geometric closed form, and for either mean the value where it is certain.
template <Differentiable Number>
Sample asian_closed_form(const MeanClaim& claim, const Dynamics<Lognormal>& model) {
  const Flat<Number> market = flat<Number>(model, claim.expiry);
  const double side = claim.side();
  Number forward = claim.past_weight * claim.past_mean;
  Number variance = 0.0;
  if (claim.mean == Mean::arithmetic) {
    forward += (1 - claim.past_weight) * market.spot * forward_mean<Number>(claim, market.rate - market.yield);
  } else if (claim.past_weight < 1) {
    const auto law = geometric_law(claim, market);
    variance = law.second;
    forward = model.spot > 0 && claim.past_mean > 0 ? exp(law.first + 0.5 * variance) : 0.0;
  }
  Number value = side * (forward - claim.strike);
  if (!is_certain(claim, model))
    value = leg_value<Number>(side, -side * claim.strike, side * forward, log(forward / claim.strike), sqrt(variance));
  Sample sample = sample_of(value_of(value) > 0 ? market.discount() * value : Number(0.0));
  // Time passing at a fixed spot also adds that spot to a continuous mean, which the pricing equation allows for.
  sample.theta = claim.expiry > 0 ? theta_from_equation(sample, flat(model, claim.expiry)) : 0;
  sample.noise =
      rounding_error((2 + claim.fixings / 8.0) * (value_of(forward) + claim.strike) * value_of(market.discount()));
  if (is_certain(claim, model) && std::abs(value_of(value)) <= sample.noise && sample_of(forward).delta > 0) {
    sample.delta = unset;
    sample.gamma = std::numeric_limits<double>::infinity();
    sample.rho = claim.expiry > 0 ? unset : 0;
    return on_a_kink(sample, claim.expiry);
  }
  return sample;
}

inline std::string_view objection(const MeanClaim& claim, const Dynamics<Lognormal>& model, const Formula& /*method*/) {
  return claim.mean == Mean::geometric ? path_objection(model, claim.expiry) : "an arithmetic mean has no formula";
}

template <OneOf<Formula, Limit> Method>
ExactPlan plan(const MeanClaim& claim, const Dynamics<Lognormal>& model, const Method& /*method*/, Wanted wanted) {
  return {evaluate(wanted, [&]<class Number>(Number) { return asian_closed_form<Number>(claim, model); })};
}

}  // namespace freebound::detail
