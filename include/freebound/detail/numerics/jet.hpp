#pragma once

// Forward automatic differentiation. A formula that is written once for both `double` and Jet gives exact Greeks.

#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/numerics/normal.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A number with its first derivatives along four directions, and its second derivative along the first of them.
struct Jet {
  double value = 0;
  std::array<double, 4> slope{};
  double curvature = 0;

  Jet() = default;
  Jet(double constant) : value(constant) {}
  Jet(double at, std::size_t direction, double speed = 1) : value(at) { slope.at(direction) = speed; }

  /// Applies the chain rule: returns f of this number, given f, f' and f'' at its value.
  [[nodiscard]] Jet chain(double f, double first, double second) const {
    Jet result = f;
    for (std::size_t k = 0; k < slope.size(); ++k) result.slope[k] = first * slope[k];
    result.curvature = first * curvature + second * slope[0] * slope[0];
    return result;
  }

  Jet& operator+=(const Jet& other) {
    value += other.value;
    for (std::size_t k = 0; k < slope.size(); ++k) slope[k] += other.slope[k];
    curvature += other.curvature;
    return *this;
  }

  friend Jet operator*(const Jet& a, const Jet& b) {
    Jet result = a.value * b.value;
    for (std::size_t k = 0; k < a.slope.size(); ++k) result.slope[k] = a.slope[k] * b.value + a.value * b.slope[k];
    result.curvature = a.curvature * b.value + 2 * a.slope[0] * b.slope[0] + a.value * b.curvature;
    return result;
  }
  friend Jet operator+(Jet a, const Jet& b) { return a += b; }
  friend Jet operator-(const Jet& a) { return a.chain(-a.value, -1, 0); }
  friend Jet operator-(const Jet& a, const Jet& b) { return a + -b; }
  friend Jet operator/(const Jet& a, const Jet& b) {
    const double inverse = 1 / b.value;
    return a * inverse * (b * inverse).chain(1, -1, 2);
  }
};

inline Jet exp(const Jet& x) {
  const double f = std::exp(x.value);
  return x.chain(f, f, f);
}

inline Jet log(const Jet& x) { return (x * (1 / x.value)).chain(std::log(x.value), 1, -1); }

inline Jet sqrt(const Jet& x) {
  const double f = std::sqrt(x.value);
  return (x * (1 / x.value)).chain(f, f / 2, -f / 4);
}

inline Jet normal_pdf(const Jet& x) {
  const double density = normal_pdf(x.value);
  return x.chain(density, -x.value * density, (x.value * x.value - 1) * density);
}

inline Jet normal_cdf(const Jet& x) {
  const double density = normal_pdf(x.value);
  return x.chain(normal_cdf(x.value), density, -x.value * density);
}

inline Jet log_normal_cdf(const Jet& x) {
  const double hazard = x.value < 0 ? 1 / mills_ratio(-x.value) : normal_pdf(x.value) / normal_cdf(x.value);
  return x.chain(log_normal_cdf(x.value), hazard, -hazard * (x.value + hazard));
}

inline double value_of(double x) { return x; }
inline double value_of(const Jet& x) { return x.value; }

template <class Number>
concept Differentiable = std::same_as<Number, double> || std::same_as<Number, Jet>;

}  // namespace freebound::FREEBOUND_DETAIL
