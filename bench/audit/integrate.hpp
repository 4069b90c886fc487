#pragma once

// The normal distribution and the quadrature rules that the audit's reference solvers use.

#include <array>
#include <cmath>
#include <numbers>

namespace audit {

/// The standard normal density.
inline double bell(double z) { return std::exp(-z * z / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2; }
/// The standard normal distribution function.
inline double below(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

/// Calls add(x, weight) at the points of the eight-point Gauss-Legendre rule, on equal panels no longer than `longest`.
template <class Add>
void for_each_gauss_point(double from, double to, double longest, const Add& add) {
  constexpr std::array offsets{0.1834346424956498, 0.5255324099163290, 0.7966664774136267, 0.9602898564975363};
  constexpr std::array weights{0.3626837833783620, 0.3137066458778873, 0.2223810344533745, 0.1012285362903763};
  const auto panels = static_cast<int>(std::ceil((to - from) / longest));
  for (int panel = 0; panel < panels; ++panel) {
    const double half = (to - from) / (2 * panels);
    const double centre = from + (2 * panel + 1) * half;
    for (std::size_t k = 0; k < offsets.size(); ++k) {
      add(centre - half * offsets[k], half * weights[k]);
      add(centre + half * offsets[k], half * weights[k]);
    }
  }
}

template <class Function>
double gauss(const Function& f, double from, double to, double longest) {
  double sum = 0;
  for_each_gauss_point(from, to, longest, [&](double x, double weight) { sum += weight * f(x); });
  return sum;
}

/// Integrates f by the same rule on a single panel.
template <class Function>
double gauss(const Function& f, double from, double to) {
  return from == to ? 0 : gauss(f, from, to, to - from);
}

/// Integrates f, halving each panel until the Gauss rule agrees with the seven-point Lobatto rule. The Lobatto rule
/// includes the panel's ends, so it detects a kink near them that the Gauss rule would miss.
template <class Function>
double adaptive(const Function& f, double from, double to, double tolerance, int depth = 0) {
  constexpr std::array offsets{0.0, 0.4688487934707142, 0.8302238962785670, 1.0};
  constexpr std::array weights{128.0 / 525, 0.4317453812098626, 0.2768260473615659, 1.0 / 21};
  constexpr int deepest = 40;
  const double centre = (from + to) / 2;
  const double half = (to - from) / 2;
  double lobatto = 0;
  for (std::size_t k = 0; k < offsets.size(); ++k)
    lobatto += half * weights[k] * (f(centre - half * offsets[k]) + f(centre + half * offsets[k]));
  const double sum = gauss(f, from, to);
  if (depth == deepest || !(std::abs(sum - lobatto) > tolerance)) return sum;
  return adaptive(f, from, centre, tolerance, depth + 1) + adaptive(f, centre, to, tolerance, depth + 1);
}

/// Returns E f(Z) for a standard normal Z, and an f that grows no faster than e^(3 |z|).
template <class Function>
double normal_mean(const Function& f, double tolerance) {
  constexpr double panel = 2.5;
  double sum = 0;
  for (int k = -4; k < 4; ++k)
    sum += adaptive([&](double z) { return bell(z) * f(z); }, panel * k, panel * (k + 1), tolerance);
  return sum;
}

}  // namespace audit
