#pragma once

// Asian options, which pay on the mean A of the spot over a set of fixing dates, or over continuous time. If a share w
// of an arithmetic mean has already been fixed, then  A = w past_mean + (1 - w) (the mean of the fixings to come).

#include <cmath>
#include <optional>
#include <vector>

#include "freebound/contracts/barrier.hpp"

namespace freebound {

/// How an Asian option averages the spot.
enum class Mean {
  arithmetic,  ///< The ordinary average.
  geometric,   ///< The exponential of the average of the spot's logarithm.
};

/// A fixed-strike Asian option. With A the mean of the spot, a call pays max(A - strike, 0) at
/// expiry, and a put pays max(strike - A, 0).
///
/// The fixings to come have equal weights. For an option that is part-way through its averaging, also set
/// `past_weight`, `past_mean` and perhaps `next_fixing`.
struct Asian {
  Right right = Right::call;      ///< Call or put. The default is a call.
  double strike = detail::unset;  ///< The strike, in the units of the spot. Required.
  double expiry = detail::unset;  ///< The time to expiry, in years. Required.
  /// The number of fixings still to come, which are evenly spaced and end at expiry. With the default of 0 and no
  /// `fixing_times`, the spot is averaged continuously from today.
  int fixings = 0;
  Mean mean = Mean::arithmetic;  ///< The kind of mean. The default is arithmetic.

  /// The share of the mean that is already fixed, from 0 (the default) to 1. After 3 fixings out of 12 it is 0.25.
  double past_weight = 0;
  /// The mean of the past fixings, of the kind that `mean` names. Required if `past_weight` is above 0.
  double past_mean = detail::unset;
  /// The time of the first fixing to come, in years from today. The default is expiry / fixings. It may be given only
  /// if `fixings` is 2 or more.
  std::optional<double> next_fixing{};

  /// The times of the fixings still to come, in years from today and in any order. They may end before expiry, and a
  /// time of 0 fixes today's spot. Give either these or `fixings`, but not both.
  std::vector<double> fixing_times{};

  /// The time from which the holder may exercise early, for the mean so far: at each fixing, or with a continuous mean,
  /// at any time. It is in years from today. By default exercise is European.
  std::optional<double> exercise_from{};
};

/// A floating-strike (average-strike) Asian option. With S the spot at expiry and A the
/// arithmetic mean of the spot, a call pays max(S - A, 0) at expiry, and a put pays max(A - S, 0).
struct FloatingAsian {
  Right right = Right::call;      ///< Call or put. The default is a call.
  double expiry = detail::unset;  ///< The time to expiry, in years. Required.
  /// The number of fixings still to come, which are evenly spaced and end at expiry. With the default of 0 and no
  /// `fixing_times`, the spot is averaged continuously from today.
  int fixings = 0;
  /// The share of the mean that is already fixed, from 0 (the default) to 1. After 3 fixings out of 12 it is 0.25.
  double past_weight = 0;
  double past_mean = detail::unset;  ///< The mean of the past fixings. Required if `past_weight` is above 0.
  /// The time of the first fixing to come, in years from today. The default is expiry / fixings. It may be given only
  /// if `fixings` is 2 or more.
  std::optional<double> next_fixing{};
  /// The times of the fixings still to come, in years from today and in any order. They may end before expiry, and a
  /// time of 0 fixes today's spot. Give either these or `fixings`, but not both.
  std::vector<double> fixing_times{};
  /// The time from which the holder may exercise early, for the spot and the mean so far: at each fixing, or with a
  /// continuous mean, at any time. It is in years from today. By default exercise is European.
  std::optional<double> exercise_from{};
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// A checked Asian of either kind. `fixing_times` lists every fixing to come in order, and `fixings` is their number.
struct AsianTerms : Asian {
  bool is_floating = false;  ///< Whether the mean is the strike. If so, `strike` is zero.

  [[nodiscard]] double side() const { return side_of(right); }
  [[nodiscard]] double scale(double spot) const { return strike != 0 ? std::abs(strike) : spot; }

  /// The time at which the payout becomes known, which for a fixed strike is the last fixing.
  [[nodiscard]] double horizon() const {
    return is_floating || fixings == 0 ? expiry : std::min(fixing_times.back(), expiry);
  }

  /// The value that the arithmetic mean of the fixings to come must reach for the whole mean to equal the strike. It
  /// may be negative.
  [[nodiscard]] double remaining_strike() const { return (strike - past_weight * past_mean) / (1 - past_weight); }
};

inline AsianTerms canonical(Checked tag, const Asian& asian) {
  AsianTerms contract{asian};
  tag.check_level("strike", asian.strike);
  check_time("expiry", asian.expiry);
  check_fixings(contract.fixings, contract.fixing_times, asian.expiry);
  check_range("past_weight", asian.past_weight, 0, 1);
  if (asian.past_weight == 0) contract.past_mean = 1;
  tag.check_level("past_mean", contract.past_mean);
  if (asian.exercise_from) check_date("exercise_from", *asian.exercise_from, asian.expiry);
  if (asian.next_fixing) {
    if (asian.fixings < 2) refuse("next_fixing", *asian.next_fixing, "left out unless fixings is 2 or more");
    check_range("next_fixing", *asian.next_fixing, 0, asian.expiry);
  }
  const double first = asian.next_fixing.value_or(asian.expiry / std::max(asian.fixings, 1));
  for (int k = 0; k < asian.fixings; ++k)
    contract.fixing_times.push_back(k + 1 == asian.fixings ? asian.expiry
                                                           : first + (asian.expiry - first) * k / (asian.fixings - 1));
  return contract;
}

inline AsianTerms canonical(Checked tag, const FloatingAsian& c) {
  AsianTerms contract = canonical(tag, Asian{c.right, 0, c.expiry, c.fixings, Mean::arithmetic, c.past_weight,
                                             c.past_mean, c.next_fixing, c.fixing_times, c.exercise_from});
  contract.is_floating = true;
  return contract;
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
