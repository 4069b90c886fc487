#pragma once

// Solves for the exercise boundary B of a unit put: an American put with a strike of one, under a constant rate r,
// yield q and volatility sigma. At a time tau before expiry, the condition that delta is -1 on the boundary gives the
// integral equation (Kim 1990)
//
//   e^(-q tau) N(d(tau, B)) + q Int e^(-q t) N(d) dt  =  Int e^(-q t) n(d) (r/B(tau - t) - q) / (sigma sqrt t) dt
//
// with d = d1(t, B(tau)/B(tau - t)) and t running from 0 to tau. The unknowns are y = ln(B(0)/B) at the nodes of a
// Collocation. Newton's method solves ln(left/right) = 0 at all nodes at once, which takes two or three steps from a
// rough guess and one from the solution on the next coarser set of nodes.
//
// The collocation on Chebyshev nodes follows Andersen, Lake and Offengenden (Journal of Computational Finance 20(1),
// 2016, 39-87), as https://hpcquantlib.wordpress.com/2022/10/ describes it. They use a fixed-point iteration instead.

#include <cstddef>
#include <type_traits>

#include "freebound/detail/integral/collocation.hpp"
#include "freebound/detail/integral/unit_put.hpp"
#include "freebound/detail/numerics/dense.hpp"
#include "freebound/detail/numerics/normal.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Says what the SIMD lanes hold. If Real is a pack (a SIMD vector), each lane holds a different option. If Real is a
/// double, there is one option and the lanes hold its quadrature points.
template <Lanes Real>
struct Across {
  static constexpr bool points = std::same_as<Real, double>;
  using Wide = std::conditional_t<points, NarrowPack, Real>;
  static constexpr std::size_t stride = points ? lane_count<Wide> : 1;

  FREEBOUND_INLINE static Wide read(const double& entry) {
    if constexpr (points)
      return load<Wide>(&entry);
    else
      return entry;
  }
  FREEBOUND_INLINE static Real total(const Wide& sum) {
    if constexpr (points)
      return sum_lanes(sum);
    else
      return sum;
  }
};

/// A unit put with the constants that every integral needs.
template <Lanes Real>
struct Front : UnitPut<Real> {
  /// B(0), ln B(0), and ln(B(0) / perpetual boundary).
  Real boundary_at_expiry, log_start, depth;
  Real horizon;  ///< the expiry or, if shorter, the time in which the boundary settles to within e^-25 of its limit

  explicit Front(const UnitPut<Real>& put)
      : UnitPut<Real>(put),
        boundary_at_expiry(put.start()),
        log_start(log(boundary_at_expiry)),
        depth(put.deepest()),
        horizon(min(put.expiry, (25.0 + depth) / max(put.settling_rate(), min_amount))) {}
};

template <Lanes Real>
class BoundaryEquation {
  using Lane = Across<Real>;
  using Wide = typename Lane::Wide;

 public:
  /// Sets y to a first guess, which starts like c sigma sqrt(tau) and levels off at the perpetual boundary.
  static void guess(const Collocation& rule, const Front<Real>& put, Span<Real> y) {
    const Real deviation = put.vol * sqrt(put.horizon);
    for (std::size_t i = 0; i < rule.size(); ++i) {
      const Real spread = deviation * square(rule.z[i]);
      // c^2 = ln(sigma^2 / (8 pi (r - q)^2 tau)) for short times where r > q, and c = 0.64 where r < q.
      const Real gain = max(put.rate - put.yield, 0.0) + 0.5 * put.rate * spread;
      const Real near_strike = spread * sqrt(log(3.0 + square(put.vol * put.vol / (5.0 * spread * gain))));
      const Real away = select(put.yield > put.rate, max(0.7 * spread, near_strike + put.log_start), near_strike);
      y[i] = away * put.depth / sqrt(square(away) + square(put.depth));
    }
  }

  /// Takes one step of Newton's method from y, and writes the result to `next`, which may be y itself. Returns the
  /// largest move of a node, weighted by sqrt(tau / horizon), as a fraction of today's y.
  Real step(const Collocation& rule, const Front<Real>& put, Span<const Real> y, Span<Real> next, Digits digits) {
    const std::size_t size = rule.size();
    jacobian_.resize(size * size);
    residual_.resize(size);
    terms_.resize(rule.inner.size);
    for (std::size_t i = 0; i < size; ++i) {
      if (digits == Digits::half)
        linearise<Digits::half>(rule, put, y, i);
      else
        linearise<Digits::all>(rule, put, y, i);
    }
    solve_dense<Real>(jacobian_, residual_);  // no pivoting: a node depends mostly on itself and earlier ones
    Real move = 0.0;
    const Real today = y[size - 1];
    for (std::size_t i = 0; i < size; ++i) {
      move = max(move, abs(residual_[i]) * square(rule.z[i]));
      next[i] = min(max(y[i] - residual_[i], 0.5 * y[i]), 2.0 * y[i]);
    }
    return move / today;
  }

