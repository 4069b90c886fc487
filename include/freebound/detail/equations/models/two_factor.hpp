#pragma once

// Builds the equation of a contract under a TwoFactor model, whose coefficients are the caller's own functions of the
// states x and y and of time:
//
//     V_tau = vol_x^2/2 V_xx + vol_y^2/2 V_yy + rho vol_x vol_y V_xy + drift_x V_x + drift_y V_y - discount V.
//
// Each state is measured in units of its standard deviation at expiry. A ModelSurvey evaluates the functions
// beforehand, to find where the paths go.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <utility>

#include "freebound/detail/equations/contracts/joint_conditions.hpp"
#include "freebound/detail/equations/contracts/obstacles_nd.hpp"
#include "freebound/detail/equations/first_of_two.hpp"
#include "freebound/detail/equations/models/diffusion.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

template <std::size_t N>
class TwoFactorOperator final : public pde::OperatorNd<N> {
 public:
  TwoFactorOperator(const Process<N>& process, const std::array<pde::Axis, N>& axes)
      : process_(process), lengths_{axes[0].metric.length, axes[1].metric.length} {
    this->varies_in_time = true;
    this->has_covariance = process.correlation != 0;
  }

  void fill(const pde::MeshNd<N>& mesh, const pde::Moment& when, const Bump& bump,
            pde::CoefficientsNd<N>& results) const override {
    if (!results.nodal) {
      const Field zeros(mesh.shape);
      results.nodal = {{zeros, zeros}, {zeros, zeros}, zeros, zeros};
    }
    auto& c = *results.nodal;
    const std::size_t size = mesh.shape.size[1];
    for (std::size_t i = 0, row = 0; i < mesh.shape.size[0]; ++i, row += mesh.shape.stride[0]) {
      const std::array<StridedInput, N> points{{{&mesh.states[0][i], size, 0}, {mesh.states[1].data(), size}}};
      for (std::size_t k = 0; k < N; ++k) {
        process_.vol[k].fill(size, points, when.time, (1 + bump.of(parameter::vol)) / lengths_[k],
                             {&c.variance[k][row]});
        process_.drift[k].fill(size, points, when.time, 1 / lengths_[k], {&c.drift[k][row]});
      }
      process_.discount.fill(size, points, when.time, 1, {&c.discount[row]});
      for (std::size_t at = row; at < row + size; at += register_width) {
        c.covariance.set(at, process_.correlation * c.variance[0].pack(at) * c.variance[1].pack(at));
        for (Field& variance : c.variance) variance.set(at, square(variance.pack(at)));
        c.discount.set(at, c.discount.pack(at) + bump.of(parameter::rate));
      }
    }
  }

 private:
  Process<N> process_;
  std::array<double, N> lengths_;
};

/// Surveys the model, and gives its axes any ends that the caller chose. size(x) is as ModelSurvey takes it.
template <std::size_t N>
ModelSurvey<N> survey_for(const Process<N>& process, double expiry, const Purpose& purpose,
                          FunctionRef<double(const std::array<double, 2>&)> size) {
  ModelSurvey<N> survey(process, expiry, purpose.wanted, size);
  for (std::size_t k = 0; k < N; ++k)
    survey.axes[k] =
        on_own_domain(survey.axes[k], purpose, k, k == 0 ? "first.start" : "second.start", survey.domain[k]);
  return survey;
}

/// Returns the axis of a state along which no kink of the contract is known. Today's state is made a node, so that the
/// solution is read without interpolation.
template <std::size_t N>
pde::Axis plain_axis(const ModelSurvey<N>& survey, std::size_t k, Breaks breaks) {
  pde::Axis axis = survey.axes[k];
  survey.close_ends(k, axis);
  focus_on_paths(axis, survey, k, {}, breaks);
  axis.pins.push_back(axis.start);
  return coarsened(std::move(axis));
}

template <std::size_t N>
void add_operator(pde::EquationNd<N>& equation, const Process<N>& process) {
  constexpr double cost_of_coefficients = 8;
  equation.differential = make_owned<TwoFactorOperator<N>>(process, equation.axes);
  equation.extra_cost += cost_of_coefficients;
  equation.split_steps_a_cell = std::pow(process.correlation, tuned::correlation_steps_power);
}

