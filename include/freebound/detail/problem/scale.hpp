#pragma once

// Estimates a contract's scale, the typical size of its value. The scale sets the default tolerance, and decides which
// differences count as rounding. It is the strike or the cash payout of a built-in payoff. A caller's own payoff has to
// be evaluated at states around today's.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <exception>
#include <tuple>

#include "freebound/detail/numerics/function_ref.hpp"
#include "freebound/detail/numerics/metric.hpp"
#include "freebound/detail/problem/problem.hpp"
#include "freebound/models/bachelier.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The neighbourhood of today's state in which a contract is evaluated to find its scale.
struct Surroundings {
  std::array<double, 3> states;  ///< a state below today's, today's, and one above
  double typical;                ///< the typical size of the state
  double reach = typical;        ///< `typical`, or how far the state drifts in up to a year if that is more
  bool is_signed = false;        ///< The state may take either sign, unlike a spot.
  double stride = 0;             ///< for a signed state, about one standard deviation at expiry
  Interval domain{};

  Surroundings(double spot) : states{spot / 2, spot, 2 * spot}, typical(spot) {}

  /// For a state of either sign, the typical size is its magnitude today, or its standard deviation at expiry if that
  /// is more.
  template <OneOf<Diffusion, Factor> State>
  Surroundings(const State& state, double vol, double drift, double expiry) : typical(0), is_signed(true) {
    const double deviation = is_finite(vol) ? std::abs(vol) * std::sqrt(expiry) : 0;
    typical = std::max(std::abs(state.start), deviation);
    if (typical == 0) typical = 1;
    reach = std::max(typical, is_finite(drift) ? std::abs(drift) * std::min(expiry, 1.0) : 0);
    stride = deviation + (is_finite(drift) ? std::abs(drift) * expiry / 4 : 0);
    domain = {state.lowest.value_or(-max_amount), state.highest.value_or(max_amount)};
    // The states stay clear of zero and of the domain's ends, where a payoff may not be defined.
    const double step = state.start == 0 ? deviation : std::min(deviation, std::abs(state.start) / 2);
    states = {std::max(state.start - step, (state.start + domain.low) / 2), state.start,
              std::min(state.start + step, (state.start + domain.high) / 2)};
  }

  /// Returns the state that is so many strides from the start, where one stride doubles a spot. If that state would be
  /// outside the domain, it returns the start.
  [[nodiscard]] double away(double strides) const {
    if (!is_signed) return states[1] * std::exp2(strides);
    const double state = states[1] + strides * stride;
    return state > domain.low && state < domain.high ? state : states[1];
  }
};

/// Evaluates a model's coefficient, taking one that the caller left out as zero.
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

/// Estimates the size of a caller's contract that pays little or nothing at the start, but may pay a large notional
/// elsewhere. paid(strides) is the most that the contract pays at that distance from the start. The search goes out one
/// stride at a time, until it has found payouts over a quarter of a stride. It ignores the two largest, which may lie
/// beside a pole.
FREEBOUND_COLD inline double size_further_out(FunctionRef<double(double)> paid) {
  constexpr int points_a_stride = 32, most_strides = 5, good_stretch = points_a_stride / 4;
  // Only this share counts, so that a contract which pays near the start keeps the scale that it has there.
  constexpr double share = 0.25;
  Array<double> payouts;
  for (int k = 1; k <= most_strides * points_a_stride; ++k) {
    try {
      const double payout = paid(static_cast<double>(k) / points_a_stride);
      if (is_finite(payout) && payout > 0) payouts.push_back(payout);
    } catch (const std::exception&) {
      // The contract need not be defined so far out. If the solve does go there, the solve reports the error.
    }
    if (k % points_a_stride == 0 && payouts.size() >= good_stretch) break;
  }
  sort_ascending(payouts);
  return payouts.empty() ? 0 : share * payouts[std::max<std::size_t>(payouts.size(), 3) - 3];
}

/// Returns the most that a caller's contract pays near the start, or the state's typical size if it pays nothing there.
/// If it pays at fewer than two of the three nearby states, payouts further out count too. paid(state) is the magnitude
/// of the payout.
FREEBOUND_NOINLINE inline double scale_of_payouts(FunctionRef<double(double)> paid, const Surroundings& around) {
  const std::array nearby{paid(around.states[0]), paid(around.states[1]), paid(around.states[2])};
  const double most = std::max({0.0, nearby[0], nearby[1], nearby[2]});
  if (std::count(nearby.begin(), nearby.end(), 0.0) < 2) return most;
  const double further = size_further_out(
      [&](double strides) { return std::max(paid(around.away(-strides)), paid(around.away(strides))); });
  return std::max(most > 0 ? most : around.typical, further);
}

