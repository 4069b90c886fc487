#pragma once

// Finding a root, or the maximum, of a function of one variable.

#include <cmath>
#include <concepts>
#include <numbers>
#include <optional>

#include "freebound/detail/numerics/function_ref.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Returns a root of f between `floor` and `ceiling`, to within `tolerance`, or nothing if f keeps its sign or is NaN.
///
/// f must be negative below the root and positive above it. The search walks from `guess` in steps that start at
/// `step` and double, then closes the bracket by false position with the Anderson-Bjorck weights.
/// The last call of f is at the root returned.
template <std::invocable<double> Function>
std::optional<double> find_root(Function&& f, double guess, double step, double floor, double ceiling,
                                double tolerance) {
  constexpr int max_calls = 200;
  constexpr int calls_before_bisection = 30;  // false position stalls at a jump
  double x = guess;
  double fx = f(x);
  double other = x;
  double f_other = fx;
  int calls = 0;
  for (; fx * f_other > 0 && calls < max_calls; ++calls, step *= 2) {
    other = x;
    f_other = fx;
    x = fx < 0 ? std::fmin(x + step, ceiling) : std::fmax(x - step, floor);
    if (x == other) return std::nullopt;
    fx = f(x);
  }
  for (int closing = 0; fx * f_other < 0 && calls < max_calls; ++calls, ++closing) {
    const double next = closing < calls_before_bisection ? x - fx * (x - other) / (fx - f_other) : (x + other) / 2;
    const double f_next = f(next);
    // A short step proves nothing if |f| has hardly fallen, since false position creeps where f is strongly curved.
    const bool has_fallen = f_next / fx < 0.5;
    if (std::abs(next - x) <= tolerance && (has_fallen || std::abs(other - x) <= tolerance)) return next;
    if (f_next * fx < 0) {
      other = x;
      f_other = fx;
    } else {
      f_other *= f_next / fx < 1 ? 1 - f_next / fx : 0.5;
    }
    x = next;
    fx = f_next;
  }
  return fx == 0 ? std::optional(x) : std::nullopt;
}

/// Returns the largest value of f on [0, end]. It scans, and refines the best point by golden-section search down to
/// rounding error.
FREEBOUND_COLD inline double highest_value(FunctionRef<double(double)> f, double end) {
  constexpr int scan_points = 256;
  constexpr int cuts = 64;
  constexpr double golden = std::numbers::phi - 1;
  double peak = 0;
  double best = f(0.0);
  for (int k = 1; k <= scan_points; ++k) {
    if (const double value = f(end * k / scan_points); value > best) {
      best = value;
      peak = end * k / scan_points;
    }
  }
  double low = std::fmax(peak - end / scan_points, 0);
  double high = std::fmin(peak + end / scan_points, end);
  for (int cut = 0; cut < cuts; ++cut) {
    const double left = high - golden * (high - low);
    const double right = low + golden * (high - low);
    if (f(left) < f(right))
      low = left;
    else
      high = right;
  }
  return std::fmax(best, f((low + high) / 2));
}

}  // namespace freebound::FREEBOUND_DETAIL
