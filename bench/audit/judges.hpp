#pragma once

// Slow, plain solvers that share no code with the library.

#include "row.hpp"

namespace audit {

struct Reference {
  double value = absent, error = absent;
};

/// Black-Scholes from date to date, by quadrature: Europeans, Bermudans, compounds and barriers on fixing dates, with
/// curves and dividends. An American may exercise only on the dates, which is exact for a call without a yield.
Reference by_quadrature(const Row& row);

/// Asians and European lookbacks on fixing dates, by the same quadrature in a ratio to the spot. A continuous mean is
/// extrapolated from the trapezoidal rule.
Reference by_path_quadrature(const Row& row);

/// Any contract on one spot under a diffusion, linear or not, with barriers watched always. It is a grid too, but in S,
/// with other meshes, schemes and smoothing.
Reference by_fine_grid(const Row& row);

/// A European under CEV with beta below one, by Schroder's noncentral chi-square formula.
Reference by_chi_square(const Row& row);

/// A European under jumps or Heston, also with a barrier watched at expiry alone, by Gil-Pelaez's inversion, or for
/// variance gamma by integrating over its clock.
Reference by_inversion(const Row& row);

/// A European knock-out under Heston with rho = 0 and rate = yield. The variance is then only a clock, so the sine
/// series of the Black-Scholes corridor needs just the Laplace transform of its integral.
Reference by_sine_series(const Row& row);

/// A European on several assets: in closed form along the last, and by quadrature along the others.
Reference by_conditioning(const Row& row);

}  // namespace audit
