#pragma once

// Assembles the one-dimensional grid's tridiagonal operator L from the equation's variance, drift and discount rate,
// and advances the linear asymptotes at the ends of the mesh.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>

#include "freebound/detail/grids/line/any_grid.hpp"
#include "freebound/detail/grids/line/clock.hpp"
#include "freebound/detail/grids/line/mesh_end.hpp"
#include "freebound/detail/grids/line/terms/term.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// Returns a view of lane k (SIMD slot k) of every element of an array.
template <Lanes Real>
StridedOutput lane_of(Array<Real>& array, std::size_t k) {
  return {reinterpret_cast<double*>(array.data()) + k, lane_count<Real>};
}

/// The operator on a mesh, with one equation in each lane. The equations must agree on whether the state is a price,
/// and on which coefficients depend on the state.
template <Lanes Real>
class Generator {
  using Nodal = pde::Operator::Nodal;

 public:
  /// Each node's mesh coordinate, and its state at expiry. A moving mesh scales the states as time passes.
  Array<Real> places, states;
  Array<NodeOperator<Real>> parts;

  void resize(std::size_t nodes, Nodal nodal) {
    nodal_ = nodal;
    plain_mass_.clear();
    places.make_room(nodes);
    states.make_room(nodes);
    parts.make_room(nodes);
    for (auto* array : {&variances_, &variance_changes_}) array->assign(nodal == Nodal::none ? 0 : nodes, 0.0);
    for (auto* array : {&drifts_, &discounts_}) array->assign(nodal == Nodal::all ? nodes : 0, 0.0);
    variance_ = drift_ = discount_ = upwinds_ = progress_ = 0.0;
  }

  [[nodiscard]] StridedInput states_of(std::size_t k, double frame = 1) {
    return {lane_of(states, k).first, states.size(), lane_count<Real>, frame};
  }

  /// Reads those of one lane's coefficients that are the same at every node.
  void read_uniform(std::size_t k, const pde::Equation& equation, const pde::Moment& when, const Bump& bump) {
    const pde::Coefficients uniform = equation.differential->uniform(when, bump);
    set_lane(variance_, k, uniform.variance);
    set_lane(drift_, k, uniform.drift);
    set_lane(discount_, k, uniform.discount);
    set_lane(upwinds_, k, equation.upwinds ? 1 : 0);
    set_lane(progress_, k, 0);
  }

  /// Reads all of one lane's coefficients.
  void read(std::size_t k, const pde::Equation& equation, const pde::Moment& when, const Bump& bump) {
    read_uniform(k, equation, when, bump);
    if (nodal_ == Nodal::none) return;
    set_lane(trusted_[0], k, equation.axis.trusted.low);
    set_lane(trusted_[1], k, equation.axis.trusted.high);
    pde::NodalCoefficients results{lane_of(variances_, k), {}, {}};
    if (nodal_ == Nodal::all) results = {results.variance, lane_of(drifts_, k), lane_of(discounts_, k)};
    equation.differential->fill(states_of(k), when, bump, results);
  }

  /// Reads one lane's coefficients for a stage, on a level that takes `steps_factor` times the periods' own steps.
  void read_for(std::size_t k, const pde::Equation& equation, const Tick& tick, std::size_t steps_factor,
                const Bump& bump) {
    // From the second level on, the count of spans doubles with that of steps, so that the error falls regularly.
    constexpr std::size_t half_span = tuned::gentle_span_steps / 2;
    const pde::Period& period = equation.periods[tick.period];
    const std::size_t spans = (period.steps + half_span - 1) / half_span * steps_factor / 2;
    if (equation.differential->varies_gently && spans > 0)
      read_gently(k, equation, tick, static_cast<double>(spans), bump);
    else
      read(k, equation, {period, tick.sampled_time}, bump);
  }

