#pragma once

// Contracts that the caller defines by callables, such as autocalls, convertibles and Bermudan swaptions. The value V
// solves the model's equation backwards from V = payoff at expiry, with any running payment as a source. It is kept
// between a floor and a cap, and on the date of each event the caller's function turns the value just after that date
// into the value just before.

#include <concepts>
#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "freebound/contracts/option.hpp"
#include "freebound/detail/numerics/function_ref.hpp"
#include "freebound/detail/numerics/sorting.hpp"
#include "freebound/models/state_function.hpp"

namespace freebound {

/// The continuation value that is passed to an event: the value of the contract just after the event, as a function of
/// the state. It is valid only during that call of the event's function, so do not store it.
///
/// Use it through the alias Continuation or TwoFactorContinuation.
///
/// @tparam State One `double` for each state variable.
template <class... State>
class BasicContinuation {
 public:
  /// Wraps a callable of the state by reference, so the callable must outlive this object. The library constructs
  /// continuations itself; you need this only to call an event's function directly, as in a test.
  template <std::invocable<State...> Function>
  explicit BasicContinuation(const Function& function) : value_(function) {}

  /// Returns the value of the contract just after the event, at any state.
  double operator()(State... states) const { return value_(states...); }

 private:
  detail::FunctionRef<double(State...)> value_;
};

/// Something that happens to a contract on one date, such as a coupon, an autocall or a right to exercise.
///
/// Use it through the alias Event or TwoFactorEvent.
///
/// @tparam State One `double` for each state variable.
template <class... State>
struct BasicEvent {
  double time = detail::unset;  ///< The date, in years from today, between 0 and the expiry. Required.
  /// The function `value(x, held)`, or `value(x, y, held)` on two states, which returns the contract's value just
  /// before the event. `held` is the value just after it, so a coupon of 5 returns `held(x) + 5`. Required.
  std::function<double(State..., const BasicContinuation<State...>&)> value{};
};

/// A contract of your own, made of a payoff at expiry, dated events, a running payment, and rights of the holder and
/// the issuer to end it early. Use it through the alias Structured, TwoFactorStructured, TwoAssetStructured or
/// ThreeAssetStructured.
///
/// The library finds the contract's kinks and jumps, in the state and in time, by sampling the callables. It calls them
/// in no fixed order, and in a batch from any thread, so they must be pure functions.
///
/// @tparam State One `double` for each state variable.
template <class... State>
struct BasicStructured {
  double expiry = detail::unset;             ///< The time to expiry, in years. Required.
  std::function<double(State...)> payoff{};  ///< The amount paid at expiry, as a function of the state. Required.
  /// The events from today to expiry, in any order of time; by default there are none. Events at the same time happen
  /// in the order listed, and after any dividend at that time.
  std::vector<BasicEvent<State...>> events{};
  /// The amount for which the holder may end the contract at any time, as a function of the state and then the time in
  /// years. Return minus infinity where the holder has no such right. By default there is no floor.
  BasicStateFunction<State...> floor{};
  /// The amount for which the issuer may end (call) the contract at any time, as a function of the state and then the
  /// time in years. Return infinity where the issuer has no such right. A holder who is called may still take the
  /// floor. By default there is no cap.
  BasicStateFunction<State...> cap{};
  /// What the contract pays a year for as long as it lives, as a function of the state and then the time in years. It
  /// may be negative. By default there is no such payment.
  BasicStateFunction<State...> flow{};
};

/// A contract of your own on one state variable: the spot, the state of a Diffusion, or the first state of a TwoFactor.
using Structured = BasicStructured<double>;
/// The value of a Structured contract just after an event, called as `held(x)`.
using Continuation = BasicContinuation<double>;
/// A dated event of a Structured contract.
using Event = BasicEvent<double>;

/// A contract of your own on both state variables of a TwoFactor model.
using TwoFactorStructured = BasicStructured<double, double>;
/// The value of a TwoFactorStructured contract just after an event, called as `held(x, y)`.
using TwoFactorContinuation = BasicContinuation<double, double>;
/// A dated event of a TwoFactorStructured contract.
using TwoFactorEvent = BasicEvent<double, double>;

/// A contract of your own on the spots of two assets, under Correlated or Assets. Its events call `held(x, y)`.
using TwoAssetStructured = BasicStructured<double, double>;
/// A contract of your own on the spots of three assets. Its events call `held(x, y, z)`.
using ThreeAssetStructured = BasicStructured<double, double, double>;

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Checks the contract, and returns it with its events sorted by time.
template <class... State>
BasicStructured<State...> checked(BasicStructured<State...> contract) {
  check_time("expiry", contract.expiry);
  if (!contract.payoff) refuse_missing("payoff");
  check_list_size("events", contract.events.size());
  for (const BasicEvent<State...>& event : contract.events) {
    check_date("a time in events", event.time, contract.expiry);
    if (!event.value) refuse_missing("the value of the event at time " + text(event.time));
  }
  sort_by(contract.events, [](const BasicEvent<State...>& event) { return event.time; });
  return contract;
}

/// A checked Structured, held as a European option on its payoff together with its other functions.
struct StructuredTerms : OptionTerms {
  std::vector<Event> events;
  StateFunction floor, cap, flow;
};

template <std::same_as<Structured> Contract>
StructuredTerms canonical(Checked /*tag*/, const Contract& given) {
  Contract contract = checked(given);
  return {{PayoffFunction::calling(contract.payoff), European{contract.expiry}},
          std::move(contract.events),
          std::move(contract.floor),
          std::move(contract.cap),
          std::move(contract.flow)};
}

template <std::same_as<TwoFactorStructured> Contract>
Contract canonical(Checked /*tag*/, const Contract& contract) {
  return checked(contract);
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
