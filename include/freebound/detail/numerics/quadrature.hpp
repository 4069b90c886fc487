#pragma once

// Gauss-Legendre quadrature of smooth functions.

#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>

#include "freebound/detail/numerics/containers.hpp"

namespace freebound::FREEBOUND_DETAIL {

struct QuadraturePoint {
  double position, weight;
};

/// Returns the Gauss-Legendre rule on [0, 1], ascending. Each root comes from Newton's method; the cost is O(size^2).
FREEBOUND_COLD inline Array<QuadraturePoint> gauss_legendre(std::size_t size) {
  constexpr int newton_steps = 5;  // enough for every size, starting from the asymptotic formula for the root
  const auto n = static_cast<double>(size);
  Array<QuadraturePoint> rule(size);
  for (std::size_t i = 0; i < (size + 1) / 2; ++i) {
    double x = std::cos(std::numbers::pi * (static_cast<double>(i) + 0.75) / (n + 0.5));
    double slope = 1;
    for (int step = 0; step < newton_steps; ++step) {
      double before = 1;
      double legendre = x;
      for (std::size_t degree = 2; degree <= size; ++degree) {
        const double next = x * legendre + (1 - 1 / static_cast<double>(degree)) * (x * legendre - before);
        before = legendre;
        legendre = next;
      }
      slope = n * (x * legendre - before) / (x * x - 1);
      x -= legendre / slope;
    }
    const double weight = 1 / ((1 - x * x) * slope * slope);
    rule[i] = {(1 - x) / 2, weight};
    rule[size - 1 - i] = {(1 + x) / 2, weight};
  }
  return rule;
}

/// Calls add(x, weight) at the points of a 12-point Gauss rule on each of `panels` equal parts of [from, to].
template <std::invocable<double, double> Add>
void for_each_gauss_point(double from, double to, std::size_t panels, Add&& add) {
  static const Array<QuadraturePoint> rule = gauss_legendre(12);
  const double width = (to - from) / static_cast<double>(panels);
  for (std::size_t panel = 0; panel < panels; ++panel) {
    for (const auto& [position, weight] : rule)
      add(from + width * (static_cast<double>(panel) + position), width * weight);
  }
}

/// Returns the integral of a smooth function, whose values may be doubles or Jets (numbers with derivatives).
template <std::invocable<double> Function>
auto integrate(Function&& f, double from, double to, std::size_t panels = 1) -> decltype(f(from)) {
  decltype(f(from)) sum = 0.0;
  for_each_gauss_point(from, to, panels, [&](double x, double weight) { sum += weight * f(x); });
  return sum;
}

}  // namespace freebound::FREEBOUND_DETAIL
