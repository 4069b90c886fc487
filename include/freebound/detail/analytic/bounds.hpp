#pragma once

// Lower and upper bounds on an option's price. They cost far less than a numerical solve and are independent of it, so
// the engine uses them to check a method's result.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/analytic/formula_plan.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The most that one unit can be worth today if it is paid by `expiry`, and discounted along the curve.
inline double largest_discount(const Curve& curve, double expiry) {
  return std::exp(integral_of_positive_part(curve, expiry, -1));
}

/// An upper bound under any model of the spot: no contract is worth more than the cash and the shares that it can pay,
/// each taken at the best time.
FREEBOUND_NOINLINE inline double most_paid(const OptionTerms& contract, const SpotMarket& market) {
  double cash = contract.barrier.rebate + (contract.outer ? contract.outer->strike : 0);
  double shares = 0;
  for (const LinearPiece& piece : contract.payoff.pieces()) {
    cash += std::max(piece.cash, 0.0);
    shares += std::max(piece.shares, 0.0);
  }
  return (cash > 0 ? cash * largest_discount(market.rate, contract.expiry()) : 0) +
         (shares > 0 ? shares * market.spot * largest_discount(market.yield, contract.expiry()) : 0);
}

/// An American call or put is worth no more than the perpetual option, and no less than the strategy of exercising at
/// the perpetual option's boundary.
inline Bounds perpetual_bounds(const LinearPiece& piece, const Flat<double>& market) {
  // This is the largest drift, in standard deviations, for which the formulas' relative error is below 1e-8.
  constexpr double steepest = 1e3;
  constexpr double rounding = 1e-8;
  const auto [put, strike] = as_put(piece, market);
  if (put.rate <= 0 || !(std::abs(put.drift()) * put.expiry < steepest * put.deviation())) return {};
  const double power = perpetual_power(put, -1);
  const double boundary = strike * power / (power - 1);
  if (!(boundary > 0 && put.spot > boundary)) return {};
  return {(1 - rounding) * (strike - boundary) * value_of_touch(Corridor(boundary, {}), put),
          (1 + rounding) * perpetual(piece, market).value};
}

/// A close lower bound on a European call or put with cash dividends.
///
/// A holder who exercises whenever the share's total return passes some threshold does no better than one who sees the
/// spot. If the spot could go below zero, that holder's value would be a sum of terms like those of Black's formula:
/// one for the share, one for the strike and one for each dividend. The spot's floor at zero only adds to a call. From
/// a put it takes no more than the value of a put on the share that is struck at the sum of the dividends.
FREEBOUND_NOINLINE inline double least_european(const LinearPiece& piece, const SpotMarket& market, double expiry) {
  const Span<const Dividend> dividends = dividends_until(market, expiry);
  const double variance = integral_of_square(market.vol, expiry);
  const double deviation = std::sqrt(variance);
  // For each dividend, `paid` holds its cash, as shares delivered at expiry and valued today, and the fraction of the
  // variance that comes after it.
  Array<std::array<double, 2>> paid(dividends.size());
  double kept = std::exp(-integral(market.yield, expiry));
  double early = 0;
  double all = 0;
  for (std::size_t k = dividends.size(); k-- > 0;) {
    const double time = std::min(dividends[k].time, expiry);
    paid[k] = {dividends[k].cash * kept * std::exp(-market.growth_until(time)),
               1 - integral_of_square(market.vol, time) / variance};
    kept *= 1 - dividends[k].share;
    early += paid[k][0] * paid[k][1];
    all += paid[k][0];
  }
  const double share = market.spot * kept;
  const double strike = piece.strike * std::exp(-integral(market.rate, expiry));
  // Any threshold gives a bound. The best is close to the one found by taking early dividends off the spot and adding
  // late ones to the strike.
  const double d2 = std::log(std::max(share - early, min_amount) / (strike + all - early)) / deviation - deviation / 2;
  double sum = share * normal_cdf(piece.side * (d2 + deviation)) - strike * normal_cdf(piece.side * d2);
  for (const auto& [worth, to_come] : paid) sum -= worth * normal_cdf(piece.side * (d2 + to_come * deviation));
  const double floor_worth = piece.side > 0 ? 0 : piece_value(-1, all, -share, std::log(share / all), deviation);
  return piece.side * sum - floor_worth - rounding_error(share + strike + all);
}

/// Returns the bounds on a contract that follow from `held`, the bounds on the plain European option with the same
/// payoff. The plain European itself gets none, since they would replace the result of the method that was asked for. A
/// rebate is worth no more than `most_rebate`.
inline Bounds beside_european(const OptionTerms& contract, const Bounds& held, double most_rebate, bool is_signed) {
  if (!contract.has_barrier()) return contract.style() == Style::european ? Bounds{} : Bounds{.low = held.low};
  const bool only_loses_paths = contract.style() == Style::european && contract.lower_bound(0, is_signed) >= 0;
  return only_loses_paths ? Bounds{.high = held.high + most_rebate} : Bounds{};
}

template <class Law>
Bounds cheap_bounds(const OptionTerms& contract, const SpotModel<Law>& model) {
  if (!contract.payoff.is_builtin() || HasShortRate<Law>) return {};
  Bounds bounds{.high = most_paid(contract, model)};
  if constexpr (std::same_as<Law, Lognormal>) {
    if (contract.outer || contract.style() == Style::perpetual) return bounds;
    const LinearPiece& piece = contract.payoff.pieces().front();
    if (!has_lognormal_end(model, contract.expiry())) {
      if (!contract.payoff.is_vanilla() || contract.has_barrier()) return bounds;
      return bounds.within({.low = least_european(piece, model, contract.expiry())});
    }
    const Flat<double> market = averaged(model, contract.expiry());
    const double held = european(contract.payoff.pieces(), market);
    const double rounding = rounding_error(size_of_terms(contract.payoff.pieces(), market));
    const double rebate = contract.barrier.rebate;
    bounds = bounds.within(beside_european(contract, {held - rounding, held + rounding},
                                           rebate > 0 ? rebate * largest_discount(model.rate, contract.expiry()) : 0,
                                           false));
    if (contract.style() == Style::american && contract.is_plain() && contract.payoff.is_vanilla() &&
        is_constant(model, contract.expiry()))
      bounds = bounds.within(perpetual_bounds(piece, market));
  }
  return bounds;
}

}  // namespace freebound::FREEBOUND_DETAIL
