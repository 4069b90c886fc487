#pragma once

#include <algorithm>
#include <concepts>

#include "freebound/detail/contracts/payoff_function.hpp"
#include "freebound/detail/core/canonical.hpp"
#include "freebound/detail/core/checks.hpp"

namespace freebound {

/// Any callable of the spot is a payoff. Its kinks and jumps are found by scanning, unless a member `kinks()` lists
/// them.
template <class P>
concept Payoff = std::copy_constructible<P> && requires(const P payoff, double spot) {
  { payoff(spot) } -> std::convertible_to<double>;
};

enum class Right { call, put };

struct Call {
  double strike = detail::unset;
  double operator()(double spot) const { return std::max(spot - strike, 0.0); }
};

struct Put {
  double strike = detail::unset;
  double operator()(double spot) const { return std::max(strike - spot, 0.0); }
};

struct Forward {
  double strike = detail::unset;
  double operator()(double spot) const { return spot - strike; }
};

/// Pays `cash` at or above the strike.
struct DigitalCall {
  double strike = detail::unset;
  double cash = 1;
  double operator()(double spot) const { return spot >= strike ? cash : 0; }
};

/// Pays `cash` at or below the strike.
struct DigitalPut {
  double strike = detail::unset;
  double cash = 1;
  double operator()(double spot) const { return spot <= strike ? cash : 0; }
};

/// Pays the spot at or above the strike.
struct AssetCall {
  double strike = detail::unset;
  double operator()(double spot) const { return spot >= strike ? spot : 0; }
};

/// Pays the spot at or below the strike.
struct AssetPut {
  double strike = detail::unset;
  double operator()(double spot) const { return spot <= strike ? spot : 0; }
};

/// Long a call at `low`, short two at `middle`, long one at `high`.
struct Butterfly {
  double low = detail::unset, middle = detail::unset, high = detail::unset;
  double operator()(double spot) const { return Call{low}(spot)-2 * Call{middle}(spot) + Call{high}(spot); }
};

inline namespace FREEBOUND_TARGET {
namespace detail {

constexpr double side_of(Right right) { return right == Right::call ? 1 : -1; }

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

/// A built-in payoff chosen at run time, as in `AnyPayoff payoff = Put{100.0}`.
class AnyPayoff {
 public:
  AnyPayoff() : AnyPayoff(Call{}) {}
  template <detail::NamedPayoff P>
  AnyPayoff(const P& payoff) : pieces_(detail::pieces_of(payoff)) {}
  /// A Call or a Put.
  explicit AnyPayoff(Right right, double strike) : pieces_{detail::vanilla_piece(detail::side_of(right), strike)} {}

  double operator()(double spot) const { return pieces_(spot); }

 private:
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
