#pragma once

// The part that Leland's model and uncertain volatility play in the equation on one spot (see spot_equation.hpp). Both
// have the Black-Scholes equation with one variance where gamma is positive and another where it is negative, which
// makes it nonlinear.

#include <algorithm>
#include <cmath>
#include <concepts>

#include "freebound/detail/equations/models/tuned_constants.hpp"
#include "freebound/detail/equations/spot_equation.hpp"
#include "freebound/models/nonlinear.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Whether the value is convex at every spot, as is a plain call's. A plain put's is convex only without cash
/// dividends, since a dividend that takes the whole spot leaves it concave there.
inline bool is_convex(const OptionTerms& contract, const SpotMarket& market) {
  const double side = contract.is_plain() ? contract.payoff.vanilla_side() : 0;
  return side > 0 || (side < 0 && cash_until(market, contract.expiry()) == 0);
}

template <std::same_as<VarianceBySign> Law>
struct SpotLaw<Law> {
  static Dispersion dispersion(const SpotModel<Law>& model, double expiry) {
    const double vol = root_mean_square(model.vol, expiry);
    const double convex = std::sqrt(model.law.where_convex(vol) * expiry);
    const double concave = std::sqrt(std::max(model.law.where_concave(vol), 0.0) * expiry);
    Dispersion result = lognormal_dispersion(model, expiry, std::max(convex, concave));
    result.deviation = (convex + concave) / 2;
    return result;
  }

  /// Gamma is continuous where the variance switches, so the switch may fall between nodes without lowering the order
  /// of convergence. But at a discontinuity in the value, the choice of variance makes an error in proportion to the
  /// cell's width, so nodes crowd there.
  static void complete(pde::Equation& equation, const OptionTerms& contract, const SpotModel<Law>& model,
                       const Outline& outline, Wanted /*wanted*/) {
    pde::Axis& axis = equation.axis;
    const auto crowd_at = [&](double step) {
      if (equation.region == pde::Region::nowhere && step > axis.range.low && step < axis.range.high)
        axis.foci.push_back({step, tuned::nonlinear_step_width * axis.deviation});
    };
    for (const double kink : outline.kinks) {
      if (is_jump(break_at(contract.payoff, kink, {}), kink, {})) crowd_at(kink);
    }
    for (const double step : outline.event_steps) crowd_at(step);
    // A discontinuous payoff needs short time steps at first.
    for (pde::Period& period : equation.periods) period.graded = true;
    equation.needs_monotone_steps = true;
    equation.differential = make_owned<ControlledOperator>(model, is_convex(contract, model));
  }

 private:
  class ControlledOperator final : public EquityOperator {
   public:
    ControlledOperator(const SpotModel<Law>& model, bool is_convex)
        : EquityOperator(model), model_(model), is_convex_(is_convex) {}

    [[nodiscard]] pde::VarianceByCurvature controls(double variance) const override {
      const double vol = std::sqrt(variance);
      const double convex = model_.law.where_convex(vol);
      return {convex, is_convex_ ? convex : std::max(model_.law.where_concave(vol), 0.0)};
    }

   private:
    const SpotModel<Law>& model_;
    bool is_convex_;
  };
};

inline std::string_view why_no_equation(const OptionTerms& contract, const SpotModel<VarianceBySign>& model,
                                        const Purpose& /*purpose*/) {
  const bool is_ill_posed = !is_convex(contract, model) && is_ever(model.vol, contract.expiry(), [&](double vol) {
    return model.law.where_concave(vol) < 0;
  });
  return is_ill_posed ? "cost makes Leland's number exceed 1, so the variance is negative unless the option is a plain "
                        "call, or a plain put without cash dividends"
                      : "";
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