/// Builds the equation of a contract that depends only on the first state.
template <std::derived_from<OptionTerms> Terms, std::same_as<TwoFactor> Model>
FREEBOUND_COLD pde::EquationNd<2> equation_nd_of(const Terms& contract, const Model& model, const Purpose& purpose) {
  constexpr std::size_t states = dimensions<Model>;
  const Process<states> process(model);
  const double scale = scale_of(contract, surroundings_of(model, contract.expiry()));
  const ModelSurvey<states> survey =
      survey_for(process, contract.expiry(), purpose,
                 [&](const std::array<double, 2>& x) { return std::max(size_at(contract, x[0]) / scale, 1.0); });
  pde::EquationNd<states> equation = with_other_states<states>(
      equation_along_first(contract, survey, scale, purpose.wanted),
      {.axes = {pde::Axis{},
                plain_axis(survey, 1, contract.style() == Style::european ? Breaks::none : Breaks::on_dates)},
       .names = {"the first state", "the second state"},
       .vol_across = 1 / std::sqrt(contract.expiry())});
  equation.share_of_cells = {0.5};
  add_operator(equation, process);
  return equation;
}

/// Builds the equation of a contract that depends on both states.
template <std::same_as<TwoFactor> Model>
FREEBOUND_COLD pde::EquationNd<2> equation_nd_of(const TwoFactorStructured& contract, const Model& model,
                                                 const Purpose& purpose) {
  constexpr std::size_t states = dimensions<Model>;
  const Process<states> process(model);
  pde::EquationNd<states> equation;
  const double scale = equation.scale = scale_of(contract, model);
  const ModelSurvey<states> survey = survey_for(process, contract.expiry, purpose, [&](const std::array<double, 2>& x) {
    return std::max(largest_payout(contract, contract.expiry, x[0], x[1]) / scale, 1.0);
  });
  const Breaks breaks = contract.events.empty() && !contract.floor && !contract.cap && !contract.flow
                            ? Breaks::at_expiry
                            : Breaks::on_dates;
  equation.axes = {plain_axis(survey, 0, breaks), plain_axis(survey, 1, breaks)};
  const std::array<LikelyState, states> likely{
      {{survey.axes[0].metric, survey.likely[0]}, {survey.axes[1].metric, survey.likely[1]}}};
  const auto held = [=](double /*x*/, double /*y*/) { return stand_in_share * scale; };
  resolve_spikes(
      equation.axes,
      [&](const pde::States& at) { return sum_of_payouts(contract, TwoFactorContinuation(held), at[0], at[1]); },
      likely, scale);

  const Obstacles<double, double> obstacles(contract);
  Array<EventTime> dates = event_dates_of(contract);
  for (const double time : survey.in_time.breaks) dates.push_back({.time = time, .coefficients_step = true});
  const auto& [first, second] = survey.likely;
  const std::array<std::array<double, 2>, 5> probes{{process.start,
                                                     {first.low, second.low},
                                                     {first.low, second.high},
                                                     {first.high, second.low},
                                                     {first.high, second.high}}};
  obstacles.add_steps(dates, probes, contract.expiry, scale);
  Flow<double, double>(contract).add_steps(dates, probes, contract.expiry);
  dates = schedule(std::move(dates), contract.expiry, no_market());
  equation.periods = periods_between(dates);

  Convergence& convergence = equation.convergence;
  convergence.length_scale = equation.axes[0].metric.length;
  convergence.roughness =
      has_brief_period(equation.periods) ? tuned::brief_period_roughness : tuned::structured_roughness;
  if (obstacles.any()) {
    const auto allowed = [&](const pde::States& at, double time) { return obstacles.at(at[0], at[1], time); };
    allow_for_obstacles(equation, allowed, obstacles.has_cap(), likely);
  }
  allow_for(survey, equation);
  equation.conditions = make_owned<JointConditions<states>>(
      contract, std::move(dates), scale, survey.domain, survey.likely,
      typename pde::PlaneConditions<states>::Reading{.axes = equation.axes,
                                                     .names = {"the first state", "the second state"},
                                                     .first_period = equation.periods.back().from,
                                                     .expiry = contract.expiry,
                                                     .vol_across = 1 / std::sqrt(contract.expiry)});
  add_operator(equation, process);
  return equation;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
