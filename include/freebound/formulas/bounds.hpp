#pragma once

// Bounds that cost far less than a solve, and share nothing with one.

#include <algorithm>
#include <cmath>

#include "freebound/formulas/formula.hpp"

namespace freebound::detail {

/// The most that one unit can be worth today if it is paid by `expiry`, and discounted along the curve.
inline double largest_discount(const Curve& curve, double expiry) {
  return std::exp(integral(curve, expiry, [](double rate) { return std::max(-rate, 0.0); }));
}

/// Under any law, no claim is worth more than its cash and its shares, each taken at the best time.
inline double most_paid(const Claim<Legs>& claim, const Equity& market) {
  double cash = claim.barrier.rebate + (claim.overlay ? claim.overlay->strike : 0);
  double shares = 0;
  for (const Leg& leg : claim.payoff) {
    cash += std::max(leg.cash, 0.0);
    shares += std::max(leg.shares, 0.0);
  }
  return (cash > 0 ? cash * largest_discount(market.rate, claim.expiry()) : 0) +
         (shares > 0 ? shares * market.spot * largest_discount(market.yield, claim.expiry()) : 0);
}

/// An American call or put is worth no more than the perpetual one, and no less than exercise at that one's boundary.
inline Bounds perpetual_bounds(const Leg& leg, const Flat<double>& market) {
  constexpr double steepest = 1e3;  // deviations of drift; up to there the formulas lose under a share of 1e-8
  constexpr double rounding = 1e-8;
  const auto [put, strike] = as_put(leg, market);
  if (put.rate <= 0 || !(std::abs(put.drift()) * put.expiry < steepest * put.deviation())) return {};
  const double power = perpetual_power(put, -1);
  const double boundary = strike * power / (power - 1);
  if (!(boundary > 0 && put.spot > boundary)) return {};
  return {(1 - rounding) * (strike - boundary) * value_of_touch(Corridor(boundary, {}), put),
          (1 + rounding) * perpetual(leg, market).value};
}

/// No bound is the price itself, which would stand in for the method that was asked for.
template <class Law>
Bounds cheap_bounds(const Claim<Legs>& claim, const Dynamics<Law>& model) {
  Bounds bounds{.high = most_paid(claim, model)};
  if constexpr (std::same_as<Law, Lognormal>) {
    if (claim.overlay || claim.style() == Style::perpetual || !has_lognormal_end(model, claim.expiry())) return bounds;
    const Flat<double> market = averaged(model, claim.expiry());
    const double held = european(claim.payoff, market);
    const double rounding = rounding_error(size_of_terms(claim.payoff, market));
    if (claim.has_barrier()) {
      if (claim.style() != Style::european || !claim.payoff.is_never_negative()) return bounds;
      return bounds.within(
          {.high = held + rounding + claim.barrier.rebate * largest_discount(model.rate, claim.expiry())});
    }
    if (claim.style() != Style::european) bounds = bounds.within({.low = held - rounding});
    if (claim.style() == Style::american && claim.payoff.is_vanilla() && is_constant(model, claim.expiry()))
      bounds = bounds.within(perpetual_bounds(claim.payoff.front(), market));
  }
  return bounds;
}

}  // namespace freebound::detail
