#pragma once

// The early-exercise premium of an American put with a strike of one, at the moneyness x = spot / strike, given its
// exercise boundary B as a function of the time to expiry. The put is worth its European value plus
//
//   p = Int [ r e^(-r t) N(-d2) - q x e^(-q t) N(-d1) ] dt,   d = d(t, x / B(T - t))

#include <cstddef>

#include "freebound/detail/integral/boundary_equation.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <Lanes Real>
struct Premium {
  Real value, slope, curvature;  ///< p, x p' and x^2 p''
  Real sensitivity;              ///< how much p can move when y = ln(B(0)/B) moves by one
  Real distance;                 ///< ln(x / B) today; the other fields are valid only where this is positive
};

/// The boundary as a Chebyshev series, which can be read at any time.
template <Lanes Real>
class BoundaryCurve {
 public:
  void fit(const Collocation& rule, Span<const Real> y) {
    coefficients_.make_room(rule.size() + 1);
    fit_chebyshev<Real>(rule.to_chebyshev, y, coefficients_);
  }

  /// Returns y = ln(B(0)/B) at the time to expiry share * horizon.
  template <Lanes Point>
  FREEBOUND_INLINE Point operator()(const Point& share) const {
    return chebyshev_sum<Real>(coefficients_, sqrt(sqrt(min(max(share, 0.0), 1.0))));
  }

 private:
  Array<Real> coefficients_;
};

// The thinnest layer of the integrand that is resolved, in standard deviations of ln x. A thinner layer adds nothing to
// the value.
inline constexpr double thinnest_layer = 1e-7;

/// Returns the a for which the map sinh(a w) / sinh(a) crowds points into a layer of thickness 1 / sharpness at w = 0.
template <Lanes Real>
Real crowding_for(const Real& sharpness) {
  constexpr double share = 0.4;  // fitted on random options
  return log(1.1 + share * sharpness);
}

/// Places the quadrature points of the premium's integral, for w from 0 to 1:
///
///   sqrt(t/T) = first + (1 - first) sinh(crowding w)/sinh(crowding)
///
/// The integrand has a thin layer at t = 0 if the spot is near the boundary, if discounting is fast, or if the drift is
/// away from the boundary. A strong drift towards the boundary makes a step at the time when the spot arrives there,
/// before which there is nothing to integrate.
template <Lanes Real>
struct PremiumPoints {
  Real first, crowding;

  PremiumPoints(const Front<Real>& put, const Real& from_start, const Real& distance) {
    constexpr double out_of_reach = 8;  // standard deviations
    const Real deviation = put.vol * sqrt(put.expiry);
    const Real sharpness = max(-put.drift(), 0.0) * put.expiry / deviation;
    const Real gap = max(from_start, 0.0) / deviation;
    const auto is_sharp = sharpness > out_of_reach / 2;
    first = select(is_sharp,
                   min(2.0 * gap / (out_of_reach + sqrt(square(out_of_reach) + 4.0 * sharpness * gap)), 0.999), 0.0);
    const Real layer = 1.0 / max(distance / deviation, thinnest_layer) +
                       select(is_sharp, sharpness * (1.0 - first) / out_of_reach, 0.0);
    const Real fading = select(put.drift() > 0.0, put.settling_rate(), put.rate);
    crowding = crowding_for(layer + sqrt(fading * put.expiry));
  }
};

template <Digits Precision = Digits::all, Lanes Real>
FREEBOUND_KERNEL Premium<Real> premium(const RootRule& rule, const Front<Real>& put,
                                       const BoundaryCurve<Real>& boundary, const Real& moneyness) {
  using Lane = Across<Real>;
  using Wide = typename Lane::Wide;
  const Real from_start = log(moneyness) - put.log_start;
  const Real horizons = put.expiry / put.horizon;
  const Real distance = from_start + boundary(horizons);
  const PremiumPoints<Real> points(put, from_start, distance);
  const Real a = points.crowding;
  const Real top = exp(a);
  const Real over_sinh = (1.0 - points.first) * top / (top * top - 1.0);
  const Real full_deviation = put.vol * sqrt(put.expiry);
  const Real paid = put.yield * moneyness;

  Wide value = 0.0;
  Wide held = 0.0;
  Wide sensitivity = 0.0;
  Wide curvature = 0.0;
  for (std::size_t k = 0; k < rule.size; k += Lane::stride) {
    const Wide growth = exp(a * Lane::read(rule.root[k]));
    const Wide shrink = 1.0 / growth;
    const Wide root = mul_add(growth - shrink, over_sinh, points.first);
    const Wide weight = Lane::read(rule.weight[k]) * root * (growth + shrink);
    const Wide t = put.expiry * root * root;
    const Wide deviation = full_deviation * root;
    const Wide steepness = 1.0 / deviation;
    const Wide earlier = boundary(horizons * mul_add(-root, root, 1.0));
    const Wide d1 = mul_add(put.rate - put.yield, t, from_start + earlier) * steepness + 0.5 * deviation;
    const Wide d2 = d1 - deviation;
    const Wide cash = weight * put.rate * exp<Precision>(-put.rate * t);
    const Wide shares = weight * paid * exp<Precision>(-put.yield * t);
    const Wide cash_bell = cash * normal_pdf<Precision>(d2);
    const Wide share_bell = shares * normal_pdf<Precision>(d1);
    const Wide share_part = weighted_cdf<Precision>(-d1, shares, share_bell);
    const Wide gain = (cash_bell - share_bell) * steepness;
    value += weighted_cdf<Precision>(-d2, cash, cash_bell) - share_part;
    held += share_part;
    sensitivity += gain;
    curvature = mul_add(mul_add(gain, d1, share_bell), steepness, curvature);
  }
  const Real scale = 2.0 * put.expiry * a * over_sinh;
  return {scale * Lane::total(value), -scale * Lane::total(held + sensitivity), scale * Lane::total(curvature),
          scale * abs(Lane::total(sensitivity)), distance};
}

}  // namespace freebound::FREEBOUND_DETAIL
