#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>

#include "freebound/formulas/certain_path.hpp"
#include "freebound/formulas/formula.hpp"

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

  constexpr double relative_step = 1e-5;  // balances truncation against rounding in a second difference
  const double step = relative_step * (spot > 0 ? spot : std::max(size, min_amount));
  const double centre = std::max(spot, step);
  const double below = value(centre - step, 0);
  const double above = value(centre + step, 0);
  const double bend = above - 2 * value(centre, 0) + below;
  sample.delta = (above - below) / (2 * step);
  sample.gamma = std::abs(bend) > sample.noise ? bend / square(step) : 0;
  sample.rho = (value(spot, shift_size) - value(spot, -shift_size)) / (2 * shift_size);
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
