#pragma once

#include <algorithm>
#include <concepts>

#include "freebound/contracts/legs.hpp"
#include "freebound/core/checks.hpp"
#include "freebound/core/lowering.hpp"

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

namespace detail {

constexpr double side_of(Right right) { return right == Right::call ? 1 : -1; }

inline Legs legs_of(const Call& p) { return {vanilla_leg(1, p.strike)}; }
inline Legs legs_of(const Put& p) { return {vanilla_leg(-1, p.strike)}; }
inline Legs legs_of(const Forward& p) { return {{0, p.strike, -p.strike, 1}}; }
inline Legs legs_of(const DigitalCall& p) { return {{1, p.strike, p.cash, 0}}; }
inline Legs legs_of(const DigitalPut& p) { return {{-1, p.strike, p.cash, 0}}; }
inline Legs legs_of(const AssetCall& p) { return {{1, p.strike, 0, 1}}; }
inline Legs legs_of(const AssetPut& p) { return {{-1, p.strike, 0, 1}}; }
inline Legs legs_of(const Butterfly& p) {
  return {vanilla_leg(1, p.low), vanilla_leg(1, p.middle, -2), vanilla_leg(1, p.high)};
}

template <class P>
concept NamedPayoff = OneOf<P, Call, Put, Forward, DigitalCall, DigitalPut, AssetCall, AssetPut, Butterfly>;

}  // namespace detail

/// A built-in payoff chosen at run time, as in `AnyPayoff payoff = Put{100.0}`.
class AnyPayoff {
 public:
  AnyPayoff() : AnyPayoff(Call{}) {}
  template <detail::NamedPayoff P>
  AnyPayoff(const P& payoff) : legs_(detail::legs_of(payoff)) {}

  double operator()(double spot) const { return legs_(spot); }

 private:
  friend const detail::Legs& legs_of(const AnyPayoff& payoff) { return payoff.legs_; }

  detail::Legs legs_;
};

namespace detail {

inline void check(const Legs& legs) {
  double last_strike = 0;
  for (const Leg& leg : legs) {
    check_amount("strike", leg.strike);
    if (leg.strike < last_strike)
      refuse("strike", leg.strike, "in ascending order, so " + text(last_strike) + " or more");
    if (leg.shares == 0) check_amount("cash", leg.cash);
    last_strike = leg.strike;
  }
}

template <class P>
concept BuiltinPayoff = NamedPayoff<P> || std::same_as<P, AnyPayoff>;

template <Payoff P>
auto lower_payoff(const P& payoff) {
  if constexpr (BuiltinPayoff<P>) {
    Legs legs = legs_of(payoff);
    check(legs);
    return legs;
  } else {
    return Callable<P>{payoff};
  }
}

template <class P>
concept MayBeVanilla = OneOf<P, Call, Put, AnyPayoff>;

}  // namespace detail
}  // namespace freebound
