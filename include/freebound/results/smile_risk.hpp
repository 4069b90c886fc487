#pragma once

// Risk under a volatility surface, by Black volatility: the buckets, and the results of `vega_buckets` and
// `smile_risk`.

#include <cstddef>
#include <vector>

#include "freebound/detail/core/checks.hpp"
#include "freebound/results/price.hpp"

namespace freebound {

/// A table of expiries and strikes, among which vega is shared. A bucket's bump in the Black volatility is 1 at its own
/// expiry and strike, and falls in a straight line to 0 at the next ones. Beyond the outermost it stays as it is there,
/// so the bumps add up to a parallel shift. Each list must be increasing, and an empty one makes a single bucket. There
/// may be up to 10,000 buckets in all.
struct Buckets {
  std::vector<double> expiries{};  ///< In years from today.
  std::vector<double> strikes{};   ///< In the units of the spot.
};

/// A price under a surface, and its derivative with respect to the Black volatility in each bucket.
struct VegaBuckets : Price {
  double total = detail::unset;        ///< The derivative for a parallel shift, which is the sum of the buckets.
  double total_error = detail::unset;  ///< An estimate of the absolute error in `total`.
  std::size_t strike_count = 0;        ///< The number of buckets at each expiry.
  std::vector<double> vegas{};         ///< The buckets of the first expiry, then those of the second, and so on.
  std::vector<double> errors{};        ///< An estimate of the absolute error in each of `vegas`.

  /// Whether the errors became as small as was aimed at. If not, they are still estimated, and a tighter tolerance may
  /// reduce them.
  bool has_settled = false;

  /// Returns one bucket's vega, per unit of volatility: a point is a hundredth of it.
  ///
  /// @throws InvalidInput if there is no such bucket.
  [[nodiscard]] double operator()(std::size_t expiry, std::size_t strike) const {
    if (strike >= strike_count || expiry >= vegas.size() / strike_count)
      throw InvalidInput("the index of the expiry or the strike is beyond the buckets");
    return vegas[expiry * strike_count + strike];
  }
};

/// The vega buckets, with the Greeks for a smile that follows the spot by a rule (see Sticky).
struct SmileRisk : VegaBuckets {
  double delta = detail::unset;  ///< The derivative of the value with respect to the spot.
  double gamma = detail::unset;  ///< The derivative of delta with respect to the spot.
  /// The change in value in a year, while the spot stays still and each expiry date keeps its volatilities.
  double theta = detail::unset;
  double delta_error = detail::unset;  ///< An estimate of the absolute error in `delta`.
  double gamma_error = detail::unset;  ///< An estimate of the absolute error in `gamma`.
  double theta_error = detail::unset;  ///< An estimate of the absolute error in `theta`.
};

}  // namespace freebound
