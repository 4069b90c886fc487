#pragma once

// Exercise styles: when the holder of an option may claim its payoff. An `Option` combines one of these with a payoff.
// All times are in years from today.

#include <concepts>
#include <vector>

#include "freebound/detail/core/checks.hpp"

namespace freebound {

/// Names an exercise style, for use where the style is chosen at run time.
enum class Style {
  european,   ///< Exercise at expiry only.
  american,   ///< Exercise at any time up to expiry.
  bermudan,   ///< Exercise on given dates and at expiry.
  perpetual,  ///< Exercise at any time, with no expiry.
};

/// The holder may exercise at expiry only.
struct European {
  double expiry = detail::unset;  ///< The time to expiry, in years. Required.
};

/// The holder may exercise at any time from today to expiry.
struct American {
  double expiry = detail::unset;  ///< The time to expiry, in years. Required.
};

/// The holder may exercise on the given dates, and at expiry.
struct Bermudan {
  double expiry = detail::unset;  ///< The time to expiry, in years. Required.
  /// The exercise dates, in years from today and in any order. Each must lie between 0 and the expiry, which need not
  /// be listed.
  std::vector<double> times{};
};

/// The holder may exercise at any time, and the option never expires.
struct Perpetual {};

/// Holds any one of the exercise styles, chosen at run time, as in `AnyExercise exercise = American{1.0}`.
struct AnyExercise {
  Style style = Style::european;  ///< When the holder may exercise. The default is European.
  double expiry = detail::unset;  ///< The time to expiry, in years. Required, unless the style is perpetual.
  std::vector<double> times{};    ///< A Bermudan's exercise dates, in years from today. Empty for any other style.

  /// Makes a European exercise whose `expiry` must still be set.
  AnyExercise() = default;
  /// Converts a European exercise.
  AnyExercise(const European& exercise) : expiry(exercise.expiry) {}
  /// Converts an American exercise.
  AnyExercise(const American& exercise) : style(Style::american), expiry(exercise.expiry) {}
  /// Converts a Bermudan exercise.
  AnyExercise(const Bermudan& exercise) : style(Style::bermudan), expiry(exercise.expiry), times(exercise.times) {}
  /// Converts a perpetual exercise.
  AnyExercise(const Perpetual& /*exercise*/) : style(Style::perpetual) {}
};

/// An exercise style: European, American, Bermudan, Perpetual, or any other type that converts to AnyExercise.
template <class E>
concept Exercise = std::convertible_to<const E&, AnyExercise>;

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Refuses a time that is before today, or after expiry by more than rounding.
inline void check_date(std::string_view field, double time, double expiry) {
  check_time(field, time);
  if (time > expiry * (1 + same_date)) refuse(field, time, joined({"at most the expiry, ", text(expiry)}));
}

inline bool is_exercisable_any_time(const AnyExercise& exercise) {
  return exercise.style == Style::american || exercise.style == Style::perpetual;
}

/// Checks the fields. A perpetual option is given the longest expiry allowed, so that every option has one.
inline AnyExercise checked_exercise(AnyExercise exercise) {
  if (exercise.style == Style::perpetual) exercise.expiry = max_years;
  check_time("expiry", exercise.expiry);
  check_list_size("exercise_times", exercise.times.size());
  for (const double time : exercise.times) {
    if (exercise.style != Style::bermudan) refuse("exercise_times", time, "empty unless exercise is Bermudan");
    check_date("exercise_times", time, exercise.expiry);
  }
  return exercise;
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
