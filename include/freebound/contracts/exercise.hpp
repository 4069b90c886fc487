#pragma once

#include <concepts>
#include <vector>

#include "freebound/detail/core/checks.hpp"

namespace freebound {

enum class Style { european, american, bermudan, perpetual };

/// Exercise at expiry, in years from now.
struct European {
  double expiry = detail::unset;
};

/// Exercise at any time up to expiry.
struct American {
  double expiry = detail::unset;
};

/// Exercise at the given times, in any order, and at expiry.
struct Bermudan {
  double expiry = detail::unset;
  std::vector<double> times{};
};

/// Exercise at any time, for ever.
struct Perpetual {};

/// An exercise style chosen at run time, as in `AnyExercise exercise = American{1.0}`.
struct AnyExercise {
  Style style = Style::european;
  double expiry = detail::unset;
  std::vector<double> times{};

  AnyExercise() = default;
  AnyExercise(const European& exercise) : expiry(exercise.expiry) {}
  AnyExercise(const American& exercise) : style(Style::american), expiry(exercise.expiry) {}
  AnyExercise(const Bermudan& exercise) : style(Style::bermudan), expiry(exercise.expiry), times(exercise.times) {}
  AnyExercise(const Perpetual& /*exercise*/) : style(Style::perpetual) {}
};

template <class E>
concept Exercise = std::convertible_to<const E&, AnyExercise>;

inline namespace FREEBOUND_TARGET {
namespace detail {

inline void check_date(std::string_view field, double time, double expiry) {
  check_time(field, time);
  if (time > expiry * (1 + same_date)) refuse(field, time, joined({"at most the expiry, ", text(expiry)}));
}

inline bool is_exercisable_any_time(const AnyExercise& exercise) {
  return exercise.style == Style::american || exercise.style == Style::perpetual;
}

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
