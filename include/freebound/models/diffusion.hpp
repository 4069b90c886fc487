#pragma once

// Models that users write themselves as callables: a diffusion of one state, dx = drift(x, t) dt + vol(x, t) dW, or two
// such diffusions that are correlated. docs/own-equations.md has examples.

#include <concepts>
#include <optional>
#include <string>
#include <type_traits>

#include "freebound/detail/core/canonical.hpp"
#include "freebound/detail/models/model_fields.hpp"
#include "freebound/models/state_function.hpp"

namespace freebound {

/// Your own model of one state x, such as a short rate:
///
///     dx = drift(x, t) dt + vol(x, t) dW,
///
/// with values discounted at the rate discount(x, t). Time t is in years from today. The state may be negative, and the
/// library finds how far the mesh must reach. The callables must be pure functions, since they are called in no fixed
/// order.
///
/// No callable is called beyond the optional ends `lowest` and `highest`. An end is reflecting, unless the vol is zero
/// there and the drift does not point back into the range; then it is absorbing.
///
/// Delta and gamma are derivatives with respect to `start`. Vega is the derivative with respect to a factor that
/// multiplies `vol`. Rho is that for a parallel shift of `discount`, and leaves the drift alone.
struct Diffusion {
  double start = detail::unset;  ///< Today's value of the state. Required.
  StateFunction drift{};         ///< The risk-neutral drift, in units of x a year. The default is zero.
  /// The coefficient of dW, 0 or more. It is absolute, so a lognormal state has 0.2 x rather than 0.2. Required.
  StateFunction vol{};
  StateFunction discount{};         ///< The discount rate, annual and continuously compounded. The default is zero.
  std::optional<double> lowest{};   ///< The lower end of the state's range. By default there is none.
  std::optional<double> highest{};  ///< The upper end of the state's range. By default there is none.
};

/// One of the two states of a TwoFactor. Its drift and vol are callables of `(x, y, t)`: the first state, the second,
/// and the time in years from today. Its optional ends reflect or absorb as those of a Diffusion do.
struct Factor {
  double start = detail::unset;     ///< Today's value of this state. Required.
  TwoFactorFunction drift{};        ///< The risk-neutral drift, in units of the state a year. The default is zero.
  TwoFactorFunction vol{};          ///< The coefficient of this state's dW, which is absolute and 0 or more. Required.
  std::optional<double> lowest{};   ///< The lower end of the state's range. By default there is none.
  std::optional<double> highest{};  ///< The upper end of the state's range. By default there is none.
};

/// Your own model of two states, x and y:
///
///     dx = first.drift(x, y, t) dt + first.vol(x, y, t) dW,
///     dy = second.drift(x, y, t) dt + second.vol(x, y, t) dZ,   with dW dZ = correlation dt,
///
/// with values discounted at the rate discount(x, y, t). A contract on one state is written on x.
///
/// Delta and gamma are derivatives with respect to `first.start`. Vega is the derivative with respect to a factor that
/// multiplies both vols. Rho is that for a parallel shift of `discount`, and leaves the drifts alone.
struct TwoFactor {
  Factor first{};                      ///< The state x.
  Factor second{};                     ///< The state y.
  double correlation = detail::unset;  ///< The correlation of the two Brownian motions, from -1 to 1. Required.
  TwoFactorFunction discount{};        ///< The discount rate, annual and continuously compounded. The default is zero.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Checks one state's start, ends and vol. `prefix` goes before the field's name in an error message.
template <OneOf<Diffusion, Factor> State>
void check_state(const std::string& prefix, const State& state) {
  const double lowest = state.lowest.value_or(-max_amount);
  const double highest = state.highest.value_or(max_amount);
  check_range(prefix + "lowest", lowest, -max_amount, max_amount);
  check_range(prefix + "highest", highest, -max_amount, max_amount);
  if (highest <= lowest) refuse(prefix + "highest", highest, "above lowest, " + text(lowest));
  check_range(prefix + "start", state.start, lowest, highest);
  if (!state.vol) refuse_missing(prefix + "vol");
}

/// Returns the model unchecked. `check_states` checks it later, when it is joined to a contract, because another model
/// may also be converted into one of these two.
template <class Model>
requires std::derived_from<Model, Diffusion> || std::derived_from<Model, TwoFactor>
auto canonical(Checked /*tag*/, const Model& model)
    -> std::conditional_t<std::derived_from<Model, Diffusion>, Diffusion, TwoFactor> {
  return model;
}

template <OneOf<Diffusion, TwoFactor> Model>
void check_states(const Model& model) {
  if constexpr (std::same_as<Model, Diffusion>) {
    check_state("", model);
  } else {
    check_state("first.", model.first);
    check_state("second.", model.second);
    check_range("correlation", model.correlation, -1, 1);
  }
}

template <>
inline constexpr Features features_of<Diffusion> = feature::one_state | feature::signed_state;

template <>
inline constexpr Features features_of<TwoFactor> = feature::two_states | feature::signed_state | feature::own_factors;

inline ModelFields fields_of(Checked /*tag*/, Diffusion& m) { return {{"start", m.start}}; }

inline ModelFields fields_of(Checked /*tag*/, TwoFactor& m) {
  return {{"first.start", m.first.start}, {"second.start", m.second.start}, {"correlation", m.correlation}};
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
