#pragma once

// `Option`, the basic contract, is a payoff together with an exercise style. This file also has the terms of a barrier,
// and `OptionTerms`, the one internal type to which options, barriers and compounds on one asset are converted.

#include <optional>
#include <vector>

#include "freebound/contracts/exercise.hpp"
#include "freebound/contracts/payoffs.hpp"
#include "freebound/detail/core/canonical.hpp"

namespace freebound {

/// An option: what is paid, and when the holder may claim it. `Option{Put{100.0}, American{1.0}}` is an American put
/// struck at 100 that expires in one year.
///
/// @tparam P The payoff: a built-in one such as Call or Put, any callable of the spot, or, on several assets, a Rainbow
///           or a callable of a `std::array` of spots.
/// @tparam E The exercise style: European, American, Bermudan, Perpetual or AnyExercise.
template <class P, class E>
struct Option {
  static_assert(Exercise<E>, "freebound: an Option's second part must be European, American, Bermudan or Perpetual.");

  P payoff;    ///< What exercise pays, as a function of the spot or spots.
  E exercise;  ///< When the holder may exercise, including the expiry.
};

/// Deduces the template arguments, so that you can write `Option{payoff, exercise}`.
template <class P, class E>
Option(P, E) -> Option<P, E>;

/// An option whose payoff and exercise are chosen at run time, so that one vector can hold a whole chain.
using AnyOption = Option<AnyPayoff, AnyExercise>;

/// What happens to an option when the spot reaches a barrier.
enum class Knock {
  out,  ///< The option ceases to exist.
  in,   ///< The option comes into existence.
};

/// The period in which a barrier is monitored. Both ends are included.
struct Window {
  double from = detail::unset;   ///< The start, in years from today, and no later than expiry. Required.
  double until = detail::unset;  ///< The end, in years from today, and no earlier than `from`. Required.
};

/// The barrier or barriers of a Barrier option, and how they are monitored. Give `lower`, `upper` or both.
struct BarrierTerms {
  std::optional<double> lower{};  ///< A barrier that is hit when the spot is at or below it. By default there is none.
  std::optional<double> upper{};  ///< A barrier that is hit when the spot is at or above it. By default there is none.
  Knock knock = Knock::out;       ///< Whether a hit ends the option, which is the default, or starts it.
  /// A cash amount, 0 by default. A knock-out pays it when a barrier is hit. A knock-in pays it at expiry if no barrier
  /// was ever hit.
  double rebate = 0;
  /// The number N of monitoring dates, which fall at T/N, 2T/N, ..., T for an expiry T. With the default of 0 and no
  /// `fixing_times`, the barrier is monitored continuously.
  int fixings = 0;
  /// The monitoring dates, in years from today and in any order. Give either these or `fixings`, but not both.
  std::vector<double> fixing_times{};
  /// The period in which the barrier is monitored, by default the option's whole life. Monitoring dates outside it are
  /// ignored, but if there are any dates, at least one must lie inside it.
  std::optional<Window> window{};
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// The outer option of a compound: the right to buy (side 1) or sell (side -1) the contract for `strike` at `time`.
struct OuterOption {
  double side, strike, time;
};

/// A checked option, barrier or compound on one spot. The methods read this type, and never the public contracts.
struct OptionTerms {
  PayoffFunction payoff;
  AnyExercise exercise;
  /// After checking, `fixings` is the number of monitoring dates even if they were given as `fixing_times`, and a
  /// barrier that has such dates has no `window`.
  BarrierTerms barrier{};
  std::optional<OuterOption> outer{};

  [[nodiscard]] double expiry() const { return exercise.expiry; }
  [[nodiscard]] Style style() const { return exercise.style; }
  [[nodiscard]] bool has_barrier() const { return barrier.lower || barrier.upper; }
  [[nodiscard]] bool is_plain() const { return !has_barrier() && !outer; }
  [[nodiscard]] bool has_window() const { return has_barrier() && barrier.window; }
  [[nodiscard]] bool is_watched_always() const { return has_barrier() && barrier.fixings == 0 && !barrier.window; }
  /// Whether the barrier is monitored continuously at this time. A single monitoring date does not count.
  [[nodiscard]] bool is_watched_at(double time) const {
    return has_window() ? time >= barrier.window->from && time <= barrier.window->until : is_watched_always();
  }
  [[nodiscard]] bool is_watched_today() const {
    return is_watched_at(0) || (!barrier.fixing_times.empty() && barrier.fixing_times.front() == 0);
  }
  [[nodiscard]] bool is_hit_today(double spot) const { return is_beyond_barrier(spot) && is_watched_today(); }
  [[nodiscard]] bool is_knocked_out(double spot) const { return !knocks_in() && is_hit_today(spot); }
  [[nodiscard]] bool knocks_in() const { return has_barrier() && barrier.knock == Knock::in; }
  [[nodiscard]] bool is_beyond_barrier(double spot) const {
    return (barrier.lower && spot <= *barrier.lower) || (barrier.upper && spot >= *barrier.upper);
  }
  [[nodiscard]] OptionTerms without_barrier() const { return {payoff, exercise, {}, outer}; }

  /// What exercise pays today, or NaN if the holder may not exercise today.
  [[nodiscard]] double paid_today(double spot) const {
    const bool is_a_date = std::find(exercise.times.begin(), exercise.times.end(), 0.0) != exercise.times.end();
    return (is_exercisable_any_time(exercise) || is_a_date) && !knocks_in() ? payoff(spot) : unset;
  }

  /// A lower bound on the value that holds under every model. If the model's state can be negative, as under Bachelier,
  /// then so can the value of an asset-or-nothing digital.
  [[nodiscard]] double lower_bound(double spot, bool has_signed_state = false) const {
    const bool pays_the_state = payoff.is_digital() && payoff.pieces().front().shares != 0;
    const double held =
        (payoff.is_never_negative() && !(has_signed_state && pays_the_state)) || outer ? 0 : -max_amount;
    return is_exercisable_any_time(exercise) && !knocks_in() ? std::max(held, payoff(spot)) : held;
  }
};

template <Payoff P, class E>
OptionTerms canonical(Checked tag, const Option<P, E>& option) {
  return {checked_payoff(tag, option.payoff), checked_exercise(option.exercise)};
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
