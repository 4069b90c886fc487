#pragma once

// Builds the equation of a contract under Bachelier's model, in which the forward F is normal and may be negative. In
// the time to expiry, tau,
//
//     V_tau = sigma^2/2 V_FF - r V.

#include <cmath>
#include <concepts>

#include "freebound/detail/equations/contracts/structured_outline.hpp"
#include "freebound/detail/equations/spot_equation.hpp"
#include "freebound/models/bachelier.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Bachelier's operator, with F measured in units of `length`, its standard deviation at expiry. The operator refers to
/// the model, which must outlive it.
class NormalOperator final : public pde::Operator {
 public:
  NormalOperator(const NormalModel& model, double length) : model_(model), length_(length) {}

  [[nodiscard]] pde::Coefficients uniform(const pde::Moment& when, const Bump& bump) const override {
    return {square((model_.vol_at(when.middle, bump)) / length_), 0, model_.rate_at(when.middle, bump)};
  }

 private:
  const NormalModel& model_;
  double length_;
};

template <std::derived_from<OptionTerms> Terms, std::same_as<NormalModel> Model>
FREEBOUND_COLD pde::Equation equation_of(const Terms& contract, const Model& model, const Purpose& purpose) {
  const double expiry = contract.expiry();
  const Metric metric{std::sqrt(integral_of_square(model.vol, expiry)), model.spot};
  // The Greeks and a whole solution report the exercise boundary, which may lie far from the forward.
  const double reach =
      (purpose.covers == Wanted::greeks || purpose.covers == Wanted::solution ? 1.5 : 1) * pde::far_field_deviations;
  const auto range_from = [&](double state) {
    return Interval{metric.moved(state, -reach), metric.moved(state, reach)};
  };
  const Setting setting{.metric = metric,
                        .start = model.spot,
                        .deviation = 1,
                        .horizon = expiry,
                        .scale = scale_of(contract, surroundings_of(model, expiry)),
                        .wanted = purpose.wanted,
                        .domain = {-max_amount, max_amount},
                        .range = range_from(model.spot),
                        .scanned = range_from(model.spot),
                        .market = model,
                        .coefficient_steps = {},
                        .range_from = range_from};
  Outline outline = outline_of(contract, setting);

  pde::Equation equation;
  const double trusted = reach - pde::far_field_deviations / 2;
  equation.axis = {.metric = metric,
                   .start = model.spot,
                   .range = setting.range.joined(outline.covered),
                   .trusted = {metric.moved(model.spot, -trusted), metric.moved(model.spot, trusted)},
                   .deviation = 1};
  place_barriers(equation.axis, contract, {std::sqrt(shortest_watch(contract)), max_amount, max_amount, 0});
  take_outline(equation, outline);
  focus(equation.axis, outline.kinks, 0, 0);
  equation.scale = setting.scale;
  equation.bumps[vega_slot].size *= metric.length / std::sqrt(expiry);
  equation.convergence = convergence_of(contract, setting, outline, equation, true);
  equation.differential = make_owned<NormalOperator>(model, metric.length);
  if constexpr (std::same_as<Terms, OptionTerms>) {
    if (contract.knocks_in())
      equation.coupled = make_owned<pde::Equation>(equation_of(knocked_in(contract), model, purpose));
  }
  return equation;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