  /// Does as read() for a variance that varies gently, and may be dear to evaluate. The period is cut into `spans`
  /// equal spans. On each, the variance is taken to be the line through its values at the two Gauss points. The error
  /// is of second order in the span, and averages to zero over it.
  void read_gently(std::size_t k, const pde::Equation& equation, const Tick& tick, double spans, const Bump& bump) {
    constexpr double gauss_point = (1 - std::numbers::inv_sqrt3) / 2;
    const pde::Period& period = equation.periods[tick.period];
    const double length = (period.from - period.to) / spans;
    const double place = (period.from - tick.sampled_time) / length;
    const double span = std::clamp(std::floor(place), 0.0, spans - 1);
    if (tick.opens_period || span != lane(span_, k)) {
      set_lane(span_, k, span);
      const auto read_at = [&](double share) {
        read(k, equation, {period, period.from - (span + share) * length}, bump);
      };
      const StridedOutput variances = lane_of(variances_, k);
      const StridedOutput changes = lane_of(variance_changes_, k);
      read_at(1 - gauss_point);
      for (std::size_t i = 0; i < states.size(); ++i) changes[i] = variances[i];
      read_at(gauss_point);
      for (std::size_t i = 0; i < states.size(); ++i) changes[i] -= variances[i];
    }
    set_lane(progress_, k, (place - span - gauss_point) / (1 - 2 * gauss_point));
  }

  /// Returns the rate at which values decay besides solving the heat equation. On a mesh that stands still it is
  /// -beta vol^2 / 2, with beta as in `tilt`.
  [[nodiscard]] Real heat_decay(bool moves) const {
    return moves ? discount_ : discount_ - 0.5 * alpha() * log_drift();
  }
  /// The drift of the logarithm of the state.
  [[nodiscard]] Real log_drift() const { return drift_ - 0.5 * variance_; }

  /// The coefficients that are the same at every node.
  struct Uniform {
    Real variance, drift, discount;
  };
  [[nodiscard]] Uniform uniform() const { return {variance_, drift_, discount_}; }

  /// The variances that depend on the state, as last read. There are none unless the operator has such.
  [[nodiscard]] Span<Real> variances() { return variances_; }
  [[nodiscard]] FREEBOUND_INLINE Real variance_at(std::size_t i) const {
    return mul_add(progress_, variance_changes_[i], variances_[i]);
  }

  /// Returns the coefficients at a node, as last read.
  [[nodiscard]] Uniform at_node(std::size_t i) const {
    const Real variance = nodal_ == Nodal::none ? variance_ : variance_at(i);
    return nodal_ == Nodal::all ? Uniform{variance, drifts_[i], discounts_[i]} : Uniform{variance, drift_, discount_};
  }

  /// Calls take(i, row, discount) for each interior node, where `row` is L there without its discounting. Coefficients
  /// that depend on the state replace those `given`.
  template <class Take>
  FREEBOUND_INLINE void for_each_row(const Uniform& given, const Take& take) const {
    Real variance = given.variance;
    Real drift = given.drift;
    Real discount = given.discount;
    for (std::size_t i = 1, last = places.size() - 1; i < last; ++i) {
      if (nodal_ != Nodal::none) variance = variance_at(i);
      if (nodal_ == Nodal::all) {
        drift = drifts_[i];
        discount = discounts_[i];
      }
      Real upwinds = upwinds_;
      // In the far field, upwinding keeps an end's error from rippling inwards.
      if (nodal_ == Nodal::all)
        upwinds = select(states[i] < trusted_[0] || states[i] > trusted_[1], Real(1.0), upwinds);
      const Real least_variance = parts[i].least_variance(drift) * upwinds;
      take(i, parts[i].row(max(least_variance, variance), drift), discount);
    }
  }

