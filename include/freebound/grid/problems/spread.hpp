#pragma once

#include <algorithm>
#include <cmath>

#include "freebound/formulas/calendar.hpp"
#include "freebound/grid/problem.hpp"
#include "freebound/models/local_vol.hpp"

namespace freebound::detail {

/// How far ln S can stray before expiry, dividends apart.
struct Spread {
  double deviation;  ///< of ln S at expiry, near the spot
  double down, up;   ///< distances that it exceeds with no more than the edge chance
  double drift;      ///< the length of its mean path
};

/// The spread of a diffusion that would stray `down` and `up` without the market's drift.
inline Spread with_drift(const Equity& market, double expiry, double deviation, double down, double up) {
  const auto gain = [](double rate) { return std::max(rate, 0.0); };
  const auto loss = [](double rate) { return std::max(-rate, 0.0); };
  double rise = integral(market.rate, expiry, gain) + integral(market.yield, expiry, loss);
  double fall = integral(market.rate, expiry, loss) + integral(market.yield, expiry, gain);
  if (has_flat_curves(market, expiry)) {
    rise = gain(rise - fall);
    fall = loss((market.rate(0) - market.yield(0)) * expiry);
  }
  return {deviation, std::min(down + square(deviation) / 2, max_reach) + fall, std::min(up, max_reach) + rise,
          rise + fall};
}

inline Spread lognormal_spread(const Equity& market, double expiry, double deviation) {
  return with_drift(market, expiry, deviation, edge_deviations * deviation, edge_deviations * deviation);
}

inline Spread spread(const Dynamics<Lognormal>& model, double expiry) {
  return lognormal_spread(model, expiry, std::sqrt(integral_of_square(model.vol, expiry)));
}

/// Walks out from the spot and from the forward, one local deviation at a time.
template <LocalLaw Law>
Spread spread(const Dynamics<Law>& model, double expiry) {
  constexpr int times = 8;
  constexpr int strides = 26;
  constexpr double least_deviation = 1e-4;  // a mesh needs some width even where the volatility vanishes
  const double level = std::sqrt(integral_of_square(model.vol, expiry) / expiry);
  const auto deviation_at = [&](double x) {
    double variance = 0;
    for (int k = 0; k < times; ++k)
      variance += square(model.law.vol(model.spot * std::exp(x), expiry * (k + 0.5) / times, level));
    return std::max(std::sqrt(variance * expiry / times), least_deviation);
  };
  const double forward = integral(model.rate, expiry) - integral(model.yield, expiry);
  const auto walk = [&](double side) {
    const double start = side * std::max(side * forward, 0.0);
    double distance = 0;
    for (int stride = 0; stride < strides && distance < max_reach; ++stride) {
      distance +=
          edge_deviations / strides * std::max(deviation_at(side * distance), deviation_at(start + side * distance));
    }
    return distance;
  };
  return with_drift(model, expiry, deviation_at(0), walk(-1), walk(1));
}

}  // namespace freebound::detail
