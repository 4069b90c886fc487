#pragma once

// The forms in which the toolkit takes a caller's functions, and the checks on what they return.

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "freebound/detail/core/checks.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class F>
concept CallableOfOne = std::is_invocable_r_v<double, const F&, double>;
template <class F>
concept CallableOfTwo = std::is_invocable_r_v<double, const F&, double, double>;
template <class F>
concept CallableOfThree = std::is_invocable_r_v<double, const F&, double, double, double>;
template <class F>
concept CallableOfFour = std::is_invocable_r_v<double, const F&, double, double, double, double>;
template <class F>
concept NumberOrCallable = std::is_arithmetic_v<F> || CallableOfOne<F>;

/// Holds for a callable of two or three states and the time.
template <class F>
concept CallableOfStates = !NumberOrCallable<F> && (CallableOfThree<F> || CallableOfFour<F>);
template <class F>
concept GivesEdgeValues = NumberOrCallable<F> || CallableOfStates<F>;

/// Returns a callable as it is, and a number as the function that always returns it.
template <NumberOrCallable F>
std::function<double(double)> function_of_one(F given) {
  if constexpr (CallableOfOne<F>)
    return given;
  else
    return [given](double /*argument*/) { return static_cast<double>(given); };
}

/// The value or slope that a caller gives at an end or edge of a mesh: a number, a callable of the time, or a callable
/// of two or three states and the time.
class GivenOnEdge {
 public:
  template <GivesEdgeValues F>
  GivenOnEdge(std::string_view field, F given) : field_(field) {
    if constexpr (NumberOrCallable<F>)
      of_time_ = function_of_one(std::move(given));
    else if constexpr (CallableOfThree<F>)
      of_two_states_ = std::move(given);
    else
      of_three_states_ = std::move(given);
  }

  double operator()(std::span<const double> states, double time) const {
    const double value = unchecked(states, time);
    if (is_finite(value)) return value;
    std::string where = joined({field_, " at time ", text(time)});
    for (std::size_t k = 0; k < states.size(); ++k)
      where += joined({k == 0 ? " and the states " : ", ", text(states[k])});
    refuse(where, value, "a finite number");
  }

 private:
  [[nodiscard]] double unchecked(std::span<const double> states, double time) const {
    if (of_time_) return of_time_(time);
    if (!of_two_states_ && !of_three_states_) refuse_missing(field_);
    const std::size_t taken = of_two_states_ ? 2 : 3;
    if (taken != states.size())
      refuse(joined({"the number of states that ", field_, " takes"}), static_cast<double>(taken),
             text(static_cast<double>(states.size())) + ", as in the model");
    return of_two_states_ ? of_two_states_(states[0], states[1], time)
                          : of_three_states_(states[0], states[1], states[2], time);
  }

  std::string_view field_;
  std::function<double(double)> of_time_;
  std::function<double(double, double, double)> of_two_states_;
  std::function<double(double, double, double, double)> of_three_states_;
};

}  // namespace freebound::FREEBOUND_DETAIL
