#pragma once

// Builds the equation of a contract under a Diffusion, whose coefficients are the caller's own functions of the state x
// and of time:
//
//     V_tau = vol^2/2 V_xx + drift V_x - discount V.
//
// The state is measured in "deviations", its standard deviation at expiry. A ModelSurvey evaluates the functions
// beforehand, to find where the paths go and where the coefficients have kinks or jumps. two_factor.hpp shares most of
// this file.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <utility>

#include "freebound/detail/equations/contracts/contract_axis.hpp"
#include "freebound/detail/equations/contracts/option_outline.hpp"
#include "freebound/detail/equations/contracts/structured_outline.hpp"
#include "freebound/detail/equations/own_domain.hpp"
#include "freebound/detail/equations/paths/path_outline.hpp"
#include "freebound/detail/equations/roughness.hpp"
#include "freebound/detail/equations/surveys/model_survey.hpp"
#include "freebound/detail/problem/scale.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

template <std::size_t N>
class DiffusionOperator final : public pde::Operator {
 public:
  DiffusionOperator(const Process<N>& process, double length) : process_(process), length_(length) {
    varies_in_time = true;
  }

  [[nodiscard]] pde::Coefficients uniform(const pde::Moment& /*when*/, const Bump& /*bump*/) const override {
    return {};
  }

  Nodal fill(const StridedInput& states, const pde::Moment& when, const Bump& bump,
             const pde::NodalCoefficients& results) const override {
    process_.vol[0].fill(states.size, {states}, when.time, (1 + bump.of(parameter::vol)) / length_, results.variance);
    process_.drift[0].fill(states.size, {states}, when.time, 1 / length_, results.drift);
    process_.discount.fill(states.size, {states}, when.time, 1, results.discount);
    for (std::size_t i = 0; i < states.size; ++i) {
      results.variance[i] *= results.variance[i];
      results.discount[i] += bump.of(parameter::rate);
    }
    return Nodal::all;
  }

 private:
  Process<N> process_;
  double length_;
};

/// Adjusts an equation's time steps and expected accuracy for what the survey found. A jump in a coefficient reduces
/// the convergence to first order.
template <std::size_t N>
void allow_for(const ModelSurvey<N>& survey, pde::Evolution& equation) {
  Convergence& convergence = equation.convergence;
  equation.least_steps = survey.least_steps;
  equation.far_field_error = survey.far_field_error;
  // The bump multiplies the vol, which has far less effect than a shift, so it must be larger to stand clear of
  // rounding.
  equation.bumps[vega_slot].size = 1e-5;
  convergence.least_levels = tuned::least_levels_with_features;
  convergence.roughness =
      std::max(convergence.roughness, survey.has_kinks ? tuned::several_kinks_roughness : tuned::own_model_roughness);
  if (!survey.has_jumps) return;
  convergence.ratio = 2;
  convergence.roughness = std::max(convergence.roughness, tuned::ridge_roughness);
}

/// When the solution acquires "breaks", that is, kinks or jumps, along a state.
enum class Breaks { none, at_expiry, on_dates, always };

/// Gives axis k its first focus (a point at which nodes crowd), along the state's mean path. In the backward solve a
/// kink or jump travels back along that path, and central differences must keep its shape. If the path is L deviations
/// long, that takes cells of about 1 / sqrt(L) deviations, or 1 / L if they are to need no upwinding. Mean reversion
/// widens a break as it travels, so a break made at expiry needs such cells only near the end of the path.
template <std::size_t N>
void focus_on_paths(pde::Axis& axis, const ModelSurvey<N>& survey, std::size_t k, Span<const double> kinks,
                    Breaks breaks) {
  const ExtremePaths<N>& paths = survey.paths();
  const Interval& mean = paths.mean_range[k];
  const double share = breaks == Breaks::at_expiry ? 1 / (1 + std::max(paths.pull[k], 0.0)) : 1;
  const double travel = share * paths.travel[k] / axis.metric.length;
  const double start = std::exchange(
      axis.start, axis.range.nearest(paths.mean_end[k] + share * ((mean.low + mean.high) / 2 - paths.mean_end[k])));
  focus(axis, kinks, 0, breaks == Breaks::none ? 0 : (breaks == Breaks::always ? travel : std::sqrt(travel)));
  axis.start = start;
  axis.foci.front().centre = axis.range.nearest(axis.foci.front().centre);
  axis.foci.front().width += share * axis.metric.distance(mean.low, mean.high) / 2;
  if (breaks == Breaks::none) axis.first_step *= std::max(travel / 4, 1.0);
  survey.crowd_at_ends(k, axis);
}

