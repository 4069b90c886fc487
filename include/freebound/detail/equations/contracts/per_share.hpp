#pragma once

// What the Asian and lookback equations share. A path-dependent contract that is valued in shares needs only one state:
// V = factor S u(s). The state s is a deterministic function of time, the "pivot", plus an amount of cash divided by
// the spot. With the share as numeraire,
//
//     ds = drift s dt - vol (s - pivot) dW.

#include <algorithm>
#include <cstddef>
#include <utility>

#include "freebound/detail/pde/equation.hpp"
#include "freebound/detail/pde/nodal_values.hpp"
#include "freebound/detail/problem/schedule.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Converts u and its derivatives into the price and Greeks of V = factor S u(s). `moving` is the part of s that is a
/// constant divided by the spot S.
inline Sample per_share(const Sample& u, double moving, double spot, double factor) {
  return {.value = factor * spot * u.value,
          .delta = factor * (u.value - moving * u.delta),
          .gamma = factor * moving * moving * u.gamma / spot,
          .theta = factor * spot * u.theta,
          .unseen_error = factor * spot * u.unseen_error,
          .error_floor = factor * spot * u.error_floor,
          .smooth_radius = moving > 0 ? std::min(u.smooth_radius, moving) / moving * spot : spot};
}

/// The conditions of a contract that is valued in shares. It keeps a reference to the market, which must outlive it.
class PerShareContract : public pde::Conditions {
 public:
  const SpotMarket& market;
  const Array<EventTime> dates;

  PerShareContract(const SpotMarket& given, Array<EventTime> schedule) : market(given), dates(std::move(schedule)) {}

  /// Returns the drift of s and the discount rate of u.
  [[nodiscard]] virtual pde::Coefficients rates(const pde::Moment& /*when*/, const Bump& /*bump*/) const { return {}; }
  [[nodiscard]] virtual double pivot(const pde::Moment& /*when*/, const Bump& /*bump*/) const { return 0; }

  /// Returns u just before date k, on which cash dividends leave the fraction `ratio` of the spot. `later` is u just
  /// after the date, and is null at expiry.
  [[nodiscard]] virtual pde::Labelled before(std::size_t k, double s, double ratio, const Bump& bump,
                                             const FunctionOfOne* later) const = 0;

  [[nodiscard]] virtual double theta(const Sample& sample) const { return sample.theta; }

  /// Returns the vol of s as a multiple of the spot's vol. It is limited to -1 far below the pivot, which changes
  /// nothing because no path crosses the pivot.
  static double vol_shape(double s, double pivot) { return std::max(1 - pivot / s, -1.0); }

  void set_before(std::size_t k, Span<const double> states, double ratio, const Bump& bump, const FunctionOfOne* later,
                  Span<double> values) const {
    pde::set_nodal_values(states, values, {}, [&](double s) { return before(k, s, ratio, bump, later); });
  }

  ExerciseBoundaries terminal(Span<const double> states, Span<double> values) const final {
    set_before(dates.size() - 1, states, 1, {}, nullptr, values);
    return {};
  }

  ExerciseBoundaries step(std::size_t period, Span<const double> states, const pde::Later& later,
                          Span<double> values) const final {
    set_before(dates.size() - 2 - period, states, 1, {}, &later.values, values);
    return {};
  }
};

/// The operator of the equation for u. It keeps a reference to the contract, which must outlive it.
class PerShareOperator final : public pde::Operator {
 public:
  /// The pivot is zero, changes only on dates, or changes continuously.
  enum class Pivot { none, steps, moves };

  PerShareOperator(const PerShareContract& contract, Pivot pivot)
      : contract_(contract), has_pivot_(pivot != Pivot::none) {
    varies_in_time = pivot == Pivot::moves;
  }

  [[nodiscard]] pde::Coefficients uniform(const pde::Moment& when, const Bump& bump) const override {
    pde::Coefficients coefficients = contract_.rates(when, bump);
    coefficients.variance = square(contract_.market.vol_at(when.middle, bump));
    return coefficients;
  }

  Nodal fill(const StridedInput& states, const pde::Moment& when, const Bump& bump,
             const pde::NodalCoefficients& results) const override {
    if (!has_pivot_) return Nodal::none;
    const double variance = uniform(when, bump).variance;
    const double pivot = contract_.pivot(when, bump);
    for (std::size_t i = 0; i < states.size; ++i)
      results.variance[i] = variance * square(PerShareContract::vol_shape(states[i], pivot));
    return Nodal::variance;
  }

 private:
  const PerShareContract& contract_;
  bool has_pivot_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
