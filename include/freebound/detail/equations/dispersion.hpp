#pragma once

// Estimates how far ln S can move before expiry under a model without jumps, which decides the range of the mesh. A
// "deviation" is the standard deviation of ln S at expiry.

#include <algorithm>
#include <cmath>
#include <concepts>

#include "freebound/detail/equations/contracts/contract_axis.hpp"
#include "freebound/models/local_vol.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Returns the dispersion of a diffusion that would move ln S at most `down` and `up` without drift. It adds the
/// market's drift and, on the way down, the convexity term deviation^2/2.
inline Dispersion with_drift(const SpotMarket& market, double expiry, double deviation, double down, double up) {
  double rise = integral_of_positive_part(market.rate, expiry, 1) + integral_of_positive_part(market.yield, expiry, -1);
  double fall = integral_of_positive_part(market.rate, expiry, -1) + integral_of_positive_part(market.yield, expiry, 1);
  if (has_flat_curves(market, expiry)) {
    rise = std::max(rise - fall, 0.0);
    fall = std::max((market.yield(0) - market.rate(0)) * expiry, 0.0);
  }
  return {deviation, std::min(down + square(deviation) / 2, pde::max_log_range) + fall,
          std::min(up, pde::max_log_range) + rise, rise + fall};
}

inline Dispersion lognormal_dispersion(const SpotMarket& market, double expiry, double deviation) {
  return with_drift(market, expiry, deviation, pde::far_field_deviations * deviation,
                    pde::far_field_deviations * deviation);
}

inline Interval range_around(double spot, const Dispersion& whole) {
  return {spot * std::exp(-whole.down), spot * std::exp(whole.up)};
}

/// Returns the deviation that ln S would have if the local volatility were everywhere what it is at `spot`.
template <std::derived_from<LocalLaw> Law>
double local_deviation(const SpotModel<Law>& model, double expiry, double spot) {
  constexpr int times = 8;
  constexpr double least_deviation = 1e-4;  // A mesh needs some width even where the volatility vanishes.
  const double level = root_mean_square(model.vol, expiry);
  double variance = 0;
  for (int k = 0; k < times; ++k) variance += square(model.law.vol(spot, expiry * (k + 0.5) / times, level));
  return std::max(std::sqrt(variance * expiry / times), least_deviation);
}

/// Finds the dispersion under a local volatility by walking out from the spot and from the forward. Each stride is a
/// fraction of the larger local deviation, and the strides add up to far_field_deviations of them.
template <std::derived_from<LocalLaw> Law>
Dispersion local_dispersion(const SpotModel<Law>& model, double expiry) {
  constexpr int strides = 26;
  const auto deviation_at = [&](double x) { return local_deviation(model, expiry, model.spot * std::exp(x)); };
  const double forward = model.growth_until(expiry);
  const auto walk = [&](double side, double origin) {
    const double start = origin + side * std::max(side * forward, 0.0);
    double distance = 0;
    for (int stride = 0; stride < strides && distance < pde::max_log_range; ++stride) {
      distance += pde::far_field_deviations / strides *
                  std::max(deviation_at(origin + side * distance), deviation_at(start + side * distance));
    }
    return distance;
  };
  Dispersion result = with_drift(model, expiry, deviation_at(0), walk(-1, 0), walk(1, 0));
  // Dividends may take the spot to where the volatility is far higher. A fitted surface already allows for them.
  const Span<const Dividend> dividends = dividends_until(model, expiry);
  if (dividends.empty() || model.law.moves_with_forward) return result;
  constexpr double least_share = 0.01;
  const double dropped = after_dividends(model.spot * std::exp(-2 * result.deviation), dividends) / model.spot;
  result.after_drop = std::min(walk(-1, std::log(std::max(dropped, least_share))), pde::max_log_range);
  result.down = std::max(result.down, result.after_drop);
  return result;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
