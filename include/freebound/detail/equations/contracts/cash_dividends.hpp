#pragma once

// The equation of an Asian or a lookback option when there are cash dividends. Without them, the value is
// V = factor S u(s) in one state s (see per_share.hpp). The fraction of the spot that a cash dividend takes depends on
// the spot, so the spot becomes a second state: V = factor S u(s, S). One Brownian motion drives both states, in
// opposite directions.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <utility>

#include "freebound/detail/equations/contracts/asian.hpp"
#include "freebound/detail/equations/contracts/lookback.hpp"
#include "freebound/detail/equations/first_of_two.hpp"
#include "freebound/detail/equations/spot_equation.hpp"
#include "freebound/detail/equations/tail_bounds.hpp"
#include "freebound/detail/pde/plane_values.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

template <std::size_t Dims>
class SpotAndShareOperator final : public pde::OperatorNd<Dims> {
 public:
  SpotAndShareOperator(const PerShareContract& contract, bool pivot_moves) : contract_(contract) {
    this->has_covariance = true;
    this->varies_in_time = pivot_moves;
  }

  void fill(const pde::MeshNd<Dims>& mesh, const pde::Moment& when, const Bump& bump,
            pde::CoefficientsNd<Dims>& results) const override {
    const pde::Coefficients spot = EquityOperator(contract_.market).uniform(when, bump);
    const pde::Coefficients own = contract_.rates(when, bump);
    const double pivot = contract_.pivot(when, bump);
    results.vol_shape = mesh.states[0];
    for (double& shape : results.vol_shape) shape = PerShareContract::vol_shape(shape, pivot);
    results.along[1].assign(mesh.states[1].size(), {spot.variance, spot.drift + spot.variance});
    mesh.for_each_line([&](std::size_t line) {
      results.lines.set(mesh.shape, line, {spot.variance, own.drift, own.discount}, {-spot.variance});
    });
  }

 private:
  const PerShareContract& contract_;
};

template <std::size_t Dims>
class SpotAndShareConditions final : public pde::LineConditions<Dims> {
  using Base = pde::LineConditions<Dims>;

 public:
  /// `contract` must be the object that `along` owns.
  SpotAndShareConditions(Owned<const pde::Conditions> along, typename Base::Reading reading,
                         const PerShareContract& contract)
      : Base(std::move(along), std::move(reading)), contract_(contract) {}

  void terminal(const pde::MeshNd<Dims>& mesh, const Bump& bump, Field& values) const override {
    set_before(contract_.dates.size() - 1, mesh, bump, nullptr, values);
  }

  void step(std::size_t period, const pde::MeshNd<Dims>& mesh, const Bump& bump, Field& values) const override {
    const Field later = values;
    set_before(contract_.dates.size() - 2 - period, mesh, bump, &later, values);
  }

  /// A change in the spot moves both states, so delta and gamma gain the derivatives along the second axis.
  Sample report(const pde::MeshNd<Dims>& mesh, pde::Layer&& today, const Bump& bump) const override {
    const auto plane = this->finished(pde::MeshNd<Dims>(mesh), std::move(today), bump);
    const Array<double>& spots = mesh.states[1];
    const double spot = contract_.market.spot;
    const Span<const double> nearest(&spots[find_cell(spots, spot) - 1], 3);
    std::array<Sample, 3> lines;
    for (std::size_t j = 0; j < lines.size(); ++j)
      lines[j] = this->report_at(plane, this->start(bump), nearest[j], bump);
    const Taylor value = interpolate(nearest, std::array{lines[0].value, lines[1].value, lines[2].value}, spot);
    const Taylor delta = interpolate(nearest, std::array{lines[0].delta, lines[1].delta, lines[2].delta}, spot);
    Sample sample = lines[1];
    sample.delta += value.slope;
    sample.gamma += 2 * delta.slope + value.curvature;
    sample.theta = contract_.theta(sample);
    sample.boundary = unset;  // The boundary is at another spot, and so on another line of nodes.
    return sample;
  }

 private:
  void set_before(std::size_t k, const pde::MeshNd<Dims>& mesh, const Bump& bump, const Field* later,
                  Field& values) const {
    const Span<const Dividend> dividends = contract_.dates[k].dividends;
    double kept = 1;
    for (const Dividend& dividend : dividends) kept *= 1 - dividend.share;
    const Array<double>& spots = mesh.states[1];
    Array<double> line(mesh.states[0].size());
    PiecewiseCubic held;
    const FunctionOfOne held_at(held);
    for (std::size_t j = 0; j < spots.size(); ++j) {
      const double ex = after_dividends(spots[j], dividends);
      if (later != nullptr) {
        pde::interpolate_across(mesh, *later, std::max(ex, spots.front()), line);
        held.fit(mesh.states[0], line);
      }
      const double ratio = kept > 0 ? std::max(ex / (spots[j] * kept), negligible_spot) : 1;
      contract_.set_before(k, mesh.states[0], ratio, bump, later != nullptr ? &held_at : nullptr, line);
      Base::write(line, mesh, j, values);
    }
  }

  const PerShareContract& contract_;
};

template <OneOf<AsianTerms, LookbackTerms> Terms, std::size_t Dims = 2>
FREEBOUND_COLD pde::EquationNd<Dims> equation_nd_of(const Terms& contract, const SpotModel<Lognormal>& model,
                                                    const Purpose& purpose) {
  pde::Equation along = equation_of(contract, model, purpose);
  const auto& per_share = static_cast<const PerShareContract&>(*along.conditions);
  const bool pivot_moves = along.differential->varies_in_time;
  for (std::size_t k = 0; k + 1 < along.periods.size(); ++k)
    along.periods[k].ends_with_event |= !per_share.dates[along.periods.size() - 1 - k].dividends.empty();

  // The spot matters only until the last dividend, and far less than the first state does.
  constexpr double deviations = 5.5;
  const Span<const Dividend> dividends = dividends_until(model, along.expiry());
  const double last = dividends.back().time;
  const double deviation = std::max(std::sqrt(integral_of_square(model.vol, last)), tuned::least_spot_spread);
  const Interval range = range_around(
      model.spot, with_drift(model, last, deviation, deviations * deviation, (deviations + deviation) * deviation));
  const pde::Axis spots{.start = model.spot,
                        .range = {allow_for_dividends(range.low, dividends, model.spot, deviation), range.high},
                        .foci = {{model.spot * std::exp(-deviation / 2), std::min(1.5 * deviation, 1.5)}},
                        .pins = {model.spot}};
  pde::EquationNd<Dims> equation = with_other_states<Dims, SpotAndShareConditions<Dims>>(
      std::move(along), {.axes = {pde::Axis{}, spots}, .names = {}}, per_share);
  equation.differential = make_owned<SpotAndShareOperator<Dims>>(per_share, pivot_moves);
  equation.share_of_cells = {tuned::spot_share_of_cells};
  equation.convergence.roughness = std::max(equation.convergence.roughness, tuned::own_model_roughness);
  equation.scale = model.spot;
  equation.far_field_error = jump_far_field_probability;
  return equation;
}

/// This holds with or without cash dividends.
template <OneOf<AsianTerms, LookbackTerms> Terms>
std::string_view why_no_equation(const Terms& contract, const SpotModel<Lognormal>& model, const Purpose& /*purpose*/) {
  constexpr double widest_drift = 100;  // Beyond this, in ln S, the mesh would overflow.
  return with_drift(model, contract.horizon(), 0, 0, 0).drift > widest_drift
             ? "the rate, yield or expiry takes the forward too far from the spot for a grid"
             : "";
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
