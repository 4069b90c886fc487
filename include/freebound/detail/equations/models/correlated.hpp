#pragma once

// Builds the equation of a caller's contract on two or three assets, with or without a path variable. The states are
// the spots themselves, so that barriers on them run along the axes, and each may have a local volatility and
// dividends.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>

#include "freebound/detail/equations/baskets/basket_greeks.hpp"
#include "freebound/detail/equations/baskets/spot_axes.hpp"
#include "freebound/detail/equations/contracts/obstacles_nd.hpp"
#include "freebound/detail/equations/first_of_two.hpp"
#include "freebound/detail/equations/paths/path_outline.hpp"
#include "freebound/detail/equations/spot_equation.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// The sheets (detail/pde/sheets.hpp) take the place of these conditions in a solve. What is left is to read a sheet.
template <std::size_t N>
class JointAssetConditions final : public pde::ConditionsNd<N> {
 public:
  JointAssetConditions(std::shared_ptr<const JointContract> contract, const std::array<pde::Axis, N>& axes,
                       Wanted wanted)
      : contract_(std::move(contract)),
        axes_(axes, contract_->expiry),
        wanted_(wanted),
        kinds_(asset_greek_kinds(axes_.spot)) {
    this->has_cap = static_cast<bool>(contract_->cap);
    this->has_flow = static_cast<bool>(contract_->flow);
    this->obstacles_move = JointObstacles(*contract_).any();
  }

  [[nodiscard]] Span<const SensitivityKind> asset_greeks() const { return kinds_; }

  [[nodiscard]] Sample report_sheet(const pde::MeshNd<N>& mesh, const pde::Layer& today, const Bump& /*bump*/,
                                    const pde::States& states) const override {
    BasketValues<N, SpotAxes<N>> solved{axes_, mesh, today};
    std::copy_n(states.begin(), N, solved.axes.spot.begin());
    solved.axes.start = solved.axes.spot;
    Sample sample = solved.report(wanted_, contract_->expiry);
    if (const int side = solved.stopped_side(); side != 0) {
      // The value moves with the obstacle on which it rests.
      const double moment = 1e-7 * contract_->expiry;
      const auto level = [&](double time) {
        const Interval allowed = JointObstacles(*contract_).at(states[0], states[1], states[2], contract_->start, time);
        return side < 0 ? allowed.low : allowed.high;
      };
      sample.theta = (level(2 * moment) - level(moment)) / moment;
    }
    return sample;
  }

 private:
  std::shared_ptr<const JointContract> contract_;
  SpotAxes<N> axes_;
  Wanted wanted_;
  Array<SensitivityKind> kinds_;
};

/// Returns the equation in one state that a contract's shadow has along one asset's spot. The other spots are put far
/// to each side, where a barrier on the worst or the best of the assets shows, and where little else does.
template <std::size_t N>
FREEBOUND_COLD pde::Equation shadow_equation(const JointSetting& setting, const LocalAssets<N>& model, std::size_t axis,
                                             Purpose purpose) {
  constexpr double far_off = 4.5;  // deviations
  Array<pde::States> lines(2, setting.starts());
  for (std::size_t a = 0; a < N; ++a) {
    for (std::size_t side = 0; side < 2; ++side)
      lines[side][a] *= std::exp((side == 0 ? -far_off : far_off) * setting.states[a].deviation);
  }
  const auto payoff = [&](double x, double y, double z, double path) { return setting.payoff(x, y, z, path); };
  const Shadow shadow(*setting.contract, setting.starts(), axis, std::move(lines));
  purpose.covers = Wanted::value;
  purpose.pins_event_steps = true;
  pde::Equation along = equation_of(shadow.terms(payoff), model.assets[axis], purpose);
  along.conditions = {};  // They refer to the shadow.
  return along;
}

/// Takes from one asset's equation its dates and what the error estimate must know.
inline void merge_into(pde::Evolution& whole, Array<EventTime>& dates, const pde::Equation& along) {
  for (const pde::Period& period : along.periods) {
    dates.push_back({.time = period.from, .coefficients_step = period.has_new_coefficients});
    dates.push_back({.time = period.to, .obstacles_step = period.ends_with_event});
  }
  Convergence& convergence = whole.convergence;
  convergence.ratio = std::min(convergence.ratio, along.has_moving_pinch ? 2 : along.convergence.ratio);
  convergence.roughness = std::max(convergence.roughness, along.convergence.roughness);
  convergence.length_scale = std::max(convergence.length_scale, along.convergence.length_scale);
}

