#pragma once

// Black's formula for a call or put, and its inverse, for one option or for one in each SIMD lane. By put-call parity,
// either option is worth its value at zero volatility plus the value of the out-of-the-money option, which is
//
//   lesser N(d) - greater N(d - s),   d = ln(lesser / greater) / s + s / 2
//
// Here s = vol sqrt(expiry) is called the deviation, and `lesser` and `greater` are the smaller and the larger of the
// prepaid forward and the discounted strike.

#include <numbers>

#include "freebound/detail/numerics/normal.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <Lanes Real>
struct BlackFormula {
  Real shares, cash;  ///< the prepaid forward, and the discounted strike
  Real distance;      ///< |ln(shares / cash)|

  FREEBOUND_INLINE BlackFormula(const Real& spot, const Real& strike, const Real& expiry, const Real& rate,
                                const Real& yield)
      : shares(spot * exp(-yield * expiry)),
        cash(strike * exp(-rate * expiry)),
        distance(abs(mul_add(rate - yield, expiry, log(spot / strike)))) {}

  /// The value without volatility; `side` is 1 for a call and -1 for a put.
  [[nodiscard]] FREEBOUND_INLINE Real floor(const Real& side) const { return max(side * (shares - cash), 0.0); }

  struct TimeValue {
    Real lesser_paid, greater_paid;  ///< lesser N(d), and greater N(d - s)
    Real slope;                      ///< the derivative of the value with respect to the deviation

    [[nodiscard]] FREEBOUND_INLINE Real value() const { return max(lesser_paid - greater_paid, 0.0); }
  };

  [[nodiscard]] FREEBOUND_INLINE TimeValue at(const Real& deviation) const {
    constexpr double underflow = -37;
    const Real d = 0.5 * deviation - distance / deviation;
    const Real lesser = min(shares, cash);
    const Real slope = select(d > underflow, lesser * normal_pdf(d), 0.0);
    return {weighted_cdf(d, lesser, slope), slope * mills_ratio(deviation - d), slope};
  }

  struct Root {
    Real deviation, error, slope;
  };

  /// Finds the deviation that gives a positive time value, by Halley's method on the value's logarithm, which is
  /// concave. Each lane stops once its error is within `precision`. A time value near its upper limit needs more than
  /// the default number of steps.
  [[nodiscard]] FREEBOUND_INLINE Root deviation_for(const Real& time_value, const Real& precision,
                                                    int max_steps = 8) const {
    // The first guess is the sum of an at-the-money and a tail approximation. Each is below the root, and close to it
    // where the other is small.
    const Real share = time_value / sqrt(shares * cash);
    const Real in_the_tail = distance / sqrt(max(-2.0 * log(share), 1e-3));
    Root root{mul_add(std::numbers::sqrt2 / std::numbers::inv_sqrtpi, share, in_the_tail), 1e300, 0.0};
    for (int count = 0; count < max_steps && any(root.error > precision); ++count) {
      const Real s = root.deviation;
      const TimeValue here = at(s);
      const Real value = max(here.value(), 1e-300);
      const Real rise = max(here.slope, 1e-300) / value;
      const Real over_s = 1.0 / s;
      const Real slope_bend = mul_add(square(distance * over_s), over_s, -0.25 * s);
      const Real bend = slope_bend - rise;
      const Real newton = log(time_value / value) / rise;
      const Real step = min(max(newton / max(mul_add(0.5 * newton, bend, 1.0), 0.5), -0.5 * s), s);
      // This is the error that a Newton step would leave, which is far more than Halley's step leaves.
      const Real error = square(newton) * (abs(bend) + over_s);
      const auto is_open = root.error > precision;
      root = {select(is_open, s + step, s), select(is_open, error, root.error),
              select(is_open, here.slope * mul_add(slope_bend, step, 1.0), root.slope)};
    }
    return root;
  }
};

}  // namespace freebound::FREEBOUND_DETAIL
