#pragma once

// The Black-Scholes value of a European option with any payoff: in closed form for a built-in payoff, and otherwise by
// quadrature against the normal density, split at the payoff's kinks.

#include <algorithm>
#include <cmath>

#include "freebound/detail/analytic/european.hpp"
#include "freebound/detail/numerics/quadrature.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// `kinks` holds the spots at which the payoff is not smooth, in ascending order.
inline double expectation(const PayoffFunction& payoff, Span<const double> kinks, const Flat<double>& market) {
  if (payoff.is_builtin()) return european(payoff.pieces(), market);
  const double deviation = market.deviation();
  const double median = market.spot * std::exp(market.drift() * market.expiry);
  const auto weighted = [&](double z) { return normal_pdf(z) * payoff(median * std::exp(deviation * z)); };
  const auto part = [&](double from, double to) {
    return integrate(weighted, from, to, static_cast<std::size_t>((to - from) / 3) + 1);
  };
  const double reach = 8 + 2 * deviation;
  double sum = 0;
  double from = -reach;
  for (const double kink : kinks) {
    const double to = std::clamp(std::log(kink / median) / deviation, -reach, reach);
    if (to > from) sum += part(from, to);
    from = to;
  }
  return market.discount() * (sum + part(from, reach));
}

}  // namespace freebound::FREEBOUND_DETAIL
