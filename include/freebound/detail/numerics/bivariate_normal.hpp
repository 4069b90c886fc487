#pragma once

// The bivariate normal distribution function, for the closed forms.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "freebound/detail/numerics/normal.hpp"
#include "freebound/detail/numerics/quadrature.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Returns P(X < h, Y < k) for correlated standard normals. It integrates the probability's derivative with respect to
/// the correlation, written as cos(angle). The quadrature's panels halve towards angle 0, where the integrand
/// approaches a step function as the correlation nears one.
FREEBOUND_NOINLINE inline double bivariate_normal_cdf(double h, double k, double correlation) {
  if (correlation < 0) return normal_cdf(h) - bivariate_normal_cdf(h, -k, -correlation);
  if (correlation >= 1) return normal_cdf(std::min(h, k));
  const auto density = [&](double angle) {
    return std::exp(-0.5 * square((h - k) / std::sin(angle)) - h * k / (1 + std::cos(angle)));
  };
  const double last = std::acos(correlation);
  double sum = 0;
  for (double from = std::numbers::pi / 2; from > last; from /= 2)
    sum += integrate(density, std::max(from / 2, last), from, 2);
  return normal_cdf(h) * normal_cdf(k) + sum / (2 * std::numbers::pi);
}

}  // namespace freebound::FREEBOUND_DETAIL
