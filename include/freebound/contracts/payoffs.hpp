#pragma once

// Payoffs on one asset: what an option pays as a function of the spot S when it is exercised. An `Option` combines a
// payoff with an exercise style. Every built-in payoff is piecewise linear in S, which is how the methods read it.

#include <algorithm>
#include <concepts>

#include "freebound/detail/contracts/payoff_function.hpp"
#include "freebound/detail/core/canonical.hpp"
#include "freebound/detail/core/checks.hpp"

namespace freebound {

/// A payoff on one asset: any copyable callable that takes the spot and returns the amount paid.
///
/// The library finds the kinks and jumps of your own payoff by sampling it. To skip that scan, or if the payoff has
/// very narrow features, give it a member `kinks()` that returns a range of the spots at which they lie.
template <class P>
concept Payoff = std::copy_constructible<P> && requires(const P payoff, double spot) {
  { payoff(spot) } -> std::convertible_to<double>;
};

/// Whether an option is a call or a put.
enum class Right {
  call,  ///< The right to buy.
  put,   ///< The right to sell.
};

/// The payoff of a call, max(spot - strike, 0).
struct Call {
  double strike = detail::unset;  ///< The strike, in the units of the spot. Required.
  /// Returns the amount paid at this spot.
  double operator()(double spot) const { return std::max(spot - strike, 0.0); }
};

/// The payoff of a put, max(strike - spot, 0).
struct Put {
  double strike = detail::unset;  ///< The strike, in the units of the spot. Required.
  /// Returns the amount paid at this spot.
  double operator()(double spot) const { return std::max(strike - spot, 0.0); }
};

/// The payoff of a long forward contract, spot - strike, which may be negative.
struct Forward {
  double strike = detail::unset;  ///< The delivery price, in the units of the spot. Required.
  /// Returns the amount paid at this spot.
  double operator()(double spot) const { return spot - strike; }
};

/// The payoff of a cash-or-nothing call: `cash` if the spot is at or above the strike, and otherwise zero.
struct DigitalCall {
  double strike = detail::unset;  ///< The strike, in the units of the spot. Required.
  double cash = 1;                ///< The amount paid, 0 or more. The default is 1.
  /// Returns the amount paid at this spot.
  double operator()(double spot) const { return spot >= strike ? cash : 0; }
};

/// The payoff of a cash-or-nothing put: `cash` if the spot is at or below the strike, and otherwise zero.
struct DigitalPut {
  double strike = detail::unset;  ///< The strike, in the units of the spot. Required.
  double cash = 1;                ///< The amount paid, 0 or more. The default is 1.
  /// Returns the amount paid at this spot.
  double operator()(double spot) const { return spot <= strike ? cash : 0; }
};

/// The payoff of an asset-or-nothing call: the spot if that is at or above the strike, and otherwise zero.
struct AssetCall {
  double strike = detail::unset;  ///< The strike, in the units of the spot. Required.
  /// Returns the amount paid at this spot.
  double operator()(double spot) const { return spot >= strike ? spot : 0; }
};

/// The payoff of an asset-or-nothing put: the spot if that is at or below the strike, and otherwise zero.
struct AssetPut {
  double strike = detail::unset;  ///< The strike, in the units of the spot. Required.
  /// Returns the amount paid at this spot.
  double operator()(double spot) const { return spot <= strike ? spot : 0; }
};

/// The payoff of a butterfly spread: long one call struck at `low`, short two at `middle`, and long one at `high`.
/// The strikes are in the units of the spot, and need not be evenly spaced.
struct Butterfly {
  double low = detail::unset;     ///< The lowest strike. Required.
  double middle = detail::unset;  ///< The middle strike, no less than `low`. Required.
  double high = detail::unset;    ///< The highest strike, no less than `middle`. Required.
  /// Returns the amount paid at this spot.
  double operator()(double spot) const { return Call{low}(spot)-2 * Call{middle}(spot) + Call{high}(spot); }
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// The sign in the payoff max(side (S - K), 0): 1 for a call and -1 for a put.
constexpr double side_of(Right right) { return right == Right::call ? 1 : -1; }

// Each built-in payoff is a sum of pieces {side, strike, cash, shares}. A piece pays cash + shares S at or above its
// strike if its side is 1, at or below the strike if its side is -1, and at every spot if its side is 0.
inline PiecewiseLinear pieces_of(const Call& p) { return {vanilla_piece(1, p.strike)}; }
inline PiecewiseLinear pieces_of(const Put& p) { return {vanilla_piece(-1, p.strike)}; }
inline PiecewiseLinear pieces_of(const Forward& p) { return {{0, p.strike, -p.strike, 1}}; }
inline PiecewiseLinear pieces_of(const DigitalCall& p) { return {{1, p.strike, p.cash, 0}}; }
inline PiecewiseLinear pieces_of(const DigitalPut& p) { return {{-1, p.strike, p.cash, 0}}; }
inline PiecewiseLinear pieces_of(const AssetCall& p) { return {{1, p.strike, 0, 1}}; }
inline PiecewiseLinear pieces_of(const AssetPut& p) { return {{-1, p.strike, 0, 1}}; }
inline PiecewiseLinear pieces_of(const Butterfly& p) {
  return {vanilla_piece(1, p.low), vanilla_piece(1, p.middle, -2), vanilla_piece(1, p.high)};
}

template <class P>
concept NamedPayoff = OneOf<P, Call, Put, Forward, DigitalCall, DigitalPut, AssetCall, AssetPut, Butterfly>;

}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// Holds any one of the built-in payoffs, chosen at run time, as in `AnyPayoff payoff = Put{100.0}`.
class AnyPayoff {
 public:
  /// Makes a call without a strike. Assign another payoff to it before pricing.
  AnyPayoff() : AnyPayoff(Call{}) {}
  /// Converts a Call, Put, Forward, DigitalCall, DigitalPut, AssetCall, AssetPut or Butterfly.
  template <detail::NamedPayoff P>
  AnyPayoff(const P& payoff) : pieces_(detail::pieces_of(payoff)) {}
  /// Makes a Call or a Put with this strike, as `right` says.
  explicit AnyPayoff(Right right, double strike) : pieces_{detail::vanilla_piece(detail::side_of(right), strike)} {}

  /// Returns the amount paid at this spot.
  double operator()(double spot) const { return pieces_(spot); }

 private:
  /// Gives the library's methods the payoff as a sum of linear pieces. It is not meant for users.
  friend const detail::PiecewiseLinear& pieces_of(const AnyPayoff& payoff) { return payoff.pieces_; }

  detail::PiecewiseLinear pieces_;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

inline void check(Checked tag, const PiecewiseLinear& pieces) {
  double last_strike = -max_amount;
  for (const LinearPiece& piece : pieces) {
    tag.check_level("strike", piece.strike);
    if (piece.strike < last_strike)
      refuse("strike", piece.strike, "in ascending order, so " + text(last_strike) + " or more");
    if (piece.shares == 0) check_amount("cash", piece.cash);
    last_strike = piece.strike;
  }
}

template <class P>
concept BuiltinPayoff = NamedPayoff<P> || std::same_as<P, AnyPayoff>;

/// Converts a payoff to the one type that the methods read, and checks its fields if it is built in.
template <Payoff P>
PayoffFunction checked_payoff([[maybe_unused]] Checked tag, const P& payoff) {
  if constexpr (BuiltinPayoff<P>) {
    const PiecewiseLinear& pieces = pieces_of(payoff);
    check(tag, pieces);
    return pieces;
  } else {
    return PayoffFunction::calling(payoff);
  }
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