inline Array<LikelyState> likely_states(const JointSetting& setting) {
  Array<LikelyState> likely;
  for (const StateSetting& state : Span<const StateSetting>(setting.states).first(setting.contract->states))
    likely.push_back({state.metric, {state.away(state.start, -3), state.away(state.start, 3)}});
  return likely;
}

/// The value held differs from label to label, so that a change of label shows as a jump.
inline double payouts_at(const JointSetting& setting, const pde::States& at) {
  const JointContract& contract = *setting.contract;
  const auto held = [&](double /*x*/, double /*y*/, double /*z*/, double read) {
    return stand_in_share * setting.scale * (contract.labels > 0 ? 1 + read / static_cast<double>(contract.labels) : 1);
  };
  return sum_of_payouts(contract, JointContinuation(held), at[0], at[1], at[2], contract.start);
}

template <std::size_t N, OneOf<LocalAssets<N>, BasketModel<N>> Model>
FREEBOUND_COLD pde::EquationNd<N> equation_nd_of(const JointTerms<N>& contract, const Model& given,
                                                 const Purpose& purpose) {
  const double expiry = contract.expiry();
  Owned<SpotsOperator<N>> differential = make_owned<SpotsOperator<N>>(local_assets(given), expiry);
  const LocalAssets<N>& model = differential->model();
  pde::EquationNd<N> equation;
  JointSetting setting{
      .contract = contract.whole, .scale = equation.scale = scale_of(contract, model), .wanted = purpose.wanted};
  for (std::size_t a = 0; a < N; ++a) {
    const SpotModel<LocalLaw>& asset = model.assets[a];
    if (asset.spot == 0 || (asset.law.adds_no_randomness() && integral_of_square(asset.vol, expiry) == 0))
      unsupported("this contract needs every asset's spot and vol to be above zero");
    setting.states[a] = {{}, asset.spot, local_deviation(asset, expiry, asset.spot), {0, max_amount}};
  }

  Array<EventTime> dates = event_dates_of(*contract.whole);
  for (std::size_t a = 0; a < N; ++a) {
    pde::Equation along = shadow_equation(setting, model, a, purpose);
    merge_into(equation, dates, along);
    StateSetting& state = setting.states[a];
    state.range = along.axis.range;
    const bool is_linear_below = along.has_dividends || state.range.low <= 10 * negligible_spot * state.start;
    state.answered = {is_linear_below ? 0 : state.range.low, state.range.high};
    equation.axes[a] = coarsened(std::move(along.axis));
  }
  dates = schedule(std::move(dates), expiry, no_market());
  equation.periods = periods_between(dates);
  setting.set_dates(std::move(dates));
  for (std::size_t a = 0; a < N; ++a) setting.set_dividends(a, model.assets[a]);

  const Array<LikelyState> likely = likely_states(setting);
  resolve_spikes(
      equation.axes, [&](const pde::States& at) { return payouts_at(setting, at); }, likely, setting.scale);

  Convergence& convergence = equation.convergence;
  convergence.roughness = std::max(convergence.roughness, tuned::structured_roughness);
  // A fourth mesh costs too much on three assets, so there the error estimate is widened instead.
  if (N == 2) convergence.least_levels = tuned::least_levels_with_features;
  if (N == 3) convergence.early_roughness = tuned::three_level_roughness;
  if (const JointObstacles obstacles(*contract.whole); obstacles.any()) {
    const auto allowed = [&](const pde::States& at, double time) {
      return obstacles.at(at[0], at[1], at[2], contract.whole->start, time);
    };
    allow_for_obstacles(equation, allowed, obstacles.has_cap(), likely);
  }
  auto conditions = make_owned<JointAssetConditions<N>>(contract.whole, equation.axes, purpose.wanted);
  convergence.further_sensitivities = conditions->asset_greeks();
  equation.conditions = std::move(conditions);
  equation.sheets = make_owned<JointSheetMaker>(std::move(setting));
  equation.split_steps_a_cell = differential->steps_for_correlation();
  equation.differential = std::move(differential);
  equation.takes_any_vol_bump = equation.takes_any_rate_bump = true;
  equation.far_field_error = N * pde::far_field_probability;
  return equation;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
