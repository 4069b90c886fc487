#pragma once

// Builds the equation of an option on several lognormal assets. The states are the principal axes of the assets'
// correlation, and the mesh moves with the drift. With the values discounted to today, that leaves the plain heat
// equation. On a caller's domain the states are the spots instead. A "deviation" is the standard deviation of a state
// at expiry.
//
// For principal axes in basket equations, see K. J. in 't Hout and J. Snoeijer, "Numerical valuation of Bermudan basket
// options via partial differential equations", arXiv:1909.01164. Here no axis is dropped.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include "freebound/detail/equations/baskets/basket_conditions.hpp"
#include "freebound/detail/equations/baskets/spot_axes.hpp"
#include "freebound/detail/equations/dispersion.hpp"
#include "freebound/detail/equations/first_of_two.hpp"
#include "freebound/detail/equations/models/correlated.hpp"
#include "freebound/detail/equations/models/tuned_constants.hpp"
#include "freebound/detail/equations/own_domain.hpp"
#include "freebound/detail/problem/scale.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

template <std::size_t N>
class HeatOperator final : public pde::OperatorNd<N> {
 public:
  HeatOperator(const BasketFrame<N>& frame, double expiry, Wanted wanted)
      : frame_(frame), expiry_(expiry), wanted_(wanted) {}

  void fill(const pde::MeshNd<N>& mesh, const pde::Moment& when, const Bump& bump,
            pde::CoefficientsNd<N>& results) const override {
    const PrincipalAxes<N>& axes = frame_.under(bump);
    for (std::size_t k = 0; k < N; ++k)
      results.along[k].assign(mesh.states[k].size(),
                              {axes.diffusion[k] + blur(mesh, k), k == 0 ? axes.advection(when.middle) : 0});
  }

 private:
  /// Returns the variance to add along axis k. At a correlation of +-1 nothing diffuses along some axis. The lines
  /// across that axis are then separate problems, each with an error of its own, so differences between them are
  /// useless for gamma. For the Greeks, that axis is therefore given enough variance to diffuse over a few cells. Like
  /// the grid's own error, this variance falls fourfold each time the cells are halved, so extrapolation removes its
  /// effect.
  [[nodiscard]] double blur(const pde::MeshNd<N>& mesh, std::size_t k) const {
    const bool is_all_but_still = frame_.under({}).diffusion[k] * expiry_ < 0.5;  // any other axis has a variance of 1
    if (wanted_ != Wanted::greeks || !is_all_but_still) return 0;
    return square(tuned::still_axis_blur / static_cast<double>(mesh.states[k].size() - 1)) / expiry_;
  }

  const BasketFrame<N>& frame_;
  double expiry_;
  Wanted wanted_;
};

template <std::size_t N>
std::string_view why_no_equation(const BasketTerms<N>& contract, const BasketModel<N>& model,
                                 const Purpose& /*purpose*/) {
  constexpr double widest_deviation = 4;
  return *std::max_element(model.vol.begin(), model.vol.end()) * std::sqrt(contract.expiry()) > widest_deviation
             ? "vol times the root of expiry is above 4, which is too wide for a grid in several assets"
             : "";
}

