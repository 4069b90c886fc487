#pragma once

// The call `aged`, which gives a contract as it will be once some time has passed. Users include <freebound/risk.hpp>.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "freebound/contracts/asian.hpp"
#include "freebound/contracts/barrier.hpp"
#include "freebound/contracts/compound.hpp"
#include "freebound/contracts/forward_start.hpp"
#include "freebound/contracts/lookback.hpp"
#include "freebound/contracts/multi_asset.hpp"
#include "freebound/contracts/path_structured.hpp"

namespace freebound {
inline namespace FREEBOUND_TARGET {
namespace detail {

/// The time that passes, and where the spot stays meanwhile. Each kind of contract has an overload of `age`.
struct Passing {
  double elapsed, spot;

  /// Brings a time nearer. One that is bad or missing stays so, to be refused when the contract is priced.
  void bring_on(double& time) const {
    if (time >= 0) time = time - elapsed > same_date * time ? time - elapsed : 0;
  }

  void bring_on(std::vector<double>& times) const {
    for (double& time : times) bring_on(time);
  }

  /// Lists any evenly spaced fixings by their times, and brings them nearer.
  template <class Terms>
  void bring_on_fixings(Terms& terms, double expiry) const {
    check_fixings(terms.fixings, terms.fixing_times, expiry);
    std::vector<double> times;
    times.reserve(static_cast<std::size_t>(terms.fixings));
    for (int k = 0; k < terms.fixings; ++k) times.push_back(fixing_time(terms, k, expiry));
    terms.fixings = 0;
    bring_on(terms.fixing_times = std::move(times));
  }

  [[nodiscard]] double known_spot() const {
    check_amount("spot", spot);
    return spot;
  }
};

template <Exercise E>
void age(E& exercise, const Passing& passing) {
  if constexpr (requires { exercise.expiry; }) passing.bring_on(exercise.expiry);
  if constexpr (requires { exercise.times; }) passing.bring_on(exercise.times);
  static_assert(OneOf<E, European, American, Bermudan, Perpetual, AnyExercise>,
                "freebound: time can pass only for the library's own exercise styles.");
}

template <class P, class E>
void age(Option<P, E>& option, const Passing& passing) {
  age(option.exercise, passing);
}

template <class O>
void age(Barrier<O>& barrier, const Passing& passing) {
  BarrierTerms& terms = barrier.terms;
  const double expiry = AnyExercise(barrier.option.exercise).expiry;
  check(Checked{.has_signed_state = true}, terms);
  // The fixings that a window leaves out are dropped first, since falling due would bring them inside it.
  check_fixings(terms.fixings, terms.fixing_times, expiry);
  if (terms.window) apply_window(terms, expiry);
  if (OptionTerms{{vanilla_piece(1, 0)}, {}, terms}.is_hit_today(passing.spot))
    terms = {.lower = max_amount, .knock = terms.knock, .rebate = terms.rebate};  // Every spot hits this one.
  if (!terms.fixing_times.empty()) terms.fixings = 0;
  passing.bring_on_fixings(terms, expiry);
  if (terms.window) {
    if (terms.window->from != 0) passing.bring_on(terms.window->from);
    passing.bring_on(terms.window->until);
  }
  age(barrier.option, passing);
}

inline void age(Compound& compound, const Passing& passing) {
  passing.bring_on(compound.expiry);
  passing.bring_on(compound.inner_expiry);
}

template <OneOf<Asian, FloatingAsian> Contract>
void age(Contract& asian, const Passing& passing) {
  const AsianTerms terms = canonical(Checked{.has_signed_state = true}, asian);
  asian.fixings = 0;
  asian.next_fixing.reset();
  passing.bring_on(asian.fixing_times = terms.fixing_times);
  passing.bring_on(asian.expiry);
  if (asian.exercise_from) passing.bring_on(*asian.exercise_from);
  if (terms.fixings > 0 || terms.expiry == 0 || passing.elapsed == 0) return;
  check_range("elapsed, for a continuous mean,", passing.elapsed, 0, max_years);
  const double newly_fixed = (1 - terms.past_weight) * (1 - asian.expiry / terms.expiry);
  asian.past_weight = std::min(terms.past_weight + newly_fixed, 1.0);
  const double share = newly_fixed / asian.past_weight;
  asian.past_mean = terms.mean == Mean::geometric
                        ? std::pow(terms.past_mean, 1 - share) * std::pow(passing.known_spot(), share)
                        : std::lerp(terms.past_mean, passing.known_spot(), share);
}

inline void age(Lookback& lookback, const Passing& passing) {
  passing.bring_on_fixings(lookback, lookback.expiry);
  passing.bring_on(lookback.expiry);
  if (!lookback.extreme) lookback.extreme = passing.known_spot();
}

inline void age(FloatingLookback& lookback, const Passing& passing) {
  passing.bring_on_fixings(lookback, lookback.exercise.expiry);
  age(lookback.exercise, passing);
  if (!lookback.extreme) lookback.extreme = passing.known_spot();
}

inline void age(ForwardStart& option, const Passing& passing) {
  passing.bring_on(option.fixing);
  passing.bring_on(option.expiry);
}

template <class... State>
void age(BasicStructured<State...>& contract, const Passing& passing) {
  if (passing.elapsed == 0) return;
  // Events that fall due together must keep their order.
  contract = checked(std::move(contract));
  for (BasicStateFunction<State...>* right : {&contract.floor, &contract.cap, &contract.flow}) {
    if (!*right) continue;
    *right = [own = *right, elapsed = passing.elapsed, expiry = contract.expiry](State... states, double time) {
      return own(states..., std::clamp(time + elapsed, 0.0, expiry));
    };
  }
  for (BasicEvent<State...>& event : contract.events) passing.bring_on(event.time);
  passing.bring_on(contract.expiry);
}

template <class... State>
void age(BasicPathStructured<State...>& contract, const Passing& passing) {
  BasicStructured<State..., double> whole = without_variable(contract);
  age(whole, passing);
  contract = {whole.expiry, contract.variable, whole.payoff, whole.events, whole.floor, whole.cap, whole.flow};
}

}  // namespace detail

/// Returns a contract as it will be after so many years, or if `elapsed` is negative, as it was. Whatever falls due in
/// that time happens at its end: an expiry, a fixing, a chance to exercise, a coupon. So the new value includes what is
/// paid meanwhile.
///
/// `spot` is where the spot stays until then. A continuous Asian needs it, and so does a lookback that has no
/// `extreme`. If it is given, a barrier that it hits today stays hit, wherever the spot goes next.
///
/// @throws InvalidInput if the contract's dates are bad, or it needs the spot and that is missing.
template <class Contract>
Contract aged(Contract contract, double elapsed, double spot = detail::unset) {
  detail::check_range("elapsed", elapsed, -detail::max_years, detail::max_years);
  age(contract, detail::Passing{elapsed, spot});
  return contract;
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
