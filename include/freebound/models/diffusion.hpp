#pragma once

#include <concepts>
#include <optional>
#include <string>

#include "freebound/detail/core/canonical.hpp"
#include "freebound/detail/models/model_fields.hpp"
#include "freebound/models/state_function.hpp"

namespace freebound {

/// A caller's own model:  dx = drift(x, t) dt + vol(x, t) dW,  with values discounted at the rate discount(x, t).
/// The state may be negative. The engine finds how far the mesh must reach.
///
/// Delta and gamma are by `start`, vega by a factor on the vol, and rho by a parallel shift of the discount alone.
struct Diffusion {
  double start = detail::unset;
  StateFunction drift{};  ///< by default zero
  StateFunction vol{};
  StateFunction discount{};  ///< by default zero
  /// The ends of the state's range, beyond which nothing is called. An end reflects, unless the vol is zero there and
  /// the drift does not lead away: then the state stays.
  std::optional<double> lowest{}, highest{};
};

/// One state of a TwoFactor. Its drift and vol are callables of both states and the time, (x, y, t).
struct Factor {
  double start = detail::unset;
  TwoFactorFunction drift{};
  TwoFactorFunction vol{};
  std::optional<double> lowest{}, highest{};
};

/// Two diffusions, x and y, whose Brownian motions are correlated. Contracts on one state are on x, the first.
///
/// Delta and gamma are by the first start, vega by a factor on both vols, and rho by a shift of the discount alone.
struct TwoFactor {
  Factor first{}, second{};
  double correlation = detail::unset;
  TwoFactorFunction discount{};
};

inline namespace FREEBOUND_TARGET {
namespace detail {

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

/// These are checked with the problem, since another model's canonical form may be one of them.
template <OneOf<Diffusion, TwoFactor> Model>
Model canonical(Checked /*tag*/, const Model& model) {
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
