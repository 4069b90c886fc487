#pragma once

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

/// The value of a contract just after an event, at any state. It lasts only as long as the call of that event.
template <class... State>
class BasicContinuation {
 public:
  /// Refers to a callable, which must outlive it.
  template <std::invocable<State...> Function>
  explicit BasicContinuation(const Function& function) : value_(function) {}

  double operator()(State... states) const { return value_(states...); }

 private:
  detail::FunctionRef<double(State...)> value_;
};

/// Turns the value just after `time` into the value just before: `value(x, held)`.
template <class... State>
struct BasicEvent {
  double time = detail::unset;
  std::function<double(State..., const BasicContinuation<State...>&)> value{};
};

/// A caller's own contract. Its kinks and jumps, in the state and in time, are found by scanning.
template <class... State>
struct BasicStructured {
  double expiry = detail::unset;
  std::function<double(State...)> payoff{};
  /// From today to expiry, in any order. Those at one time happen in the order listed, after any dividend.
  std::vector<BasicEvent<State...>> events{};
  /// What the holder may take at any time; minus infinity where there is no such right.
  BasicStateFunction<State...> floor{};
  /// What the issuer may pay at any time to end the contract; infinity where there is no such right. A holder who is
  /// called may still take the floor.
  BasicStateFunction<State...> cap{};
};

/// On one state: the spot, or that of a Diffusion, or the first of a TwoFactor.
using Structured = BasicStructured<double>;
using Continuation = BasicContinuation<double>;
using Event = BasicEvent<double>;

/// On both states of a TwoFactor.
using TwoFactorStructured = BasicStructured<double, double>;
using TwoFactorContinuation = BasicContinuation<double, double>;
using TwoFactorEvent = BasicEvent<double, double>;

inline namespace FREEBOUND_TARGET {
namespace detail {

/// The contract with its events in order of time.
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

/// A checked Structured: a European option on its payoff, with more besides.
struct StructuredTerms : OptionTerms {
  std::vector<Event> events;
  StateFunction floor, cap;
};

template <std::same_as<Structured> Contract>
StructuredTerms canonical(Checked /*tag*/, const Contract& given) {
  Contract contract = checked(given);
  return {{PayoffFunction::calling(contract.payoff), European{contract.expiry}},
          std::move(contract.events),
          std::move(contract.floor),
          std::move(contract.cap)};
}

template <std::same_as<TwoFactorStructured> Contract>
Contract canonical(Checked /*tag*/, const Contract& contract) {
  return checked(contract);
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
