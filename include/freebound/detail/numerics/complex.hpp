#pragma once

// Complex functions for the models' characteristic functions. The two ratios have a removable singularity at zero, and
// are computed without cancellation near it.

#include <cmath>
#include <complex>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

using Complex = std::complex<double>;

inline constexpr double huge_norm = 1e200;

/// Returns 1 / z, for a z that is neither tiny nor huge. It takes a fraction of the time of the standard complex
/// division, which guards against overflow and underflow.
inline Complex inverse(const Complex& z) { return std::conj(z) / (z.real() * z.real() + z.imag() * z.imag()); }

/// Returns ln(1 + z) / z.
inline Complex log1p_ratio(const Complex& z) {
  if (std::norm(z) < 1e-20) return 1.0 - z / 2.0;
  if (std::norm(z) > huge_norm) return std::log(1.0 + z) / z;
  const double log_norm = std::norm(z) > 0.25 ? std::log(std::norm(1.0 + z)) : std::log1p(2 * z.real() + std::norm(z));
  return Complex(log_norm / 2, std::atan2(z.imag(), 1 + z.real())) * inverse(z);
}

/// Returns (e^z - 1) / z.
inline Complex expm1_ratio(const Complex& z) {
  if (std::norm(z) < 1e-20) return 1.0 + z / 2.0;
  const double grown = std::expm1(z.real());
  const double half_sine = std::sin(z.imag() / 2);
  const Complex less_one(grown - 2 * (grown + 1) * half_sine * half_sine,
                         2 * (grown + 1) * half_sine * std::cos(z.imag() / 2));
  return std::norm(z) > huge_norm ? less_one / z : less_one * inverse(z);
}

}  // namespace freebound::FREEBOUND_DETAIL
