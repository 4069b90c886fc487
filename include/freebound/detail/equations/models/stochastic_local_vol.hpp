#pragma once

// Builds the equation of a contract under stochastic local volatility. With the leverage L(S, t), the variance v and
// the time to expiry tau,
//
//   V_tau = L^2 v/2 S^2 V_SS + (r - q) S V_S - r V  +  xi^2 v/2 V_vv + kappa (theta - v) V_v  +  rho xi L v S V_Sv
//
// The spot has the surface's distribution, so its mesh is the one that the surface alone would get. The variance's is
// Heston's.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <string_view>
#include <utility>

#include "freebound/detail/equations/models/heston.hpp"
#include "freebound/detail/equations/models/tuned_constants.hpp"
#include "freebound/models/stochastic_local_vol.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// The operator refers to the model, which must outlive it.
template <std::same_as<LeveredVariance> Law>
class LeveredOperator final : public pde::OperatorNd<2> {
 public:
  explicit LeveredOperator(const SpotModel<Law>& model) : model_(model) {
    has_covariance = true;
    varies_in_time = true;
  }

  void fill(const pde::MeshNd<2>& mesh, const pde::Moment& when, const Bump& bump,
            pde::CoefficientsNd<2>& results) const override {
    const Law& law = model_.law;
    const Array<double>& spots = mesh.states[0];
    pde::set_heston_lines(law.variance, EquityOperator(model_).uniform(when, bump), mesh, results);
    Array<double>& leverage = results.vol_shape;
    leverage.resize(spots.size());
    law.fill_vols({spots.data(), spots.size()}, when.time, model_.vol_at(when.middle, bump), {leverage.data()});
    const SpotMap map = law.process->at(when.time);
    Array<double> logs = spots;
    transform_on_lanes(
        logs, [&](const NarrowPack& spot) { return log(max((spot - map.floor) * (1 / map.scale), min_amount)); });
    law.conditional->fill_logs(logs, when.time, logs);
    transform_on_lanes(logs, [](const NarrowPack& log_vol) { return exp(-log_vol); });
    for (std::size_t i = 0; i < spots.size(); ++i) leverage[i] *= logs[i];
  }

 private:
  const SpotModel<Law>& model_;
};

template <std::derived_from<OptionTerms> Terms, std::same_as<LeveredVariance> Law>
std::string_view why_no_equation(const Terms& contract, const SpotModel<Law>& model, const Purpose& /*purpose*/) {
  return contract.expiry() > model.law.conditional->horizon() * (1 + same_date)
             ? "expiry is after the last time to which the leverage was calibrated; calibrate it with a later horizon"
             : "";
}

template <std::derived_from<OptionTerms> Terms, std::same_as<LeveredVariance> Law>
FREEBOUND_COLD pde::EquationNd<2> equation_nd_of(const Terms& contract, const SpotModel<Law>& model,
                                                 const Purpose& purpose) {
  const StochasticVariance& variance = model.law.variance;
  pde::Equation along = equation_of(contract, model, purpose);
  focus_on_barriers(along, contract);
  pde::EquationNd<2> equation = with_other_states<2>(
      std::move(along),
      {.axes = {pde::Axis{}, on_own_domain(variance_axis(variance, contract.expiry(), purpose), purpose, 1, "v0")},
       .names = {"spot", "variance"}});
  equation.differential = make_owned<LeveredOperator<Law>>(model);
  equation.has_spare_last_node = purpose.wanted != Wanted::solution;
  equation.share_of_cells = {tuned::levered_share_of_cells};
  equation.split_steps_a_cell = std::pow(variance.rho, tuned::correlation_steps_power) * std::min(variance.xi, 1.0);
  equation.extra_cost += 1;  // The lines are factorised at every step.
  equation.far_field_error = jump_far_field_probability;
  equation.convergence.least_levels = tuned::least_levels_with_features;
  return equation;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
