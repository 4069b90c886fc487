#pragma once

// The roots of a sum of exponentials, and the expectation of its positive part under a normal distribution. A basket's
// payoff has this form along one Gaussian factor.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/numerics/normal.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// f(z) = the sum of weight e^(rate z) over its terms.
template <std::size_t Terms>
struct ExponentialSum {
  struct Term {
    double weight = 0, rate = 0;
  };
  std::array<Term, Terms> terms;

  double operator()(double z) const {
    double sum = 0;
    for (const auto& [weight, rate] : terms) sum += weight * std::exp(rate * z);
    return sum;
  }

  /// Returns ascending points from -range to range, such that f keeps its sign between neighbours. f divided by its
  /// first exponential is monotone between the roots of its derivative (Rolle's theorem). That derivative has one term
  /// fewer, so the search is recursive.
  [[nodiscard]] std::array<double, Terms + 1> sign_changes(double range) const {
    std::array<double, Terms + 1> points;
    points.fill(range);
    points[0] = -range;
    if constexpr (Terms > 1) {
      ExponentialSum<Terms - 1> derivative;
      for (std::size_t k = 1; k < Terms; ++k)
        derivative.terms[k - 1] = {terms[k].weight * (terms[k].rate - terms[0].rate), terms[k].rate - terms[0].rate};
      const std::array turns = derivative.sign_changes(range);
      for (std::size_t k = 1; k < Terms; ++k) points[k] = root_between(turns[k - 1], turns[k]);
    }
    return points;
  }

  /// Returns E max(f(Z), 0) for a standard normal Z, ignoring the tails where |Z| > range.
  [[nodiscard]] double mean_of_positive_part(double range) const {
    const std::array points = sign_changes(range);
    double sum = 0;
    for (std::size_t k = 0; k < Terms; ++k) {
      if (points[k] == points[k + 1] || (*this)((points[k] + points[k + 1]) / 2) <= 0) continue;
      for (const auto& [weight, rate] : terms)
        sum += weight * std::exp(rate * rate / 2) * (normal_cdf(points[k + 1] - rate) - normal_cdf(points[k] - rate));
    }
    return sum;
  }

 private:
  /// Returns the single root in [low, high], or `low` if there is none. It bisects, since the secant method does badly
  /// on exponentials.
  [[nodiscard]] double root_between(double low, double high) const {
    constexpr double close = 1e-7;  // the error of an integral up to the root is of the order of this squared
    const bool starts_negative = (*this)(low) < 0;
    if (starts_negative == ((*this)(high) < 0)) return low;
    while (high - low > close) {
      const double middle = (low + high) / 2;
      (((*this)(middle) < 0) == starts_negative ? low : high) = middle;
    }
    return (low + high) / 2;
  }
};

}  // namespace freebound::FREEBOUND_DETAIL
