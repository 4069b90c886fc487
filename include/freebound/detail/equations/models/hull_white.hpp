#pragma once

// Builds the equation of a contract on a stock under a Hull-White short rate, r = curve(t) + convexity(t) + x. The
// state x reverts to zero, and has the volatility eta. heston.hpp reuses the rate's axis and coefficients.
//
//   V_tau = vol^2/2 S^2 V_SS + (r - q) S V_S - r V  +  eta^2/2 V_xx - reversion x V_x  +  rho vol eta S V_Sx

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <utility>

#include "freebound/detail/analytic/gaussian.hpp"
#include "freebound/detail/equations/first_of_two.hpp"
#include "freebound/detail/equations/models/tuned_constants.hpp"
#include "freebound/detail/equations/spot_equation.hpp"
#include "freebound/detail/equations/tail_bounds.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Returns the standard deviation of the integral of the short rate up to expiry, or zero if the rate is not random.
template <class Law>
double deviation_of_interest([[maybe_unused]] const Law& law, [[maybe_unused]] double expiry) {
  if constexpr (HasShortRate<Law>)
    return std::sqrt(law.rate.variance_of_interest(expiry));
  else
    return 0;
}

/// Returns the unit of length on the rate's axis: the rate's standard deviation at expiry, but kept above zero.
inline double rate_unit(const GaussianRate& rate, double expiry) {
  constexpr double least = 1e-6;
  return std::max(rate.deviation(expiry), least);
}

/// Returns the rate's axis. Discounting shifts the paths that matter by up to the standard deviation of the rate's
/// integral, and a payoff that grows with the stock shifts them by up to the correlated part of the stock's. The range
/// allows for both.
template <HasShortRate Law>
pde::Axis rate_axis(const SpotModel<Law>& model, double expiry, double stock_deviation, const Purpose& purpose) {
  constexpr double deviations = 5.5;  // paths go so many standard deviations with probability 4e-8
  constexpr double untrusted = 2.5;
  const GaussianRate& rate = model.law.rate;
  const double unit = rate_unit(rate, expiry);
  const double start = model.rate(0);
  // In three states a solution is read only at today's rate.
  const bool covers_others = purpose.wanted == Wanted::solution && dimensions<SpotModel<Law>> == 2;
  const double reach = unit * (deviations + deviation_of_interest(model.law, expiry) +
                               std::abs(rate.correlation) * stock_deviation + (covers_others ? 1.5 : 0));
  const bool is_for_one_price = purpose.wanted == Wanted::value && !purpose.has_fixed_size;
  pde::Axis axis{.metric = {unit, start},
                 .start = start,
                 .range = {start - reach, start + reach},
                 .trusted = {start - reach + untrusted * unit, start + reach - untrusted * unit},
                 .foci = {{start, is_for_one_price ? tuned::price_rate_focus_width : tuned::rate_focus_width}},
                 .pins = {start},
                 .deviation = 1};
  // In two states a few nodes cost no less than a whole register of them.
  if (dimensions<SpotModel<Law>> == 3)
    axis.coarsest_error = tuned::coarsest_rate_error * rate.variance_of_interest(expiry);
  return on_own_domain(std::move(axis), purpose, dimensions<SpotModel<Law>> - 1, "rate", {-max_amount, max_amount});
}

/// The rate's contribution to the coefficients at one time. The state on the rate's axis is today's short rate plus x.
class RateState {
 public:
  template <HasShortRate Law>
  RateState(const SpotModel<Law>& model, double expiry, const pde::Moment& when)
      : rate_(model.law.rate),
        unit_(rate_unit(rate_, expiry)),
        start_(model.rate(0)),
        convexity_(rate_.convexity(when.time)) {}

  void fill(Span<const double> states, Array<pde::Coefficients>& along) const {
    along.clear();
    for (const double state : states)
      along.push_back({square(rate_.vol / unit_), rate_.reversion * (start_ - state) / unit_});
  }

  /// Returns the stock's coefficients at one state of the rate, given its coefficients under the rate curve alone.
  [[nodiscard]] pde::Coefficients on_line(const pde::Coefficients& curve, double state) const {
    const double excess = state - start_ + convexity_;
    return {curve.variance, curve.drift + excess, curve.discount + excess};
  }

  [[nodiscard]] double covariance(double stock_vol) const { return rate_.correlation * stock_vol * rate_.vol / unit_; }

 private:
  GaussianRate rate_;
  double unit_, start_, convexity_;
};

template <std::same_as<RandomRate> Law>
struct SpotLaw<Law> {
  static Dispersion dispersion(const SpotModel<Law>& model, double expiry) {
    Dispersion result = lognormal_dispersion(
        model, expiry, std::sqrt(integral_of_square(model.vol, expiry)) + deviation_of_interest(model.law, expiry));
    result.deviation = black_market<double>(model, expiry).deviation();
    return result;
  }

  static void complete(pde::Equation& equation, const OptionTerms& /*contract*/, const SpotModel<Law>& /*model*/,
                       const Outline& /*outline*/, Wanted /*wanted*/) {
    equation.far_field_error = jump_far_field_probability;
  }
};

template <class Law>
class HullWhiteOperator final : public pde::OperatorNd<2> {
 public:
  HullWhiteOperator(const SpotModel<Law>& model, double expiry) : model_(model), expiry_(expiry) {
    has_covariance = model.law.rate.correlation != 0;
    varies_in_time = true;
  }

  void fill(const pde::MeshNd<2>& mesh, const pde::Moment& when, const Bump& bump,
            pde::CoefficientsNd<2>& results) const override {
    const pde::Coefficients stock = EquityOperator(model_).uniform(when, bump);
    const RateState rate(model_, expiry_, when);
    rate.fill(mesh.states[1], results.along[1]);
    mesh.for_each_line([&](std::size_t line) {
      results.lines.set(mesh.shape, line, rate.on_line(stock, mesh.states[1][line]),
                        {rate.covariance(std::sqrt(stock.variance))});
    });
  }

 private:
  const SpotModel<Law>& model_;
  double expiry_;
};

template <std::derived_from<OptionTerms> Terms, std::same_as<RandomRate> Law>
FREEBOUND_COLD pde::EquationNd<2> equation_nd_of(const Terms& contract, const SpotModel<Law>& model,
                                                 const Purpose& purpose) {
  const double expiry = contract.expiry();
  pde::EquationNd<2> equation = with_other_states(
      equation_of(contract, model, purpose),
      {.axes = {pde::Axis{}, rate_axis(model, expiry, std::sqrt(integral_of_square(model.vol, expiry)), purpose)},
       .names = {"spot", "rate"}});
  equation.differential = make_owned<HullWhiteOperator<Law>>(model, expiry);
  const bool has_rough_rho = purpose.wanted == Wanted::greeks && equation.region != pde::Region::nowhere;
  equation.share_of_cells = {
      purpose.has_fixed_size ? 0.5 : (has_rough_rho ? tuned::rate_share_for_rho : tuned::rate_share_of_cells)};
  equation.split_steps_a_cell = std::pow(model.law.rate.correlation, tuned::correlation_steps_power);
  return equation;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