/// Returns the size of what a contract pays at a state.
template <std::derived_from<OptionTerms> Terms>
double size_at(const Terms& contract, double state) {
  if constexpr (std::same_as<Terms, StructuredTerms>)
    return largest_payout(contract, contract.expiry(), state);
  else if constexpr (std::same_as<Terms, PathTerms>)
    return largest_payout_at(*contract.whole, state, absent, absent);
  else
    return std::abs(contract.payoff(state));
}

/// Builds the equation along the survey's first state, all except its operator.
template <std::derived_from<OptionTerms> Terms, std::size_t N>
FREEBOUND_COLD pde::Equation equation_along_first(const Terms& contract, const ModelSurvey<N>& survey, double scale,
                                                  Wanted wanted) {
  const SpotMarket market = no_market();
  pde::Equation equation;
  pde::Axis& axis = equation.axis = survey.axes[0];
  const auto range_from = [&](double state) { return survey.range_from(state); };
  const Interval& likely = survey.likely[0];
  survey.close_ends(0, axis);
  const Setting setting{.metric = axis.metric,
                        .start = axis.start,
                        .deviation = axis.deviation,
                        .horizon = contract.expiry(),
                        .scale = scale,
                        .wanted = wanted,
                        .domain = survey.domain[0],
                        .range = axis.range,
                        .scanned = axis.range,
                        .market = market,
                        .coefficient_steps = survey.in_time.breaks,
                        .range_from = range_from};
  Outline outline = outline_of(contract, setting);
  if (axis.has_given_ends)
    check_domain(axis.range, axis.metric, contract, outline.kinks);
  else
    axis.range = axis.range.joined(outline.covered);
  survey.close_ends(0, axis);
  place_barriers(axis, contract, {std::sqrt(shortest_watch(contract)), max_amount, max_amount, 0});
  for (const double kink : outline.kinks) {
    constexpr double least_share = 1.0 / 16;
    if (likely.holds(kink))
      outline.features.push_back({kink, tuned::first_step_share * std::max(survey.vol_share(0, kink), least_share)});
  }
  take_outline(equation, outline);
  // Only an obstacle or a barrier needs upwinding where the paths go.
  equation.upwinds = equation.region != pde::Region::nowhere || contract.has_barrier();
  const Breaks without_upwinding = outline.has_choices || contract.outer
                                       ? Breaks::on_dates
                                       : (outline.kinks.empty() ? Breaks::none : Breaks::at_expiry);
  focus_on_paths(axis, survey, 0, outline.kinks, equation.upwinds ? Breaks::always : without_upwinding);
  equation.scale = scale;
  equation.convergence = convergence_of(contract, setting, outline, equation, false);
  allow_for(survey, equation);
  return equation;
}

/// Builds the equation. The result refers to the model and the contract, which must outlive it.
template <std::derived_from<OptionTerms> Terms, std::same_as<Diffusion> Model>
FREEBOUND_COLD pde::Equation equation_of(const Terms& contract, const Model& model, const Purpose& purpose) {
  constexpr std::size_t states = dimensions<Model>;
  const Process<states> process(model);
  const double scale = scale_of(contract, surroundings_of(model, contract.expiry()));
  const ModelSurvey<states> survey(process, contract.expiry(), purpose.covers, [&](const std::array<double, 1>& x) {
    return std::max(size_at(contract, x[0]) / scale, 1.0);
  });
  const auto build = [&](const Terms& terms) {
    pde::Equation equation = equation_along_first(terms, survey, scale, purpose.wanted);
    equation.differential = make_owned<DiffusionOperator<states>>(process, equation.axis.metric.length);
    return equation;
  };
  pde::Equation equation = build(contract);
  if constexpr (std::same_as<Terms, OptionTerms>) {
    if (contract.knocks_in()) equation.coupled = make_owned<pde::Equation>(build(knocked_in(contract)));
  }
  return equation;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
