#pragma once

// Slow, plain solvers that share no code with the library.

#include "row.hpp"

namespace audit {

struct Reference {
  double value = absent, error = absent;
  bool is_noisy = false;  ///< the error is large, and another at a spot close by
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

/// As by_quadrature, in the spot less its escrowed cash dividends.
Reference by_escrowed_quadrature(const Row& row);

/// Bachelier, as by_fine_grid prices CEV with a beta of zero, moved far above zero.
Reference by_shifted_grid(const Row& row);

/// An Asian or a European lookback with any dividends, by one integral within another for each of its few dates. The
/// last is a fixing at expiry.
Reference by_nested_quadrature(const Row& row);

/// What a Hull-White rate adds to the variance of the forward's logarithm, beside a stock of the row's vol.
double variance_from_rate(const Row& row);

/// A European under a Hull-White rate, as under Black-Scholes with that variance.
Reference by_forward_measure(const Row& row);

/// Any exercise under a Hull-White rate, by explicit differences on even meshes.
Reference by_explicit_plane(const Row& row);

/// A European call or put under SABR without correlation, by integrating the heat kernel of the hyperbolic plane.
Reference by_heat_kernel(const Row& row);

}  // namespace audit
