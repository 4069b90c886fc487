#pragma once

// Reduces an American call or put under constant coefficients to a "unit put", a put with a strike of one. The integral
// equation and the front methods solve only that put. By scaling and put-call symmetry,
//
//     put(S, K, r, q) = K unit_put(S/K, r, q),      call(S, K, r, q) = S unit_put(K/S, q, r).
//
// The unit put's spot is called the moneyness, and its premium is the American value less the European.

#include <string_view>

#include "freebound/detail/analytic/formula_plan.hpp"
#include "freebound/detail/analytic/perpetual.hpp"
#include "freebound/detail/numerics/elementary.hpp"
#include "freebound/detail/numerics/interpolation.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The parameters on which a unit put's exercise boundary depends. Real is a double, or a SIMD pack of several puts.
template <Lanes Real>
struct UnitPut {
  Real rate, yield, vol, expiry;

  bool operator==(const UnitPut&) const = default;

  /// The boundary at expiry, min(1, r/q).
  [[nodiscard]] Real start() const { return select(yield > rate, rate / max(yield, min_amount), 1.0); }
  [[nodiscard]] Real drift() const { return rate - yield - 0.5 * vol * vol; }

  /// The rate at which the boundary approaches the perpetual put's, as the time to expiry grows.
  [[nodiscard]] Real settling_rate() const { return rate + 0.5 * square(drift() / vol); }

  /// The perpetual put decays like S^-power.
  [[nodiscard]] Real power() const {
    const Real sum = abs(drift()) + vol * sqrt(2.0 * settling_rate());
    return max(select(drift() > 0.0, sum / (vol * vol), 2.0 * rate / max(sum, min_amount)), min_amount);
  }

  /// The furthest that the boundary can fall in ln S, which is ln(start / perpetual boundary).
  [[nodiscard]] Real deepest() const { return max(log(start() * (1.0 + 1.0 / power())), 1e-15); }

  /// An upper bound on the value at the moneyness x. No put is worth more than the perpetual one, which is worth at
  /// most (1 - B) (x / B)^-power for its boundary B, and at most 1.
  [[nodiscard]] Real perpetual(const Real& moneyness) const {
    const Real p = power();
    return min(exp(-p * log(moneyness * (1.0 + 1.0 / p))) / (1.0 + p), 1.0);
  }

  /// An upper bound on the premium, since exercise earns at most r - min(q, 0) a year.
  [[nodiscard]] Real premium_ceiling() const { return (rate + max(-yield, 0.0)) * expiry; }
};

/// A call or put expressed as a unit put. Its value is size() times the unit put's value at moneyness().
struct Reduced {
  UnitPut<double> put;
  double side;  ///< 1 for a call, -1 for a put
  double spot, strike;
  bool is_future;

  Reduced(const OptionTerms& contract, const SpotMarket& model)
      : side(contract.payoff.pieces().front().side),
        spot(model.spot),
        strike(contract.payoff.pieces().front().strike),
        is_future(model.is_future) {
    const Flat<double> market = as_put(contract.payoff.pieces().front(), flat(model, contract.expiry())).market;
    put = {market.rate, market.yield, market.vol, market.expiry};
  }

  [[nodiscard]] double size() const { return side < 0 ? strike : spot; }
  [[nodiscard]] double moneyness() const { return side < 0 ? spot / strike : strike / spot; }
  [[nodiscard]] double intrinsic() const { return std::max(side * (spot - strike), 0.0); }
  [[nodiscard]] double critical_spot(double unit_boundary) const {
    return side < 0 ? strike * unit_boundary : strike / unit_boundary;
  }
  [[nodiscard]] bool is_ever_exercised() const { return put_boundary_count(put.rate, put.yield) > 0; }

  /// An option that is never exercised early is priced by its formula, whatever method was named.
  [[nodiscard]] std::string_view method() const { return is_ever_exercised() ? "" : method_name<Formula>; }
  [[nodiscard]] double length_scale() const { return spot * std::min(put.vol * std::sqrt(put.expiry), 1.0); }

  /// Moves a unit put's rate and yield as a bump of the option's own rate does.
  void bump_rates(double& rate, double& yield, double bump) const {
    if (side < 0 || is_future) rate += bump;
    if (side > 0 || is_future) yield += bump;
  }

  /// Returns this option at another spot, `time` years from now.
  [[nodiscard]] Reduced at(double other_spot, double time) const {
    Reduced moved = *this;
    moved.spot = std::max(other_spot, min_amount);
    moved.put.expiry -= time;
    return moved;
  }

  template <Differentiable Number = double>
  [[nodiscard]] Flat<Number> market() const {
    const double rate = side < 0 ? put.rate : put.yield;
    return {variable<Number>(spot, along_spot), put.expiry - variable<Number>(0, along_time),
            variable<Number>(rate, along_rate), (side < 0 ? put.yield : put.rate) + yield_shift<Number>(is_future),
            variable<Number>(put.vol, along_vol)};
  }

  [[nodiscard]] Sample european_sample(Wanted wanted) const {
    return evaluate(wanted, [&]<class Number>(Number) {
      return sample_of(european({vanilla_piece(side, strike)}, market<Number>()));
    });
  }

  /// Returns the result for an option that is never exercised early: the European one, with its rounding error.
  [[nodiscard]] Sample held_sample(Wanted wanted) const {
    Sample sample = european_sample(wanted);
    sample.unseen_error = rounding_error(size_of_terms({vanilla_piece(side, strike)}, market()));
    return sample;
  }

  [[nodiscard]] Sample exercised_sample() const { return {.value = side * (spot - strike), .delta = side}; }

  /// Adds the unit put's premium p to the option's value and Greeks. `premium` holds p, x p' and x^2 p'' at the
  /// moneyness x.
  void add_premium(Sample& sample, const Taylor& premium) const {
    sample.value += size() * premium.value;
    sample.delta += side < 0 ? premium.slope / moneyness() : premium.value - premium.slope;
    sample.gamma += size() * premium.curvature / (spot * spot);
    sample.theta = theta_from_equation(sample, market());
  }
};

inline constexpr std::string_view two_boundaries =
    "a negative rate or yield can give two exercise boundaries here, and the method follows one";

/// Returns the reason why a method that follows one exercise boundary cannot take this American call or put under
/// constant coefficients, or an empty string if it can.
FREEBOUND_NOINLINE inline std::string_view why_not_one_boundary(const OptionTerms& contract, const SpotMarket& model) {
  const Flat<double> put = as_put(contract.payoff.pieces().front(), flat(model, contract.expiry())).market;
  return put_boundary_count(put.rate, put.yield) == 2 ? two_boundaries : "";
}

}  // namespace freebound::FREEBOUND_DETAIL
