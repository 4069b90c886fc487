#pragma once

// Without an expiry the value solves  vol^2/2 S^2 V'' + (r - q) S V' = r V,  so it is a power of S that meets the
// payoff with the same slope.

#include <cmath>

#include "freebound/detail/analytic/barrier.hpp"
#include "freebound/detail/analytic/european.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A put, as which every call is also priced: swapping spot with strike and rate with yield keeps the value.
template <class Number>
struct AsPut {
  Flat<Number> market;
  Number strike;
};

template <class Number>
AsPut<Number> as_put(const LinearPiece& piece, const Flat<Number>& m) {
  if (piece.side < 0) return {m, piece.strike};
  return {{piece.strike, m.expiry, m.yield, m.rate, m.vol}, m.spot};
}

/// How many exercise boundaries an American put has. Exercise earns rate K - yield S a year, and needs S < K.
constexpr int put_boundary_count(double rate, double yield) {
  if (rate > 0) return 1;
  if (yield >= rate) return 0;
  return rate == 0 ? 1 : 2;
}

/// A root of sigma^2 p (p - 1)/2 + (r - q) p - r = 0, without cancellation: the lower for `which` -1, the upper for 1.
template <Differentiable Number>
Number perpetual_power(const Flat<Number>& market, double which) {
  const Number root = which * sqrt(touch_discriminant(market));
  const Number drift = market.drift();
  return which * value_of(drift) <= 0 ? (root - drift) / square(market.vol) : 2 * market.rate / (root + drift);
}

/// With a negative rate, waiting is worth more than any amount unless the spot drifts up and away fast enough.
inline bool is_perpetual_put_finite(const Flat<double>& market) {
  return market.rate >= 0 || (market.drift() > 0 && touch_discriminant(market) > 0);
}

/// (K - B)(S/B)^p with B = K p/(p - 1). A negative rate adds a second boundary, below which one waits too.
template <Differentiable Number>
Sample perpetual(const LinearPiece& piece, Flat<Number> market) {
  constexpr double least_vol = 1e-9;  // stands in for zero; the value moves with its square
  if (value_of(market.vol) < least_vol) market.vol = least_vol;
  const auto [put, strike] = as_put(piece, market);
  if (value_of(strike) == 0) return sample_of(Number(0.0));
  if (value_of(put.rate) == 0 && value_of(put.drift()) <= 0)
    return sample_of(strike);  // the spot sinks to zero, unhurried
  const auto boundary = [&, k = strike](const Number& power) { return k * power / (power - 1); };
  const Number steep = perpetual_power(put, -1);
  const Number gentle = perpetual_power(put, 1);
  const bool above = value_of(put.spot) > value_of(boundary(steep));
  const bool below = value_of(gentle) < 0 && value_of(put.spot) < value_of(boundary(gentle));
  const Number power = above ? steep : gentle;
  Sample sample = sample_of(above || below ? strike / (1 - power) * exp(power * log(put.spot / boundary(power)))
                                           : strike - put.spot);
  const double share = value_of(steep / (steep - 1));
  sample.boundary = piece.side < 0 ? piece.strike * share : piece.strike / share;
  return sample;
}

}  // namespace freebound::FREEBOUND_DETAIL
