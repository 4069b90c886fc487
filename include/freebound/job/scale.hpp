#pragma once

// How large a contract is, which sets its default tolerance and what counts as rounding.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>

#include "freebound/job/job.hpp"
#include "freebound/models/forwards.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// States at which to look at a contract, and the size of such a state.
struct Surroundings {
  std::array<double, 3> states;
  double typical;
  double reach = typical;  ///< the same, or how far the state drifts in a year if that is more
  bool is_signed = false;

  Surroundings(double spot) : states{spot / 2, spot, 2 * spot}, typical(spot) {}

  /// For a state of either sign: its own size, or how far it diffuses if that is more.
  template <OneOf<Diffusion, Factor> State>
  Surroundings(const State& state, double vol, double drift, double expiry) : typical(0), is_signed(true) {
    const double deviation = is_finite(vol) ? std::abs(vol) * std::sqrt(expiry) : 0;
    typical = std::max(std::abs(state.start), deviation);
    if (typical == 0) typical = 1;
    reach = std::max(typical, is_finite(drift) ? std::abs(drift) * std::min(expiry, 1.0) : 0);
    // Short of zero and of the ends, where a payoff may not exist.
    const double step = state.start == 0 ? deviation : std::min(deviation, std::abs(state.start) / 2);
    states = {std::max(state.start - step, (state.start + state.lowest.value_or(-max_amount)) / 2), state.start,
              std::min(state.start + step, (state.start + state.highest.value_or(max_amount)) / 2)};
  }
};

/// A coefficient that is left out is zero.
template <OneOf<StateFunction, TwoFactorFunction> Coefficient, std::same_as<double>... Point>
double value_or_zero(const Coefficient& coefficient, Point... point) {
  return coefficient ? coefficient(point...) : 0;
}

template <class Law>
Surroundings surroundings_of(const SpotModel<Law>& model, double /*expiry*/) {
  return model.spot;
}

template <std::same_as<NormalModel> Model>
Surroundings surroundings_of(const Model& model, double expiry) {
  return {Diffusion{.start = model.spot}, root_mean_square(model.vol, expiry), 0, expiry};
}

template <std::same_as<Diffusion> Model>
Surroundings surroundings_of(const Model& model, double expiry) {
  const auto at_start = [&](const auto& coefficient) { return value_or_zero(coefficient, model.start, expiry / 2); };
  return {model, at_start(model.vol), at_start(model.drift), expiry};
}

template <std::same_as<TwoFactor> Model>
Surroundings surroundings_of(const Model& model, double expiry, Factor Model::*factor = &Model::first) {
  const auto at_start = [&](const auto& coefficient) {
    return value_or_zero(coefficient, model.first.start, model.second.start, expiry / 2);
  };
  return {model.*factor, at_start((model.*factor).vol), at_start((model.*factor).drift), expiry};
}

/// A cash digital's payout, or the strike; for a callable, its largest payout nearby. The state's size, for want of
/// any.
FREEBOUND_NOINLINE inline double scale_of(const OptionTerms& contract, const Surroundings& around) {
  double scale = 0;
  if (contract.payoff.is_builtin()) {
    const LinearPiece& piece = contract.payoff.pieces().front();
    if (piece.shares == 0 && piece.cash != 0) return std::abs(piece.cash);
    scale = std::max(std::abs(piece.strike), around.is_signed ? around.typical : 0);
  } else {
    for (const double state : around.states) scale = std::max(scale, std::abs(contract.payoff(state)));
  }
  return scale > 0 ? scale : around.typical;
}

/// The most that the payoff, the floor or an event pays by itself at a point; 0 for what is not a finite number.
template <class Contract, class... State>
double largest_payout(const Contract& contract, double expiry, State... point) {
  const auto nothing = [](State...) { return 0.0; };
  double most = 0;
  const auto take = [&](double payout) { most = is_finite(payout) ? std::max(most, std::abs(payout)) : most; };
  take(contract.payoff(point...));
  for (const auto& event : contract.events) take(event.value(point..., BasicContinuation<State...>(nothing)));
  // A floor far below the rest stands for none.
  if (contract.floor) take(std::max(contract.floor(point..., expiry / 2), 0.0));
  return most;
}

template <std::same_as<StructuredTerms> Terms>
double scale_of(const Terms& contract, const Surroundings& around) {
  double scale = 0;
  for (const double state : around.states) scale = std::max(scale, largest_payout(contract, contract.expiry(), state));
  return scale > 0 ? scale : around.typical;
}

template <std::same_as<TwoFactor> Model>
double scale_of(const TwoFactorStructured& contract, const Model& model) {
  const Surroundings first = surroundings_of(model, contract.expiry);
  double scale = 0;
  for (const double y : surroundings_of(model, contract.expiry, &Model::second).states) {
    for (const double x : first.states) scale = std::max(scale, largest_payout(contract, contract.expiry, x, y));
  }
  return scale > 0 ? scale : first.typical;
}

}  // namespace freebound::FREEBOUND_DETAIL
