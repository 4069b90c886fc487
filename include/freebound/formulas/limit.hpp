#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>

#include "freebound/formulas/certain_path.hpp"
#include "freebound/formulas/formula.hpp"
#include "freebound/numerics/differences.hpp"

namespace freebound::detail {

/// Prices the limits in which nothing is left to chance. Every method defers to it there.
struct Limit {};

template <>
inline constexpr std::string_view method_name<Limit> = "limit";

template <class Form, class Law>
bool is_certain(const Claim<Form>& claim, const Dynamics<Law>& model) {
  const double expiry = claim.expiry();
  if (claim.style() == Style::perpetual) return false;
  if (expiry == 0 || model.spot == 0) return true;
  if (model.law.is_still() && integral_of_square(model.vol, expiry) == 0) return true;
  if (claim.is_watched_always() && claim.is_beyond_barrier(model.spot)) return !claim.knocks_in();
  // The value of a share is linear in the spot, so its expected path stands for all.
  return claim.payoff.is_proportional() && claim.is_plain() && dividends_until(model, expiry).empty();
}

/// The share of the spot that balances truncation against rounding in a second difference.
inline constexpr double difference_step = 1e-5;

/// Delta and gamma of a value with kinks and jumps, whose terms are about as large as `size`.
template <std::invocable<double> Function>
Taylor spot_derivatives(const Function& value_at, double spot, double size) {
  return differentiate(value_at, spot, difference_step * (spot > 0 ? spot : std::max(size, min_amount)),
                       rounding_error(size), 0);
}

/// Rho, from the value under a shift in the rate.
template <std::invocable<double> Function>
double rate_derivative(const Function& value_under, double expiry, double noise) {
  return expiry > 0 ? differentiate(value_under, 0, difference_step / expiry, noise).slope : 0;
}

/// A path that ends on a kink or jump has no theta, and no vega unless the option has expired.
template <class Result>
Result on_a_kink(Result result, double expiry) {
  result.theta = unset;
  result.vega = expiry > 0 ? unset : 0;
  return result;
}

template <class Form>
Sample certain_sample(const Claim<Form>& claim, const Equity& model, double spot, Wanted wanted) {
  if (claim.is_watched_always() && !claim.knocks_in() && claim.is_beyond_barrier(spot))
    return {.value = claim.barrier.rebate};
  const auto value = [&](double at, double rate_shift) { return CertainPath(claim, model, at, rate_shift).value(); };
  Sample sample{.value = value(spot, 0)};
  const double size = spot + claim.scale(spot);
  sample.noise = rounding_error(std::abs(sample.value) + size) *
                 (1 + std::abs(integral(model.rate, claim.expiry())) + std::abs(integral(model.yield, claim.expiry())));
  if (wanted == Wanted::value) return sample;

  const Taylor by_spot = spot_derivatives([&](double at) { return value(at, 0); }, spot, std::abs(sample.value) + size);
  sample.delta = by_spot.slope;
  sample.gamma = by_spot.curvature;
  sample.rho = rate_derivative([&](double shift) { return value(spot, shift); }, claim.expiry(), sample.noise);
  if (!is_finite(sample.delta)) return on_a_kink(sample, claim.expiry());
  const bool settled =
      claim.expiry() == 0 || (is_exercisable_any_time(claim.exercise) && sample.value == claim.payoff(spot));
  sample.theta = settled ? 0 : theta_from_equation(sample, {spot, claim.expiry(), model.rate(0), model.yield(0), 0});
  return sample;
}

template <class Form, class Law>
ExactPlan plan(const Claim<Form>& claim, const Dynamics<Law>& model, const Limit& /*method*/, Wanted wanted) {
  return {certain_sample(claim, model, model.spot, wanted)};
}

}  // namespace freebound::detail