/// Builds all of the equation but its axes and its operator. The steps of the curves become dates if they change the
/// operator, as they do on the spots' own axes, or if they change an American's obstacle.
template <std::size_t N, class Frame>
FREEBOUND_COLD pde::EquationNd<N> basket_equation(const BasketTerms<N>& contract, const BasketModel<N>& model,
                                                  Owned<BasketConditions<N, Frame>> conditions) {
  const bool is_american = contract.style() == Style::american;
  pde::EquationNd<N> equation;
  equation.fewest_cells = N == 2 ? 12 : 10;
  equation.usual_cells = 64;

  Array<EventTime> dates = dates_of(contract.exercise);
  if (is_american || !Frame::Axes::is_logarithmic) {
    add_steps(dates, model.rate, contract.expiry());
    for (const Curve& yield : model.yield) add_steps(dates, yield, contract.expiry());
  }
  equation.periods = periods_between(schedule(std::move(dates), contract.expiry(), no_market()));
  for (pde::Period& period : equation.periods) period.graded = period.has_obstacle = is_american;
  conditions->set_dates(equation.periods);
  equation.region = is_american ? pde::Region::anywhere : pde::Region::nowhere;
  equation.extra_cost = is_american ? 1 : 0;
  equation.scale = scale_of(contract, model);
  equation.far_field_error = 1e-8;

  // An American call on the worst asset, or put on the best, is exercised on the "ridge" where two spots are equal. If
  // the ridge falls between the nodes, the error is first order and erratic.
  const bool misses_ridge = contract.stops_on_a_ridge() && !conditions->frame().ridge;
  const double exercise_roughness =
      contract.stops_on_a_ridge() ? tuned::pinned_ridge_roughness : tuned::free_boundary_roughness;
  const double usual_roughness = contract.style() == Style::european ? tuned::smooth_roughness : exercise_roughness;
  const double held = contract.callable ? -max_amount : 0;
  equation.convergence = {.ratio = misses_ridge ? 2.0 : 4.0,
                          .roughness = misses_ridge ? tuned::ridge_roughness : usual_roughness,
                          .length_scale = model.typical_move(contract.expiry()),
                          .bounds = {is_american ? std::max(held, contract(model.spot)) : held},
                          .further_sensitivities = conditions->asset_greeks()};
  // Where kinks meet, the wedge between them can be narrower than the cells of the first three meshes. A fourth mesh
  // costs too much on three assets, so there the error estimate is widened instead.
  if (contract.has_several_kinks()) {
    if constexpr (N == 2)
      equation.convergence.least_levels = tuned::least_levels_with_features;
    else
      equation.convergence.early_roughness = tuned::three_level_roughness;
  }
  equation.conditions = std::move(conditions);
  return equation;
}

/// Returns where an American is exercised along the first axis. Unless a yield is negative, a basket's value changes
/// with each spot no faster than its payoff does. So if the axis moves every spot the way that raises the basket, or
/// every one the other way, there is a single boundary along it.
template <std::size_t N>
pde::Region exercise_region(const BasketTerms<N>& contract, const BasketModel<N>& model, const PrincipalAxes<N>& axes) {
  if (!contract.is_on(Index::basket)) return pde::Region::anywhere;
  Interval rises{0, 0};
  for (std::size_t a = 0; a < N; ++a) {
    if (integral_of_positive_part(model.yield[a], contract.expiry(), -1) > 0) return pde::Region::anywhere;
    const double rise = side_of(contract.payoff.right) * (*contract.payoff.weights)[a] * axes.loading[a][0];
    rises = rises.joined({rise, rise});
  }
  return rises.low == 0 ? pde::Region::high : (rises.high == 0 ? pde::Region::low : pde::Region::anywhere);
}

/// Asks every axis for cells that show the narrow features of a caller's payoff, which may run in any direction.
template <std::size_t N>
FREEBOUND_COLD void resolve_spikes(pde::EquationNd<N>& equation, const BasketTerms<N>& contract,
                                   const BasketModel<N>& model) {
  std::array<LikelyState, N> likely{};
  for (std::size_t a = 0; a < N; ++a) {
    const double factor = std::exp(3 * model.vol[a] * std::sqrt(contract.expiry()));
    const double forward = model.spot[a] * std::exp(model.growth_until(a, contract.expiry(), 0));
    likely[a] = {{}, {forward / factor, forward * factor}};
  }
  const auto payoff = [&](const pde::States& at) {
    std::array<double, N> spots{};
    std::copy_n(at.begin(), N, spots.begin());
    return contract(spots);
  };
  for (std::size_t a = 0; a < N; ++a) {
    const std::optional<pde::Feature> spike = spike_along(a, payoff, likely, equation.scale);
    for (pde::Axis& axis : Span<pde::Axis>(equation.axes).first(spike ? N : 0))
      axis.features.push_back({axis.start, spike->step / (axis.metric.is_proportional() ? 1 : likely[a].deviation())});
  }
}

