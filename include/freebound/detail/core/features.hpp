#pragma once

// The words in which detail/problem/method_table.hpp says what goes together. A contract, a model and a method each
// have some features, and the table's rules are about their union.

#include <cstdint>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A set of features, one to a bit.
using Features = std::uint64_t;

namespace feature {

constexpr Features bit(unsigned place) { return Features{1} << place; }

// The kind of contract. Each has exactly one of these.
inline constexpr Features option =
    bit(0);  ///< It depends on one spot alone: a plain option, a barrier or a compound option.
inline constexpr Features structured = bit(1);
inline constexpr Features two_state_structured = bit(2);
inline constexpr Features asian = bit(3);
inline constexpr Features lookback = bit(4);
inline constexpr Features basket = bit(5);  ///< It is on several assets.
inline constexpr Features forward_start = bit(55);
inline constexpr Features path_structured = bit(52);   ///< It is on one state and a path variable.
inline constexpr Features joint_structured = bit(53);  ///< It is a caller's own, on several assets.

// The contract's terms.
inline constexpr Features european = bit(6);
inline constexpr Features american = bit(7);
inline constexpr Features bermudan = bit(8);
inline constexpr Features perpetual = bit(9);
inline constexpr Features vanilla = bit(10);  ///< The payoff is one call or one put.
inline constexpr Features digital = bit(11);
inline constexpr Features callable = bit(12);  ///< The payoff is a function that the caller wrote.
inline constexpr Features barrier = bit(13);
inline constexpr Features knock_in = bit(14);
inline constexpr Features fixings = bit(15);  ///< The barrier or extreme is watched on dates, and not always.
inline constexpr Features window = bit(16);
inline constexpr Features compound = bit(17);
inline constexpr Features geometric_mean = bit(18);
/// It is solved with a path variable. An Asian or a lookback is, unless it reduces to one state under Black-Scholes.
inline constexpr Features path_variable = bit(54);

// The market, up to the contract's expiry.
inline constexpr Features curves_or_dividends = bit(19);
inline constexpr Features cash_dividends = bit(20);
inline constexpr Features total_dividend = bit(21);  ///< A proportional dividend takes the whole spot.

// The model's equation. Each has exactly one of the first three.
inline constexpr Features one_state = bit(22);
inline constexpr Features two_states = bit(23);
inline constexpr Features three_states = bit(24);
inline constexpr Features signed_state = bit(25);   ///< The first state may be negative.
inline constexpr Features black_scholes = bit(26);  ///< The spot is lognormal, and nothing else is random.
inline constexpr Features escrowed = bit(27);
inline constexpr Features jumps = bit(28);
inline constexpr Features nonlinear = bit(29);  ///< The variance depends on the sign of gamma.
inline constexpr Features stochastic_variance = bit(30);
inline constexpr Features correlated_rate =
    bit(31);  ///< A random short rate is correlated with a stock that has a random variance.
inline constexpr Features levered = bit(56);  ///< It is stochastic local volatility.
inline constexpr Features several_assets = bit(32);
inline constexpr Features many_assets = bit(57);  ///< There are four or more, and `three_states` stands for them all.
inline constexpr Features own_factors = bit(33);  ///< It is a TwoFactor.
inline constexpr Features european_formula =
    bit(34);  ///< A plain European option has a closed form or a Fourier integral.
inline constexpr Features tiny_vol_limit =
    bit(35);  ///< The error of taking a tiny volatility as zero can be estimated.

// The method's policies, and what the call asks of it.
inline constexpr Features log_mesh = bit(36);        ///< The mesh is in ln S, and stands still.
inline constexpr Features moving_mesh = bit(37);     ///< The mesh moves with the drift.
inline constexpr Features stable_steps = bit(38);    ///< The time scheme is stable at any step.
inline constexpr Features monotone_steps = bit(39);  ///< The time scheme never makes a new peak.
inline constexpr Features mass_matrix = bit(40);
inline constexpr Features unsplit = bit(41);
inline constexpr Features fixed_front = bit(42);     ///< The method is front fixing, and not front tracking.
inline constexpr Features fixed_size = bit(43);      ///< The caller gave the number of steps.
inline constexpr Features greeks = bit(44);          ///< More than the price is wanted.
inline constexpr Features own_ends = bit(45);        ///< The caller gave the ends of the mesh.
inline constexpr Features own_nodes = bit(46);       ///< The caller placed the nodes, or asked for a textbook's.
inline constexpr Features own_times = bit(47);       ///< The caller placed the time steps, or asked for a textbook's.
inline constexpr Features own_edges = bit(48);       ///< The caller gave the condition on an edge of a GridNd.
inline constexpr Features damped_steps = bit(49);    ///< The time scheme damps the highest frequencies.
inline constexpr Features split = bit(50);           ///< The caller chose an ADI scheme for front tracking.
inline constexpr Features own_spot_edges = bit(51);  ///< The caller gave the condition on an edge of the first axis.

}  // namespace feature

constexpr bool has_all(Features given, Features wanted) { return (given & wanted) == wanted; }
constexpr bool has_any(Features given, Features wanted) { return (given & wanted) != 0; }
constexpr Features only_if(bool condition, Features features) { return condition ? features : 0; }

/// The features that every value of a type has. The header of each contract, model and method sets them.
template <class T>
inline constexpr Features features_of = 0;

/// Whether a type has any of these features.
template <class T, Features Wanted>
concept Has = has_any(features_of<T>, Wanted);

/// How rows under one model can share their work.
enum class Sharing {
  none,
  /// The value scales with the spot and the strike together, so one solve gives every strike of an expiry.
  one_solve,
  /// Each option has values of its own, but all have one mesh, one table of coefficients and one factorisation.
  one_operator,
};

/// A model's law takes part by setting this, and by having a member `list_numbers(numbers)`. That appends all its
/// parameters to the list, or returns false if they cannot be listed.
template <class Law>
inline constexpr Sharing sharing_under = Sharing::none;

/// How many states a model's equation has.
template <class Model>
inline constexpr int dimensions = Has<Model, feature::three_states> ? 3 : (Has<Model, feature::two_states> ? 2 : 1);

template <class Model>
inline constexpr bool has_signed_state = Has<Model, feature::signed_state>;

}  // namespace freebound::FREEBOUND_DETAIL