 private:
  /// What one quadrature point adds to the derivatives of the two sides.
  struct Term {
    Wide left_by_d, right_by_d, right_by_y;
  };

  /// Fills row i of the Jacobian, and its residual.
  template <Digits Precision>
  FREEBOUND_KERNEL void linearise(const Collocation& rule, const Front<Real>& put, Span<const Real> y, std::size_t i) {
    const std::size_t size = rule.size();
    const std::size_t row_length = rule.inner.root.size();
    const double* const basis = &rule.basis[i * size * row_length];
    const Real tau = put.horizon * square(square(rule.z[i]));
    const Real deviation = put.vol * sqrt(tau);
    const Real inverse_deviation = 1.0 / deviation;
    const Real pull = (put.rate - put.yield) * tau * inverse_deviation + 0.5 * deviation;
    const Wide decay = -put.yield * tau;
    const Wide rate_over_start = max(put.rate, put.yield);

    Wide probability = 0.0;
    Wide density = 0.0;
    for (std::size_t k = 0; k < rule.inner.size; k += Lane::stride) {
      Wide earlier = 0.0;
      for (std::size_t j = 0; j < size; ++j) earlier = mul_add(Lane::read(basis[j * row_length + k]), y[j], earlier);
      const Wide root = Lane::read(rule.inner.root[k]);
      const Wide steepness = inverse_deviation * Lane::read(rule.inner.inverse_root[k]);
      const Wide d = mul_add(earlier - y[i], steepness, pull * root);
      const Wide weight = Lane::read(rule.inner.weight[k]) * root * exp<Precision>(decay * root * root);
      const Wide bell = weight * normal_pdf<Precision>(d);
      const Wide kernel = bell * steepness;
      const Wide interest = rate_over_start * exp<Precision>(earlier);
      const Wide gain = kernel * (interest - put.yield);
      probability += weighted_cdf<Precision>(d, weight, bell);
      density += gain;
      terms_[k] = {kernel, -gain * d * steepness, kernel * interest};
    }

    // Both sides are divided by 2 tau. Under a negative yield the term in q moves to the right, to keep both positive.
    const Real d_strike = mul_add(put.log_start - y[i], inverse_deviation, pull);
    const Real weight = exp<Precision>(-put.yield * tau) / (2.0 * tau);
    const Real bell = weight * normal_pdf<Precision>(d_strike);
    const Real paid = max(put.yield, 0.0);
    const Real charged = max(-put.yield, 0.0);
    const Real held = Lane::total(probability);
    constexpr double tiny = 1e-150;
    const Real over_left = 1.0 / max(mul_add(paid, held, weighted_cdf<Precision>(d_strike, weight, bell)), tiny);
    const Real over_right = 1.0 / max(mul_add(charged, held, Lane::total(density)), tiny);
    constexpr double trusted = 2;  // a larger residual is beyond Newton's reach, and must not drag other nodes along
    residual_[i] = min(max(log(over_right / over_left), -trusted), trusted);

    const Wide left_weight = paid * over_left - charged * over_right;
    Wide diagonal = 0.0;
    for (std::size_t k = 0; k < rule.inner.size; k += Lane::stride) {
      Term& term = terms_[k];
      const Wide by_d = left_weight * term.left_by_d - over_right * term.right_by_d;
      diagonal += by_d;
      term.right_by_y = by_d - over_right * term.right_by_y;
    }
    for (std::size_t j = 0; j < size; ++j) {
      Wide sum = 0.0;
      for (std::size_t k = 0; k < rule.inner.size; k += Lane::stride)
        sum = mul_add(Lane::read(basis[j * row_length + k]), terms_[k].right_by_y, sum);
      jacobian_[i * size + j] = Lane::total(sum);
    }
    jacobian_[i * size + i] -= Lane::total(diagonal) + bell * inverse_deviation * over_left;
  }

  Array<Real> jacobian_, residual_;
  Array<Term> terms_;
};

}  // namespace freebound::FREEBOUND_DETAIL