template <std::size_t N>
FREEBOUND_COLD pde::EquationNd<N> equation_on_principal_axes(const BasketTerms<N>& contract,
                                                             const BasketModel<N>& model, const Purpose& purpose) {
  const Wanted wanted = purpose.wanted;
  auto conditions = make_owned<BasketConditions<N, BasketFrame<N>>>(contract, BasketFrame<N>(contract, model), wanted);
  const BasketFrame<N>& frame = conditions->frame();
  const PrincipalAxes<N>& axes = frame.under({});
  pde::EquationNd<N> equation = basket_equation(contract, model, std::move(conditions));

  // Paths reach 5.5 deviations with probability 4e-8. A payoff that grows with a spot draws its value from paths that
  // go further, so the range is widened by the largest loading of an asset on the axis.
  const double deviations = wanted == Wanted::solution ? 8 : 5.5;
  // Three assets are refined from a coarser mesh than two, which needs its nodes nearer the centre.
  const double crowded = wanted == Wanted::solution ? 3 : (N == 2 || purpose.has_fixed_size ? 1.5 : 1.2);
  for (std::size_t k = 0; k < N; ++k) {
    double range = deviations;
    for (std::size_t a = 0; a < N; ++a) range = std::max(range, deviations + std::abs(axes.loading[a][k]));
    equation.axes[k] = {.metric = {1}, .range = {-range, range}, .foci = {{0, crowded}}};
    if (k == 0 && frame.ridge && std::abs(*frame.ridge) < range) equation.axes[k].pins = {*frame.ridge};
  }
  if (equation.region != pde::Region::nowhere) equation.region = exercise_region(contract, model, axes);
  // Where exercise regions meet, the values oscillate unless the corrector damps them.
  equation.needs_no_corrector = contract.style() == Style::european || contract.is_on(Index::basket);
  equation.has_spare_last_node = wanted != Wanted::solution;
  equation.differential = make_owned<HeatOperator<N>>(frame, contract.expiry(), wanted);
  return equation;
}

template <std::size_t N>
FREEBOUND_COLD pde::EquationNd<N> equation_on_spots(const BasketTerms<N>& contract, const BasketModel<N>& model,
                                                    const Purpose& purpose) {
  const double expiry = contract.expiry();
  std::array<pde::Axis, N> axes;
  for (std::size_t a = 0; a < N; ++a) {
    const double spot = model.spot[a];
    const SpotMarket alone{{.spot = spot, .rate = model.rate, .yield = model.yield[a], .vol = model.vol[a]}};
    const Dispersion whole = lognormal_dispersion(alone, expiry, model.vol[a] * std::sqrt(expiry));
    const Interval range = range_around(spot, whole);
    pde::Axis axis{.start = spot,
                   .range = range,
                   .trusted = {std::sqrt(spot * range.low), std::sqrt(spot * range.high)},
                   .pins = {spot},
                   .deviation = whole.deviation};
    focus(axis, {}, 0, whole.drift);
    axes[a] = coarsened(on_own_domain(std::move(axis), purpose, a, "spot"));
  }
  pde::EquationNd<N> equation = basket_equation(
      contract, model,
      make_owned<BasketConditions<N, SpotAxes<N>>>(contract, SpotAxes<N>(axes, expiry), purpose.wanted));
  equation.axes = std::move(axes);
  auto differential = make_owned<SpotsOperator<N>>(local_assets(model), expiry);
  equation.split_steps_a_cell = differential->steps_for_correlation();
  equation.differential = std::move(differential);
  // A jump in a caller's payoff may run along an axis, and averaging over a cell then places it only to first order.
  if (contract.callable) equation.convergence.ratio = 2;
  return equation;
}

/// Builds the equation. The result refers to the contract and the model, which must outlive it.
template <std::size_t N>
FREEBOUND_COLD pde::EquationNd<N> equation_nd_of(const BasketTerms<N>& contract, const BasketModel<N>& model,
                                                 const Purpose& purpose) {
  const bool has_dead_asset = *std::min_element(model.spot.begin(), model.spot.end()) == 0 ||
                              *std::min_element(model.vol.begin(), model.vol.end()) == 0;
  if (has_dead_asset && purpose.has_own_box) unsupported("a domain needs every asset's spot and vol to be above zero");
  if (has_dead_asset && purpose.wanted != Wanted::value)
    unsupported("an asset whose spot or vol is zero has a price on the grid, but no Greeks");
  pde::EquationNd<N> equation = purpose.has_own_box ? equation_on_spots(contract, model, purpose)
                                                    : equation_on_principal_axes(contract, model, purpose);
  if (contract.callable && !has_dead_asset) resolve_spikes(equation, contract, model);
  return equation;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
