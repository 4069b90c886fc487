#pragma once

#include <optional>
#include <vector>

#include "freebound/contracts/exercise.hpp"
#include "freebound/contracts/payoffs.hpp"
#include "freebound/detail/core/canonical.hpp"

namespace freebound {

/// What is paid, and when it may be claimed: `Option{Put{100.0}, American{1.0}}`.
template <class P, class E>
struct Option {
  static_assert(Exercise<E>, "freebound: an Option's second part must be European, American, Bermudan or Perpetual.");

  P payoff;
  E exercise;
};

template <class P, class E>
Option(P, E) -> Option<P, E>;

/// An option whose payoff and exercise are chosen at run time, so that one vector can hold a whole chain.
using AnyOption = Option<AnyPayoff, AnyExercise>;

enum class Knock { out, in };

/// The times between which a barrier is watched, both included.
struct Window {
  double from = detail::unset, until = detail::unset;
};

/// One barrier or two.
struct BarrierTerms {
  std::optional<double> lower{}, upper{};
  Knock knock = Knock::out;
  double rebate = 0;                   ///< a knock-out pays it at the hit; a knock-in at expiry, if it was never hit
  int fixings = 0;                     ///< N watches at T/N, 2T/N, ..., T; 0 watches continuously
  std::vector<double> fixing_times{};  ///< in place of `fixings`, in any order
  std::optional<Window> window{};      ///< by default the whole life
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// The right to buy (side 1) or sell (side -1) the contract for `strike` at `time`.
struct OuterOption {
  double side, strike, time;
};

/// Every contract whose value depends on one spot alone, as methods read it.
struct OptionTerms {
  PayoffFunction payoff;
  AnyExercise exercise;
  BarrierTerms barrier{};  ///< `fixings` counts any fixing_times, and leaves no window
  std::optional<OuterOption> outer{};

  [[nodiscard]] double expiry() const { return exercise.expiry; }
  [[nodiscard]] Style style() const { return exercise.style; }
  [[nodiscard]] bool has_barrier() const { return barrier.lower || barrier.upper; }
  [[nodiscard]] bool is_plain() const { return !has_barrier() && !outer; }
  [[nodiscard]] bool has_window() const { return has_barrier() && barrier.window; }
  [[nodiscard]] bool is_watched_always() const { return has_barrier() && barrier.fixings == 0 && !barrier.window; }
  /// Continuously, around that time.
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

  /// What exercise pays now; NaN if it is not allowed.
  [[nodiscard]] double paid_today(double spot) const {
    const bool is_a_date = std::find(exercise.times.begin(), exercise.times.end(), 0.0) != exercise.times.end();
    return (is_exercisable_any_time(exercise) || is_a_date) && !knocks_in() ? payoff(spot) : unset;
  }

  /// A bound that holds under every model. A digital that pays the state is as signed as that is.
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
