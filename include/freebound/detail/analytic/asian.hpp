#pragma once

// Closed forms for Asian options: on a geometric mean, and on either mean if the payout is linear in the fixings.
//
// The geometric mean of a lognormal spot is lognormal, so Black's formula prices it. If w(t) is the share of the mean
// that is still to be fixed at t, the logarithm of the geometric mean is normal, with
//
//     mean = ln S + Int w drift dt,      variance = Int w^2 vol^2 dt.

#include <cmath>
#include <string_view>

#include "freebound/contracts/asian.hpp"
#include "freebound/detail/analytic/formula_plan.hpp"
#include "freebound/detail/analytic/forward_mean.hpp"
#include "freebound/detail/numerics/quadrature.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Returns the mean and the variance of the logarithm of the geometric mean at expiry.
template <Differentiable Number>
std::pair<Number, Number> geometric_law(const AsianTerms& contract, const SpotMarket& market) {
  const Array<EventTime> dates = schedule(contract, market);
  const Array<double> counts = fixings_by_date(contract, dates);
  const Number rate_bump = market.is_future ? Number(0.0) : variable<Number>(0, along_rate);
  Number mean = log(variable<Number>(market.spot, along_spot));
  Number variance = 0.0;
  double left = contract.fixings - counts[0];
  for (std::size_t k = 1; k < dates.size(); left -= counts[k++]) {
    const auto share_left = [&](double time) {
      return contract.fixings > 0 ? left / contract.fixings : 1 - time / contract.expiry;
    };
    const double early = share_left(dates[k - 1].time);
    const double late = share_left(dates[k].time);
    const double span = dates[k].time - dates[k - 1].time;
    const double middle = dates[k].time - span / 2;
    const Number squared_vol = square(variable<Number>(market.vol(middle), along_vol));
    mean += (market.growth(middle) + rate_bump - 0.5 * squared_vol) * (span * (early + late) / 2);
    variance += squared_vol * (span * (early * early + early * late + late * late) / 3);
    for (const Dividend& dividend : dates[k].dividends) mean += late * std::log1p(-dividend.share);
  }
  const double weight = 1 - contract.past_weight;
  return {contract.past_weight * std::log(contract.past_mean) + weight * mean, square(weight) * variance};
}

/// Whether the payout is linear in the fixings and the last spot on every possible path. The expected path then gives
/// the value.
inline bool is_certain(const AsianTerms& contract, const SpotModel<Lognormal>& model) {
  const double horizon = contract.horizon();
  const bool is_all_fixed = contract.past_weight == 1;
  if (contract.mean == Mean::geometric && !is_all_fixed && !has_lognormal_end(model, horizon)) return false;
  if (model.spot == 0 || integral_of_square(model.vol, horizon) == 0) return true;
  if (contract.is_floating) {
    const bool fixes_at_expiry = contract.fixings > 0 && contract.fixing_times.front() >= horizon * (1 - same_date);
    return contract.past_weight * contract.past_mean == 0 && (fixes_at_expiry || is_all_fixed);
  }
  if (is_all_fixed || contract.strike == 0) return true;
  if (contract.mean == Mean::geometric) return contract.past_mean == 0;
  // The exercise is certain if the known fixings already reach the strike. A fixing today counts as known.
  return contract.remaining_strike() <=
         (contract.fixings > 0 && contract.fixing_times.front() == 0 ? model.spot / contract.fixings : 0);
}

/// Bounds the error from assuming, as the expected path does, that every cash dividend is paid in full even when the
/// spot is too low to pay it.
inline double unpaid_dividends(const SpotMarket& market, double horizon) {
  const double deviation = std::sqrt(integral_of_square(market.vol, horizon));
  const double cash = cash_until(market, horizon);
  if (cash * deviation * market.spot == 0) return 0;
  const auto size = [](double rate) { return std::abs(rate); };
  const double travel = integral(market.rate, horizon, size) + integral(market.yield, horizon, size);
  const double distance = std::log(averaged(market, horizon).spot / cash) - travel - square(deviation) / 2;
  return 2 * normal_cdf(-distance / deviation) * cash * std::exp(travel);
}

/// Prices an option on a geometric mean, or an option on either mean for which is_certain holds.
template <Differentiable Number>
Sample asian_closed_form(const AsianTerms& contract, const SpotModel<Lognormal>& model) {
  const Number discount = averaged<Number>(model, contract.expiry).discount();
  const double side = contract.side();
  Number forward = contract.past_weight * contract.past_mean;
  Number strike = contract.strike;
  Number variance = 0.0;
  if (contract.mean == Mean::arithmetic) {
    const ForwardMean<Number> path(contract, model, variable<Number>(model.spot, along_spot),
                                   variable<Number>(0, along_rate), true);
    forward += (1 - contract.past_weight) * path.mean();
    if (contract.is_floating) strike = std::exchange(forward, path.last_spot());
  } else if (contract.past_weight < 1) {
    const auto law = geometric_law<Number>(contract, model);
    variance = law.second;
    forward = model.spot > 0 && contract.past_mean > 0 ? exp(law.first + 0.5 * variance) : 0.0;
  }
  const bool certain = is_certain(contract, model);
  Number value = side * (forward - strike);
  if (!certain)
    value = piece_value<Number>(side, -side * strike, side * forward, log(forward / strike), sqrt(variance));
  Sample sample = sample_of(value_of(value) > 0 ? discount * value : Number(0.0));
  // Theta comes from the pricing equation, which allows for the spot being added to a continuous mean as time passes.
  sample.theta = contract.expiry > 0 ? theta_from_equation(sample, flat(model, contract.expiry)) : 0;
  sample.unseen_error = rounding_error((2 + contract.fixings / 2.0) * value_of((forward + strike) * discount));
  if (certain && std::abs(value_of(value)) <= sample.unseen_error && sample_of(value).delta != 0) {
    sample.delta = unset;
    sample.gamma = infinite;
    sample.rho() = contract.expiry > 0 ? unset : 0;
    mark_ending_on_a_kink(sample, contract.expiry);
  }
  if (sample.value > 0 && (contract.is_floating || contract.past_weight < 1))
    sample.unseen_error += value_of(discount) * unpaid_dividends(model, contract.horizon());
  return sample;
}

template <std::same_as<AsianTerms> Terms>
ExactPlan plan(const Terms& contract, const SpotModel<Lognormal>& model, const Formula& /*method*/, Wanted wanted) {
  return {evaluate(wanted, [&]<class Number>(Number) { return asian_closed_form<Number>(contract, model); })};
}

}  // namespace freebound::FREEBOUND_DETAIL
