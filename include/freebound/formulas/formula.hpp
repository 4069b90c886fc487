#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <string_view>

#include "freebound/core/method.hpp"
#include "freebound/formulas/barrier.hpp"
#include "freebound/formulas/european.hpp"
#include "freebound/formulas/perpetual.hpp"

namespace freebound {

/// The closed form or Fourier integral, for the contracts that have one.
struct Formula {};

namespace detail {

template <>
inline constexpr std::string_view method_name<Formula> = "formula";

template <class P>
inline constexpr bool may_suit<Formula, Option<P, Bermudan>> = false;
template <class P>
inline constexpr bool may_suit<Formula, Option<P, American>> =
    OneOf<P, DigitalCall, DigitalPut, AssetCall, AssetPut, AnyPayoff>;

/// A result that needs no refinement.
struct ExactPlan {
  static constexpr bool checks_own_bounds = true;  // they are closed forms too

  Sample result;
  double floor = -std::numeric_limits<double>::max();

  [[nodiscard]] Convergence convergence() const { return {.kind = Convergence::exact, .bounds = {floor}}; }
  [[nodiscard]] static double work(std::size_t level) { return level == 0 ? 0 : beyond_reach; }
  [[nodiscard]] Sample sample(std::size_t /*level*/, double /*spare_work*/) const { return result; }
};

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// What rounding can do to a formula whose terms are about as large as `size`.
inline double rounding_error(double size) { return 8 * epsilon * size; }

/// The sizes of a payoff's cash and share terms. A digital also feels the rounding of ln(S/K), divided by the
/// deviation.
inline double size_of_terms(const Legs& payoff, const Flat<double>& market) {
  double size = 0;
  for (const Leg& leg : payoff) {
    size += std::abs(leg.cash) * std::max(1.0, market.discount()) +
            std::abs(leg.shares) * std::max(market.spot, market.prepaid_forward());
    if (leg.side != 0 && payoff.is_digital()) size += (leg.cash + leg.shares * leg.strike) / (8 * market.deviation());
  }
  return size;
}

/// Calls formula(Number{}) with jets if Greeks are wanted, otherwise with plain numbers.
template <class Function>
Sample evaluate(Wanted wanted, Function&& formula) {
  return wanted == Wanted::value ? formula(0.0) : formula(Jet{});
}

inline std::string_view barrier_objection(const Claim<Legs>& claim, const Flat<double>& market) {
  constexpr double max_reflections = 1000;
  const BarrierTerms& terms = claim.barrier;
  if (claim.style() != Style::european || terms.fixings > 0) {
    return "a barrier has a formula only with European exercise and without fixings";
  }
  if (Corridor(terms.lower, terms.upper).reflections(market.deviation()) > max_reflections) {
    return "lower_barrier and upper_barrier are too close for the formula";
  }
  if (terms.knock == Knock::out && terms.rebate > 0 && touch_discriminant(market) <= 0) {
    return "a rebate has no formula at this negative rate";
  }
  return {};
}

inline std::string_view objection(const Claim<Legs>& claim, const Dynamics<Lognormal>& model,
                                  const Formula& /*method*/) {
  if (claim.overlay) return "a compound option has no formula here";
  if (claim.style() == Style::european && !claim.has_barrier())
    return has_lognormal_end(model, claim.expiry()) ? "" : "cash dividends have no formula";
  if (claim.style() == Style::bermudan) return "Bermudan exercise has no formula";
  if (claim.style() == Style::american && !claim.payoff.is_digital())
    return "American exercise has a formula only for digitals";
  if (!is_constant(model, claim.expiry()))
    return "with dividends or curves, only plain European options have a formula";
  const Flat<double> market = flat(model, claim.expiry());
  if (claim.has_barrier()) return barrier_objection(claim, market);
  if (claim.style() == Style::perpetual)
    return claim.payoff.is_vanilla() ? "" : "perpetual exercise has a formula only for calls and puts";
  const double cost_of_waiting = claim.payoff.front().shares == 0 ? market.rate : market.yield;
  return cost_of_waiting >= 0 && touch_discriminant(market) > 0
             ? ""
             : "an American digital has no formula at a negative rate or yield";
}

template <Differentiable Number>
Sample closed_form(const Claim<Legs>& claim, const Equity& model) {
  const Flat<Number> market = averaged<Number>(model, claim.expiry());
  const Leg& leg = claim.payoff.front();
  if (claim.has_barrier()) return sample_of(barrier_option(claim.payoff, claim.barrier, market));
  if (claim.style() == Style::european) return sample_of(european(claim.payoff, market));
  if (claim.style() == Style::perpetual) return perpetual(leg, market);
  Sample sample = sample_of(american_digital(leg, market));
  sample.boundary = leg.strike;
  return sample;
}

inline ExactPlan plan(const Claim<Legs>& claim, const Dynamics<Lognormal>& model, const Formula& /*method*/,
                      Wanted wanted) {
  Flat<double> market = averaged(model, claim.expiry());
  if (claim.style() == Style::perpetual) {
    const Leg& leg = claim.payoff.front();
    const Flat<double> put = as_put(leg, market).market;
    if (!is_perpetual_put_finite(put))
      refuse(leg.side < 0 ? "rate" : "yield", put.rate, "higher: the perpetual option is worth no finite amount");
    market.expiry = 0;
  }
  Sample sample = evaluate(wanted, [&]<class Number>(Number) { return closed_form<Number>(claim, model); });
  sample.noise = rounding_error(size_of_terms(claim.payoff, market) + claim.barrier.rebate);
  if (claim.has_barrier() || claim.style() == Style::american) {
    // Each image is exp(a + b), where a and b can be large and cancel.
    const Corridor corridor(claim.barrier.lower, claim.barrier.upper);
    const double exponent =
        square(market.drift() / market.vol) * market.expiry + std::abs(std::log(market.spot)) / market.deviation();
    sample.noise *= 1 + corridor.reflections(market.deviation()) + exponent;
  }
  return {sample, claim.floor(model.spot)};
}

}  // namespace detail
}  // namespace freebound