  /// Forms L from the coefficients last read. For the heat equation L leaves out the drift and the discounting, which
  /// the time loop then handles.
  void assemble(Stepper<Real>& stepper, std::array<MeshEnd<Real>, 2>& ends, bool is_heat, Term* term) const {
    Real variance = variance_;
    Real drift = is_heat ? Real(0.0) : drift_;
    Real discount = is_heat ? Real(0.0) : discount_;
    Real lumped = 0.0;
    if constexpr (std::same_as<Real, double>) {
      pde::Coefficients adjusted{variance, drift, discount};
      if (term != nullptr) lumped = term->adjust(adjusted);
      variance = adjusted.variance;
      drift = adjusted.drift;
    }
    for_each_row({variance, drift, discount}, [&](std::size_t i, const Stencil<Real>& row, const Real& decay) {
      stepper.set_generator(i, row, decay);
      stepper.generator[i].centre -= lumped;
    });
    for (std::size_t side = 0; nodal_ == Nodal::all && side < 2; ++side) {
      MeshEnd<Real>& end = ends[side];
      end.pull = reflecting_weight(variances_[end.outer], drifts_[end.outer], places[end.inner] - places[end.outer]);
      end.decay = discounts_[end.outer];
    }
  }

  /// Turns rows of the heat equation u_tau = u_xx, on a mesh that stands still, into the same rows for the values
  /// V = exp(alpha x + beta tau) u. Row i is multiplied by node i's own factor. That changes no result of any scheme or
  /// solver, but the factors between neighbours cannot overflow as u itself would.
  FREEBOUND_COLD void tilt(Stepper<Real>& stepper) {
    if (plain_mass_.empty()) plain_mass_ = stepper.mass;
    for (std::size_t i = 1; i + 1 < places.size(); ++i) {
      const Real from_below = exp(alpha() * (places[i] - places[i - 1]));
      const Real from_above = exp(alpha() * (places[i] - places[i + 1]));
      const auto tilted = [&](const Stencil<Real>& row) -> Stencil<Real> {
        return {row.lower * from_below, row.centre, row.upper * from_above};
      };
      stepper.generator[i] = tilted(stepper.generator[i]);
      if (!plain_mass_.empty()) stepper.mass[i] = tilted(plain_mass_[i]);
    }
  }

  /// Advances the asymptote at each end over the time `span`.
  void advance(std::array<MeshEnd<Real>, 2>& ends, const Real& span) const {
    if (nodal_ != Nodal::all) {
      const Real discount_factor = exp(-discount_ * span);
      const Real discounted_growth = exp((drift_ - discount_) * span);
      for (MeshEnd<Real>& end : ends) end.advance(discount_factor, discounted_growth, 0.0);
      return;
    }
    for (MeshEnd<Real>& end : ends) {
      // Beyond the end the drift is extrapolated linearly too. A path that starts far out soon leaves a negative
      // discount rate there, so the rate is floored at the lesser of zero and the mid-mesh rate. Too small a value does
      // no harm at an end that is hardly ever reached.
      const Real rate = max(discounts_[end.outer], min(discounts_[places.size() / 2], 0.0));
      const Real step = places[end.outer] - places[end.inner];
      const Real exponent = (drifts_[end.outer] - drifts_[end.inner]) / step * span;
      const Real growth = exp(exponent);
      const Real mean_growth = select(abs(exponent) > 1e-5, (growth - 1.0) / exponent, 1.0 + 0.5 * exponent);
      const Real unit = (states[end.outer] - states[end.inner]) / step;
      const Real discount_factor = exp(-rate * span);
      end.advance(discount_factor, discount_factor * growth,
                  mean_growth * (unit * drifts_[end.outer] * span - exponent * states[end.outer]));
    }
  }

 private:
  /// The exponent that removes the drift. An idle lane, which has neither variance nor drift, gets zero.
  [[nodiscard]] Real alpha() const { return -log_drift() / max(variance_, Real(min_amount)); }

  Nodal nodal_ = Nodal::none;
  Real variance_ = 0.0, drift_ = 0.0, discount_ = 0.0;  // the coefficients that are the same at every node
  Real upwinds_ = 0.0;
  std::array<Real, 2> trusted_{0.0, 0.0};
  Array<Real> variances_, drifts_, discounts_;
  // For read_gently(): the span last read, the change in variance between its Gauss points, and the share of that
  // change that has come by now.
  Real span_ = 0.0;
  Array<Real> variance_changes_;
  Real progress_ = 0.0;
  Array<Stencil<Real>> plain_mass_;  // the mass matrix before any tilt
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
