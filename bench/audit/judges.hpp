#pragma once

// The audit's judges: slow, simple solvers that give reference prices, and share no code with the library.

#include "row.hpp"

namespace audit {

/// A reference value, and an estimate of its own error.
struct Reference {
  double value = absent, error = absent;
  bool is_noisy = false;  ///< the error is large, and differs between nearby spots
};

/// Prices Europeans, Bermudans, compounds and discretely monitored barriers under Black-Scholes with curves and
/// dividends, by quadrature from date to date. An American may exercise only on those dates, which is exact for a call
/// without a yield.
Reference by_quadrature(const Row& row);

/// Prices Asians and European lookbacks with fixing dates, by the same quadrature in a ratio to the spot. A continuous
/// average is extrapolated from the trapezoidal rule.
Reference by_path_quadrature(const Row& row);

/// Prices any contract on one spot under a linear or nonlinear diffusion, with barriers monitored continuously. It uses
/// finite differences as the library does, but in S, and with other meshes, schemes and smoothing.
Reference by_fine_grid(const Row& row);

/// Prices a European under CEV with beta below one, by Schroder's noncentral chi-square formula.
Reference by_chi_square(const Row& row);

/// Prices a European under jumps or Heston, which may have a barrier that is monitored only at expiry. It uses
/// Gil-Pelaez's inversion or, for variance gamma, an integral over the random time change.
Reference by_inversion(const Row& row);

/// Prices a European knock-out under Heston with rho = 0 and rate = yield. The variance is then only a time change, so
/// the sine series of the Black-Scholes double barrier needs just the Laplace transform of the integrated variance.
Reference by_sine_series(const Row& row);

/// Prices a European on several assets, in closed form along the last asset and by quadrature along the others.
Reference by_conditioning(const Row& row);

/// Prices a European basket or spread on any number of assets, in closed form along one and by a lattice rule along the
/// others. Its error is statistical.
Reference by_lattice_rule(const Row& row);

/// Prices as by_quadrature does, but the lognormal state is the spot less its escrowed cash dividends.
Reference by_escrowed_quadrature(const Row& row);

/// Prices under Bachelier's model. It shifts the spot, strike and barriers far above zero, and calls by_fine_grid for
/// CEV with a beta of zero.
Reference by_shifted_grid(const Row& row);

/// Prices an Asian or a European lookback with any dividends, by one nested integral for each of its few dates. The
/// last date must be a fixing at expiry.
Reference by_nested_quadrature(const Row& row);

/// Returns the volatility, under a Hull-White rate, of a bond that has this time left to run.
double bond_vol(const Row& row, double time);

/// Returns the variance that a Hull-White rate adds to the logarithm of the forward, including the rate's covariance
/// with the stock.
double variance_from_rate(const Row& row);

/// Prices a European under a Hull-White rate, as under Black-Scholes with variance_from_rate added to the variance.
Reference by_forward_measure(const Row& row);

/// Prices a call or put with any exercise under a Hull-White rate or Heston, by plain finite differences. It may have
/// either dividends, or one knock-out barrier that is watched always.
Reference by_plain_plane(const Row& row);

/// Prices a European call or put under SABR without correlation, by integrating the heat kernel of the hyperbolic
/// plane.
Reference by_heat_kernel(const Row& row);

}  // namespace audit
