#pragma once

// The Formula method for one option under Black-Scholes. It chooses among the closed forms for European, barrier,
// perpetual and American digital options, and estimates their rounding error. The other closed forms share ExactPlan,
// which presents a finished result to the engine as if it were a method with a single mesh.

#include <algorithm>
#include <cmath>
#include <limits>
#include <string_view>

#include "freebound/detail/analytic/barrier.hpp"
#include "freebound/detail/analytic/european.hpp"
#include "freebound/detail/analytic/perpetual.hpp"
#include "freebound/methods/formula.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A result that needs no refinement. `floor` is a lower bound on the price.
class ExactPlan : public Plan {
 public:
  ExactPlan(const Sample& sample = {}, double floor = -std::numeric_limits<double>::max())
      : result(sample), floor_(floor) {}

  [[nodiscard]] Convergence convergence() const final { return {.kind = Convergence::exact, .bounds = {floor_}}; }
  [[nodiscard]] bool checks_own_bounds() const final { return true; }  // The cheap bounds are closed forms too.
  [[nodiscard]] double work(std::size_t level) const final { return level == 0 ? 0 : unaffordable; }
  Sample sample(std::size_t /*level*/, double /*spare_work*/) final { return result; }

  Sample result;

 private:
  double floor_;
};

/// Returns the total size of a payoff's cash and share terms, from which the rounding error is estimated. A digital is
/// also sensitive to the rounding of ln(S/K), divided by vol sqrt(T).
inline double size_of_terms(const PiecewiseLinear& payoff, const Flat<double>& market) {
  double size = 0;
  for (const LinearPiece& piece : payoff) {
    size += std::abs(piece.cash) * std::max(1.0, market.discount()) +
            std::abs(piece.shares) * std::max(market.spot, market.prepaid_forward());
    if (piece.side != 0 && payoff.is_digital())
      size += (piece.cash + piece.shares * piece.strike) / (8 * market.deviation());
  }
  return size;
}

/// Calls formula(Number{}). Number is a Jet, which carries derivatives, if more than the value is wanted, and otherwise
/// a double.
template <class Function>
Sample evaluate(Wanted wanted, Function&& formula) {
  return wanted == Wanted::value ? formula(0.0) : formula(Jet{});
}

inline std::string_view why_no_barrier_formula(const OptionTerms& contract, const Flat<double>& market) {
  constexpr double max_reflections = 1000;
  const BarrierTerms& terms = contract.barrier;
  if (Corridor(terms.lower, terms.upper).reflections(market.deviation()) > max_reflections) {
    return "lower_barrier and upper_barrier are too close for the formula";
  }
  if (terms.knock == Knock::out && terms.rebate > 0 && touch_discriminant(market) <= 0) {
    return "a rebate has no formula at this negative rate";
  }
  return {};
}

inline std::string_view why_out_of_range(const OptionTerms& contract, const SpotModel<Lognormal>& model,
                                         const Formula& /*method*/) {
  if (contract.style() != Style::american && !contract.has_barrier()) return {};
  const Flat<double> market = flat(model, contract.expiry());
  if (contract.has_barrier()) return why_no_barrier_formula(contract, market);
  const double cost_of_waiting = contract.payoff.pieces().front().shares == 0 ? market.rate : market.yield;
  return cost_of_waiting >= 0 && touch_discriminant(market) > 0
             ? ""
             : "an American digital has no formula at a negative rate or yield";
}

template <Differentiable Number>
Sample closed_form(const OptionTerms& contract, const SpotMarket& model) {
  const Flat<Number> market = averaged<Number>(model, contract.expiry());
  const LinearPiece& piece = contract.payoff.pieces().front();
  if (contract.has_barrier()) return sample_of(barrier_option(contract.payoff.pieces(), contract.barrier, market));
  if (contract.style() == Style::european) return sample_of(european(contract.payoff.pieces(), market));
  if (contract.style() == Style::perpetual) return perpetual(piece, market);
  Sample sample = sample_of(american_digital(piece, market));
  sample.boundary = piece.strike;
  return sample;
}

inline ExactPlan plan(const OptionTerms& contract, const SpotModel<Lognormal>& model, const Formula& /*method*/,
                      Wanted wanted) {
  Flat<double> market = averaged(model, contract.expiry());
  if (contract.style() == Style::perpetual) {
    const LinearPiece& piece = contract.payoff.pieces().front();
    const Flat<double> put = as_put(piece, market).market;
    if (!is_perpetual_put_finite(put))
      refuse(piece.side < 0 ? "rate" : "yield", put.rate, "higher: the perpetual option is worth no finite amount");
    market.expiry = 0;
  }
  Sample sample = evaluate(wanted, [&]<class Number>(Number) { return closed_form<Number>(contract, model); });
  sample.unseen_error = rounding_error(size_of_terms(contract.payoff.pieces(), market) + contract.barrier.rebate);
  if (contract.has_barrier() || contract.style() == Style::american) {
    // Each term of the method of images is exp(a + b), where a and b can be large and cancel.
    const Corridor corridor(contract.barrier.lower, contract.barrier.upper);
    const double exponent =
        square(market.drift() / market.vol) * market.expiry + std::abs(std::log(market.spot)) / market.deviation();
    sample.unseen_error *= 1 + corridor.reflections(market.deviation()) + exponent;
  }
  return {sample, contract.lower_bound(model.spot)};
}

}  // namespace freebound::FREEBOUND_DETAIL
