#pragma once

// Lookback options, which pay on the highest or the lowest spot seen during their life. That running maximum or minimum
// is called the extreme.

#include <cmath>
#include <optional>
#include <vector>

#include "freebound/contracts/barrier.hpp"

namespace freebound {

/// A fixed-strike lookback option with European exercise. At expiry a call pays max(highest spot - strike, 0), and a
/// put pays max(strike - lowest spot, 0).
struct Lookback {
  Right right = Right::call;      ///< Call or put. The default is a call.
  double strike = detail::unset;  ///< The strike, in the units of the spot. Required.
  double expiry = detail::unset;  ///< The time to expiry, in years. Required.
  /// The number N of monitoring dates, which fall at T/N, 2T/N, ..., T for an expiry T. With the default of 0 and no
  /// `fixing_times`, the spot is monitored continuously.
  int fixings = 0;
  /// The highest spot so far for a call, or the lowest for a put. The default is today's spot. The Greeks hold it
  /// fixed.
  std::optional<double> extreme{};
  /// The monitoring dates, in years from today and in any order. Give either these or `fixings`, but not both.
  std::vector<double> fixing_times{};
};

/// A floating-strike lookback option. A call pays the spot less its lowest value, and a put pays the highest value less
/// the spot. Neither pays less than zero.
struct FloatingLookback {
  Right right = Right::call;  ///< Call or put. The default is a call.
  AnyExercise exercise{};     ///< European or American exercise with its expiry, such as `American{1.0}`. Required.
  /// The number N of monitoring dates, which fall at T/N, 2T/N, ..., T for an expiry T. With the default of 0 and no
  /// `fixing_times`, the spot is monitored continuously.
  int fixings = 0;
  /// The lowest spot so far for a call, or the highest for a put. The default is today's spot. The Greeks hold it
  /// fixed.
  std::optional<double> extreme{};
  /// The monitoring dates, in years from today and in any order. Give either these or `fixings`, but not both.
  std::vector<double> fixing_times{};
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// A checked lookback of either kind; a floating one has no `strike`. One type serves both, because a fixed-strike
/// lookback equals a forward plus a floating-strike lookback whose extreme starts at the strike or beyond it.
struct LookbackTerms {
  double side;  ///< 1 if the extreme is the highest spot, and -1 if it is the lowest.
  std::optional<double> strike;
  AnyExercise exercise;
  int fixings;
  std::optional<double> extreme;
  std::vector<double> fixing_times;

  [[nodiscard]] double expiry() const { return exercise.expiry; }
  [[nodiscard]] double horizon() const { return expiry(); }
  [[nodiscard]] double scale(double spot) const { return strike && *strike != 0 ? std::abs(*strike) : spot; }
  [[nodiscard]] double further(double a, double b) const { return side * a > side * b ? a : b; }

  /// The extreme with which the equivalent floating-strike option starts. It is the furthest of the extreme so far, the
  /// strike if there is one, and today's spot if that is monitored.
  [[nodiscard]] double start(double spot) const {
    const bool is_watched_today = fixings == 0 || fixing_time(*this, 0, expiry()) == 0;
    const double seen = is_watched_today ? further(extreme.value_or(spot), spot) : extreme.value_or(spot);
    return further(seen, strike.value_or(seen));
  }

  /// Whether a fixing today makes the spot the new extreme, which then moves with the spot in the Greeks.
  [[nodiscard]] bool is_set_today(double spot) const {
    const double seen = extreme.value_or(spot);
    return fixings > 0 && fixing_time(*this, 0, expiry()) == 0 &&
           side * spot > side * further(seen, strike.value_or(seen));
  }
};

inline LookbackTerms checked(Checked tag, LookbackTerms contract) {
  contract.exercise = checked_exercise(contract.exercise);
  if (contract.exercise.style != Style::european && contract.exercise.style != Style::american) {
    unsupported("a lookback takes European or American exercise");
  }
  if (contract.strike) tag.check_level("strike", *contract.strike);
  if (contract.extreme) tag.check_level("extreme", *contract.extreme);
  check_fixings(contract.fixings, contract.fixing_times, contract.expiry());
  return contract;
}

inline LookbackTerms canonical(Checked tag, const Lookback& c) {
  return checked(tag, {side_of(c.right), c.strike, European{c.expiry}, c.fixings, c.extreme, c.fixing_times});
}

inline LookbackTerms canonical(Checked tag, const FloatingLookback& c) {
  return checked(tag, {-side_of(c.right), std::nullopt, c.exercise, c.fixings, c.extreme, c.fixing_times});
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
