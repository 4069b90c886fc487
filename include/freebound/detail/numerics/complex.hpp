#pragma once

// Complex functions for the models' characteristic functions. The two ratios have a removable singularity at zero, and
// are computed without cancellation near it.

#include <cmath>
#include <complex>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

using Complex = std::complex<double>;

/// Returns 1 / z, for a z that is neither tiny nor huge. It takes a fraction of the time of the standard complex
/// division, which guards against overflow and underflow.
inline Complex inverse(const Complex& z) { return std::conj(z) / (z.real() * z.real() + z.imag() * z.imag()); }

/// Returns ln(1 + z) / z.
inline Complex log1p_ratio(const Complex& z) {
  if (std::norm(z) < 1e-20) return 1.0 - z / 2.0;
  if (std::norm(z) > 0.25) return std::log(1.0 + z) / z;
  return Complex(std::log1p(2 * z.real() + std::norm(z)) / 2, std::atan2(z.imag(), 1 + z.real())) / z;
}

/// Returns (e^z - 1) / z.
inline Complex expm1_ratio(const Complex& z) {
  if (std::norm(z) < 1e-20) return 1.0 + z / 2.0;
  const double grown = std::expm1(z.real());
  const double half_sine = std::sin(z.imag() / 2);
  return Complex(grown - 2 * (grown + 1) * half_sine * half_sine, (grown + 1) * std::sin(z.imag())) / z;
}

}  // namespace freebound::FREEBOUND_DETAIL
