#pragma once

// The standard normal density n(x) and distribution function N(x), for doubles and for SIMD packs.

#include <array>
#include <cmath>
#include <numbers>

#include "freebound/detail/numerics/elementary.hpp"

namespace freebound::FREEBOUND_DETAIL {

inline constexpr double normal_peak = std::numbers::inv_sqrtpi / std::numbers::sqrt2;

template <Digits Precision = Digits::all, Lanes Real>
FREEBOUND_INLINE Real normal_pdf(const Real& x) {
  return normal_peak * exp<Precision>(-0.5 * x * x);
}

/// Returns N(x), with its relative accuracy kept far into the lower tail.
inline double normal_cdf(double x) { return 0.5 * std::erfc(-x / std::numbers::sqrt2); }

/// Returns Mills' ratio N(-x)/n(x) for x >= 0. The two approximations are minimax rational fits on [0, 40], with
/// relative errors of 3e-15 and, at Digits::half, 2e-8. Beyond 40 both fall like 1/x, as the ratio does.
template <Digits Precision = Digits::all, Lanes Real>
FREEBOUND_INLINE Real mills_ratio(const Real& x) {
  constexpr std::array<double, 9> numerator{1.253314137315504,    1.8040650125117879,     1.280679444761254,
                                            0.5710875856845985,   0.1732199094967124,     0.03648640160282615,
                                            0.005224142673873628, 0.00046858884869368486, 2.0510293215416572e-05};
  constexpr std::array<double, 10> denominator{1.0,
                                               2.2373201809711345,
                                               2.306957586269071,
                                               1.4436492379140966,
                                               0.6066372123234941,
                                               0.17840301412375117,
                                               0.03695499099196366,
                                               0.005244652955931475,
                                               0.00046858884882994533,
                                               2.051029321467868e-05};
  const Real bounded = min(x, 1e30);  // x^9 must not overflow
  if constexpr (Precision == Digits::half) {
    constexpr std::array<double, 5> above{1.2533141630531002, 1.1523096431372384, 0.5001506493459873,
                                          0.11591754131810084, 0.012481500248619078};
    constexpr std::array<double, 6> below{
        1.0, 1.7172959733632265, 1.2692525196631084, 0.5125759340581849, 0.11591914578013647, 0.012481482612964142};
    return polynomial(above, bounded) / polynomial(below, bounded);
  }
  return polynomial(numerator, bounded) / polynomial(denominator, bounded);
}

/// Returns w N(x), given the weight w and the weighted density w n(x), which callers need anyway.
template <Digits Precision = Digits::all, Lanes Real>
FREEBOUND_INLINE Real weighted_cdf(const Real& x, const Real& weight, const Real& density) {
  const Real tail = density * mills_ratio<Precision>(abs(x));
  return select(x < 0.0, tail, weight - tail);
}

template <std::size_t Count>
FREEBOUND_INLINE Pack<Count> normal_cdf(const Pack<Count>& x) {
  return weighted_cdf(x, Pack<Count>(1.0), normal_pdf(x));
}

/// Returns ln N(x), which stays finite where N(x) itself underflows.
inline double log_normal_cdf(double x) {
  return x > -30 ? std::log(normal_cdf(x)) : std::log(normal_peak * mills_ratio(-x)) - 0.5 * x * x;
}

}  // namespace freebound::FREEBOUND_DETAIL
