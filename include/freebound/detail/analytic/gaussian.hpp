#pragma once

// Closed forms for European options under the models, other than Black-Scholes, whose state at expiry is normal or
// lognormal. Escrowed dividends and a Hull-White rate reduce to Black's formula, and the normal model has Bachelier's.

#include <cmath>
#include <concepts>
#include <string_view>

#include "freebound/detail/analytic/escrow.hpp"
#include "freebound/detail/analytic/formula_plan.hpp"
#include "freebound/models/bachelier.hpp"
#include "freebound/models/hull_white.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Returns the constant coefficients under which Black's formula gives a European option's value. With escrowed
/// dividends, the spot is reduced by their value today.
template <Differentiable Number>
Flat<Number> black_market(const SpotModel<Escrow>& model, double expiry) {
  Flat<Number> market = averaged<Number>(model, expiry);
  market.spot =
      market.spot * (1 - EscrowAccount(model, expiry).worth_today<Number>() / variable<Number>(model.spot, along_spot));
  return market;
}

/// Returns Black's coefficients under a Hull-White rate. The forward is the stock divided by a bond, so its logarithm
/// has the variance Int (vol^2 + 2 rho vol eta B + eta^2 B^2) dt, where eta is the rate's vol and B the bond's
/// duration.
template <Differentiable Number, std::same_as<RandomRate> Law>
Flat<Number> black_market(const SpotModel<Law>& model, double expiry) {
  const GaussianRate& rate = model.law.rate;
  const Number elapsed = variable<Number>(0, along_time);
  Number cross = rate.summed_duration(expiry) * variable<Number>(model.vol(0), along_vol) -
                 model.vol(0) * rate.duration(expiry) * elapsed;
  for (const Curve::Step& step : model.vol.steps()) {
    if (step.until < expiry) cross += (model.vol(step.until) - step.value) * rate.summed_duration(expiry - step.until);
  }
  Flat<Number> market = forward_market<Number>(model, expiry);
  const Number added = 2 * rate.correlation * rate.vol * cross + rate.variance_of_interest(expiry) -
                       2 * rate.convexity(expiry) * elapsed;
  market.vol = sqrt(square(market.vol) + added / market.expiry);
  return market;
}

template <OneOf<Escrow, RandomRate> Law>
ExactPlan plan(const OptionTerms& contract, const SpotModel<Law>& model, const Formula& /*method*/, Wanted wanted) {
  const PiecewiseLinear& payoff = contract.payoff.pieces();
  Sample sample = evaluate(wanted, [&]<class Number>(Number) {
    return sample_of(european(payoff, black_market<Number>(model, contract.expiry())));
  });
  sample.unseen_error =
      4 * rounding_error(model.spot + size_of_terms(payoff, black_market<double>(model, contract.expiry())));
  return {sample, contract.lower_bound(model.spot)};
}

/// Bachelier's formula. With the discount factor D, and the standard deviation s of the forward F at expiry, each piece
/// of the payoff is worth
///
///     D ((cash + shares F) N(d) + side shares s n(d)),      d = side (F - K) / s.
template <Differentiable Number>
Number normal_european(const PiecewiseLinear& payoff, const Flat<Number>& market) {
  const Number deviation = market.deviation();
  Number sum = 0.0;
  for (const LinearPiece& piece : payoff) {
    const Number paid = piece.cash + piece.shares * market.spot;
    const Number d = piece.side * (market.spot - piece.strike) / deviation;
    sum += piece.side == 0 ? paid : paid * normal_cdf(d) + piece.side * piece.shares * deviation * normal_pdf(d);
  }
  return market.discount() * sum;
}

template <std::same_as<NormalModel> Model>
ExactPlan plan(const OptionTerms& contract, const Model& model, const Formula& /*method*/, Wanted wanted) {
  const PiecewiseLinear& payoff = contract.payoff.pieces();
  Sample sample = evaluate(wanted, [&]<class Number>(Number) {
    return sample_of(normal_european(payoff, averaged<Number>(model, contract.expiry())));
  });
  const Flat<double> market = averaged(model, contract.expiry());
  double size = 0;
  for (const LinearPiece& piece : payoff)
    size += std::abs(piece.cash) + std::abs(piece.shares) * (std::abs(market.spot) + market.deviation());
  sample.unseen_error = rounding_error(2 * size * market.discount());
  return {sample, contract.lower_bound(model.spot, true)};
}

}  // namespace freebound::FREEBOUND_DETAIL
