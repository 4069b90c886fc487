#pragma once

// Piecewise-constant term structures of rates, yields and volatilities, and the integrals of them that methods need.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "freebound/detail/core/bump.hpp"
#include "freebound/detail/core/checks.hpp"

namespace freebound {

/// An instantaneous rate, yield or volatility that is piecewise constant in time. Its values are annual decimals, and
/// are not zero rates or implied volatilities. Each value holds until its time, and the last value also holds beyond
/// it. So `Curve{{0.25, 0.02}, {1.0, 0.03}}` is 2% for three months and 3% from then on. A number converts to a flat
/// curve.
class Curve {
 public:
  /// One constant piece of a curve. It starts where the previous piece ends, or today.
  struct Step {
    double until;  ///< The time at which the piece ends, in years from today.
    double value;  ///< The curve's value over the piece.
  };

  /// Makes a curve that has the same value at all times.
  Curve(double flat) : last_(flat) {}
  /// Makes a curve from a list of `{until, value}` pairs. Their times must be positive and increasing, and there may be
  /// up to 20,000. That is checked when the curve is used in a call.
  Curve(std::initializer_list<Step> steps) : Curve(std::vector<Step>(steps)) {}
  /// Makes a curve from a vector of up to 20,000 steps, whose times must be positive and increasing. An empty vector
  /// counts as a missing value.
  explicit Curve(std::vector<Step> steps)
      : steps_(std::move(steps)), last_(steps_.empty() ? detail::unset : steps_.back().value) {}
  FREEBOUND_OUT_OF_LINE_LIFETIME(Curve);

  /// Returns the value just after `time`, which is in years from today.
  [[nodiscard]] double operator()(double time) const { return steps_.empty() ? last_ : searched(time); }

  /// Returns the curve's steps. A curve that was made from a number has none.
  [[nodiscard]] std::span<const Step> steps() const { return steps_; }

 private:
  [[nodiscard]] FREEBOUND_NOINLINE double searched(double time) const {
    const Step* const end = steps_.data() + steps_.size();
    const Step* const step = std::partition_point(steps_.data(), end, [=](const Step& s) { return !(time < s.until); });
    return step == end ? last_ : step->value;
  }

  std::vector<Step> steps_;
  double last_;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Returns the value just after `time` of the curve that a model lists as `name`, shifted by `bump` if that applies to
/// it. A bump of the last step applies to all later times too.
inline double bumped(const Curve& curve, std::string_view name, double time, const Bump& bump) {
  std::size_t step = 0;
  while (bump.index && step + 1 < curve.steps().size() && curve.steps()[step].until <= time) ++step;
  return curve(time) + bump.of(name, step);
}

/// Returns the integral of f(curve(t)) from today to `time`.
template <std::invocable<double> Function>
double integral(const Curve& curve, double time, Function&& f) {
  double sum = 0;
  double from = 0;
  for (const Curve::Step& step : curve.steps()) {
    if (step.until >= time) break;
    sum += (step.until - from) * f(step.value);
    from = step.until;
  }
  return sum + (time - from) * f(curve(from));
}

inline double integral(const Curve& curve, double time) {
  return integral(curve, time, [](double value) { return value; });
}

inline double integral_of_square(const Curve& curve, double time) {
  return integral(curve, time, [](double value) { return value * value; });
}

/// Returns the curve's mean from today to `time`, which is the constant that has the same integral.
inline double mean_of(const Curve& curve, double time) {
  return curve.steps().empty() || time == 0 ? curve(0) : integral(curve, time) / time;
}
/// Returns the constant whose square has the same integral as the curve's square, from today to `time`.
inline double root_mean_square(const Curve& curve, double time) {
  return curve.steps().empty() || time == 0 ? curve(0) : std::sqrt(integral_of_square(curve, time) / time);
}

/// Returns whether any value that the curve takes before `time` passes the test.
template <std::predicate<double> Test>
bool is_ever(const Curve& curve, double time, const Test& test) {
  return integral(curve, time, [&](double value) { return test(value) ? 1.0 : 0.0; }) > 0;
}

/// Returns the integral of max(sign * curve(t), 0) from today to `time`.
inline double integral_of_positive_part(const Curve& curve, double time, double sign) {
  return integral(curve, time, [&](double value) { return std::max(sign * value, 0.0); });
}

inline bool is_flat(const Curve& curve, double time) {
  return curve.steps().empty() || !is_ever(curve, time, [&](double value) { return value != curve(0); });
}

/// Throws InvalidInput unless the curve's times are positive and increasing, and its values are from `low` to `high`.
FREEBOUND_NOINLINE inline void check(std::string_view field, const Curve& curve, double low, double high) {
  check_list_size(field, curve.steps().size());
  double last_time = 0;
  for (const auto& [until, value] : curve.steps()) {
    if (!is_finite(until) || until <= last_time)
      refuse(joined({"a time in ", field}), until, joined({"more than ", text(last_time)}));
    check_range(field, value, low, high);
    last_time = until;
  }
  check_range(field, curve(0), low, high);
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
