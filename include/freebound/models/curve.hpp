#pragma once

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

/// An instantaneous rate, yield or volatility that steps through time. Each value holds until its time, and the last
/// one beyond: `Curve{{0.25, 0.02}, {1.0, 0.03}}`. A number is a flat curve.
class Curve {
 public:
  struct Step {
    double until, value;
  };

  Curve(double flat) : last_(flat) {}
  Curve(std::initializer_list<Step> steps) : Curve(std::vector<Step>(steps)) {}
  explicit Curve(std::vector<Step> steps)
      : steps_(std::move(steps)), last_(steps_.empty() ? detail::unset : steps_.back().value) {}
  FREEBOUND_OUT_OF_LINE_LIFETIME(Curve);

  /// The value just after `time`.
  [[nodiscard]] double operator()(double time) const { return steps_.empty() ? last_ : searched(time); }

  /// Empty for a curve made from a number.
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

/// The value just after `time` of the curve that a model lists as `name`, under a bump. The last step goes on for ever.
inline double bumped(const Curve& curve, std::string_view name, double time, const Bump& bump) {
  std::size_t step = 0;
  while (bump.index && step + 1 < curve.steps().size() && curve.steps()[step].until <= time) ++step;
  return curve(time) + bump.of(name, step);
}

/// The integral of f(curve) from now to `time`.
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

/// The constant that has the same integral; and the same of the square.
inline double mean_of(const Curve& curve, double time) {
  return curve.steps().empty() || time == 0 ? curve(0) : integral(curve, time) / time;
}
inline double root_mean_square(const Curve& curve, double time) {
  return curve.steps().empty() || time == 0 ? curve(0) : std::sqrt(integral_of_square(curve, time) / time);
}

/// Whether a value before `time` passes the test.
template <std::predicate<double> Test>
bool is_ever(const Curve& curve, double time, const Test& test) {
  return integral(curve, time, [&](double value) { return test(value) ? 1.0 : 0.0; }) > 0;
}

/// Of max(sign x value, 0).
inline double integral_of_positive_part(const Curve& curve, double time, double sign) {
  return integral(curve, time, [&](double value) { return std::max(sign * value, 0.0); });
}

inline bool is_flat(const Curve& curve, double time) {
  return curve.steps().empty() || !is_ever(curve, time, [&](double value) { return value != curve(0); });
}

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