/// The scale of an option is a cash digital's payout, or else the strike. For a caller's payoff it is what that pays.
FREEBOUND_NOINLINE inline double scale_of(const OptionTerms& contract, const Surroundings& around) {
  if (!contract.payoff.is_builtin())
    return scale_of_payouts([&](double state) { return std::abs(contract.payoff(state)); }, around);
  const LinearPiece& piece = contract.payoff.pieces().front();
  if (piece.shares == 0 && piece.cash != 0) return std::abs(piece.cash);
  const double scale = std::max(std::abs(piece.strike), around.is_signed ? around.typical : 0);
  return scale > 0 ? scale : around.typical;
}

/// Returns the most that the payoff, the floor, the flow or any event pays at a point, with the continuation value
/// taken as zero. Payouts that are not finite are ignored. The states stay at that point, but a path variable follows
/// the events.
template <class Contract, class... State>
double largest_payout(const Contract& contract, double expiry, State... point) {
  const auto nothing = [&]([[maybe_unused]] State... read) {
    if constexpr (std::same_as<Contract, JointContract>) {
      const double path = std::get<path_slot>(std::tie(read...));
      if (contract.allows(path)) std::get<path_slot>(std::tie(point...)) = path;
    }
    return 0.0;
  };
  double most = 0;
  const auto take = [&](double payout) { most = is_finite(payout) ? std::max(most, std::abs(payout)) : most; };
  // A negative floor is ignored, since a caller may use a very low one to mean no floor.
  if (contract.floor) take(std::max(contract.floor(point..., expiry / 2), 0.0));
  for (const auto& event : contract.events) take(event.value(State{point}..., BasicContinuation<State...>(nothing)));
  take(contract.payoff(point...));
  if (contract.flow) take(expiry * contract.flow(point..., expiry / 2));
  return most;
}

FREEBOUND_COLD inline double largest_payout_at(const JointContract& contract, double x, double y, double z) {
  return largest_payout(contract, contract.expiry, x, y, z, contract.start);
}

template <std::same_as<StructuredTerms> Terms>
double scale_of(const Terms& contract, const Surroundings& around) {
  return scale_of_payouts([&](double state) { return largest_payout(contract, contract.expiry(), state); }, around);
}

template <std::same_as<PathTerms> Terms>
double scale_of(const Terms& contract, const Surroundings& around) {
  if (contract.option_scale) return std::max(std::abs(*contract.option_scale), around.typical);
  return scale_of_payouts([&](double x) { return largest_payout_at(*contract.whole, x, absent, absent); }, around);
}

template <std::same_as<TwoFactor> Model>
double scale_of(const TwoFactorStructured& contract, const Model& model) {
  const Surroundings first = surroundings_of(model, contract.expiry);
  const Surroundings second = surroundings_of(model, contract.expiry, &Model::second);
  const auto most_among = [&](const std::array<double, 3>& xs, const std::array<double, 3>& ys) {
    double most = 0;
    for (const double y : ys) {
      for (const double x : xs) most = std::max(most, largest_payout(contract, contract.expiry, x, y));
    }
    return most;
  };
  const double nearby = most_among(first.states, second.states);
  const double further = size_further_out([&](double strides) {
    return most_among({first.away(-strides), first.away(0), first.away(strides)},
                      {second.away(-strides), second.away(0), second.away(strides)});
  });
  return std::max(nearby > 0 ? nearby : first.typical, further);
}

/// The spots move together or one at a time.
template <std::size_t N>
double scale_of(const JointTerms<N>& contract, const LocalAssets<N>& model) {
  const auto paid = [&](double factor) {
    double most = 0;
    for (std::size_t way = 0; way <= N; ++way) {
      std::array spots{absent, absent, absent};
      for (std::size_t a = 0; a < N; ++a) spots[a] = model.assets[a].spot * (way == a || way == N ? factor : 1);
      most = std::max(most, largest_payout_at(*contract.whole, spots[0], spots[1], spots[2]));
    }
    return most;
  };
  return scale_of_payouts(paid, 1.0);
}

/// The scale of a basket is its strike or a typical spot. A caller's payoff raises that if it pays more as the spots
/// move, together or one at a time.
template <std::size_t N>
double scale_of(const BasketTerms<N>& contract, const BasketModel<N>& model) {
  const double usual = contract.scale(model.typical_spot());
  if (!contract.callable) return usual;
  const double further = size_further_out([&](double strides) {
    double most = 0;
    for (std::size_t way = 0; way < 2 * (N + 1); ++way) {
      std::array<double, N> spots = model.spot;
      for (std::size_t a = 0; a < N; ++a)
        spots[a] *= way / 2 == a || way / 2 == N ? std::exp2(way % 2 == 0 ? strides : -strides) : 1;
      most = std::max(most, std::abs(contract(spots)));
    }
    return most;
  });
  return std::max(usual, further);
}

}  // namespace freebound::FREEBOUND_DETAIL
