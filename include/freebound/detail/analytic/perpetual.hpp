#pragma once

// Closed forms for perpetual American calls and puts. Without an expiry the value solves
//
//   vol^2/2 S^2 V'' + (r - q) S V' = r V
//
// so it is a power of S that meets the payoff with the same slope.

#include <cmath>

#include "freebound/detail/analytic/barrier.hpp"
#include "freebound/detail/analytic/european.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// An option restated as a put. By put-call symmetry, a call is worth the put with its spot and strike swapped, and its
/// rate and yield swapped.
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

/// Returns a root p of sigma^2 p (p - 1)/2 + (r - q) p - r = 0, without cancellation: the lower root if `which` is -1,
/// and the upper if it is 1.
template <Differentiable Number>
Number perpetual_power(const Flat<Number>& market, double which) {
  const Number root = which * sqrt(touch_discriminant(market));
  const Number drift = market.drift();
  return which * value_of(drift) <= 0 ? (root - drift) / square(market.vol) : 2 * market.rate / (root + drift);
}

/// With a negative rate, a perpetual put's value is infinite unless the spot drifts upwards fast enough.
inline bool is_perpetual_put_finite(const Flat<double>& market) {
  return market.rate >= 0 || (market.drift() > 0 && touch_discriminant(market) > 0);
}

/// The put is worth (K - B)(S/B)^p, with the boundary B = K p/(p - 1). A negative rate adds a second boundary, below
/// which the holder also waits.
template <Differentiable Number>
Sample perpetual(const LinearPiece& piece, Flat<Number> market) {
  constexpr double least_vol = 1e-9;  // stands in for zero; the value moves with its square
  if (value_of(market.vol) < least_vol) market.vol = least_vol;
  const auto [put, strike] = as_put(piece, market);
  if (value_of(strike) == 0) return sample_of(Number(0.0));
  if (value_of(put.rate) == 0 && value_of(put.drift()) <= 0)
    return sample_of(strike);  // the spot tends to zero, and waiting costs nothing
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
