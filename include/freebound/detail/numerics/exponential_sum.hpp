#pragma once

// The roots of a sum of exponentials, and the expectation of its positive part under a normal distribution. A basket's
// payoff has this form along one Gaussian factor.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>

#include "freebound/detail/numerics/metric.hpp"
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

  /// Calls visit(low, high) for each interval within the range on which f is positive.
  template <std::invocable<double, double> Visit>
  void for_each_positive_part(double range, const Visit& visit) const {
    const auto moves = [&](double side) {
      return std::any_of(terms.begin(), terms.end(),
                         [=](const Term& term) { return side * term.weight * term.rate > 0; });
    };
    if (const bool rises = moves(1); rises != moves(-1)) {
      const double root = only_root(range, rises ? 1 : -1);
      if (root != (rises ? range : -range)) visit(rises ? root : -range, rises ? range : root);
      return;
    }
    const std::array points = sign_changes(range);
    for (std::size_t k = 0; k < Terms; ++k) {
      if (points[k] != points[k + 1] && (*this)((points[k] + points[k + 1]) / 2) > 0) visit(points[k], points[k + 1]);
    }
  }

  /// Returns the mean of one term over a standard normal Z, counting only where Z is from `low` to `high`.
  [[nodiscard]] double mean_of_term(std::size_t k, double low, double high) const {
    const auto [weight, rate] = terms[k];
    return weight * std::exp(rate * rate / 2) * (normal_cdf(high - rate) - normal_cdf(low - rate));
  }

  /// Returns E max(f(Z), 0), ignoring the tails where |Z| > range.
  [[nodiscard]] double mean_of_positive_part(double range) const {
    double sum = 0;
    for_each_positive_part(range, [&](double low, double high) {
      for (std::size_t k = 0; k < Terms; ++k) sum += mean_of_term(k, low, high);
    });
    return sum;
  }

 private:
  /// Returns the root of a monotone f, or the nearer end of the range. `side` is 1 if f rises, and -1 if it falls.
  /// Newton's method is applied to the logarithm of the positive terms' sum over the negative ones', which is nearly
  /// linear.
  [[nodiscard]] double only_root(double range, double side) const {
    constexpr double close = 1e-7;
    Interval bracket{-range, range};
    double z = 0;
    bool has_tried_end = false;
    while (bracket.high - bracket.low > close) {
      std::array<double, 2> sums{}, slopes{};
      for (const auto& [weight, rate] : terms) {
        if (weight == 0) continue;
        const double size = std::abs(weight) * std::exp(rate * z);
        sums[weight > 0 ? 1 : 0] += size;
        slopes[weight > 0 ? 1 : 0] += size * rate;
      }
      if (sums[0] == 0 || sums[1] == 0) return sums[0] == 0 ? -side * range : side * range;
      (side * (sums[1] - sums[0]) > 0 ? bracket.high : bracket.low) = z;
      const double next = z - std::log(sums[1] / sums[0]) / (slopes[1] / sums[1] - slopes[0] / sums[0]);
      if (std::abs(next - z) < close) return bracket.nearest(next);
      const bool is_inside = next > bracket.low && next < bracket.high;
      const double end = next < z ? bracket.low : bracket.high;
      z = is_inside ? next : (std::abs(end) == range && !has_tried_end ? end : (bracket.low + bracket.high) / 2);
      has_tried_end |= z == end;
    }
    return z;
  }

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
