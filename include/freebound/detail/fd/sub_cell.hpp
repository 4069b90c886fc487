#pragma once

// A correction that lets the exercise boundary of the one-dimensional grid lie between two nodes. BrennanSchwartz
// applies it between the elimination and the back substitution of the Thomas algorithm.
//
// The discrete obstacle problem can put the boundary only on a node. That leaves an error of order h^2, for a mesh step
// h, which depends on where in its cell the true boundary lies and so spoils Richardson extrapolation. But past a
// boundary s, the value exceeds the exercise value g (the floor) by c (x - s)^2. The equation gives c = gain /
// variance, where gain = -L g is the rate at which exercise earns. If the boundary lies a fraction t of a cell short of
// the first free (unexercised) node, then at that node
//
//     u - g = c h^2 t^2,      and its row gains the source  gain dt (1 - t)^2 / 2,
//
// which comes from the exercised part of the node's hat function. Together with the eliminated row, these give a
// quadratic equation for t. The remaining error is regular up to order h^3, and the price is smooth in the
// coefficients.

#include <cmath>
#include <cstddef>

#include "freebound/detail/core/no_obstacle.hpp"
#include "freebound/detail/numerics/tridiagonal.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// The correction for one linear solve (M - dt L) u = b, where `mass` is M and `generator` is L. The arrays start at
/// the first interior node. Each lane (SIMD slot) of Real is a separate problem.
template <Lanes Real>
struct SubCell {
  const Stencil<Real>*generator = nullptr, *mass = nullptr;
  const Real* floor = nullptr;
  Real step = 0.0;  ///< dt, or 0 in a lane that is to be left alone

  /// The index of the corrected row, and the amount added to its right side, in each lane.
  struct Source {
    Real node = 0.0, size = 0.0;
  };

  /// Adds the source to the eliminated rows. Nodes are counted in the order of the back substitution, which starts in
  /// the exercise region, and `along(k)` is the k-th. Only the last boundary in that order is corrected: no later node
  /// is exercised, so the eliminated rows hold there.
  template <Sweep Direction>
  FREEBOUND_INLINE Source fit(Span<Eliminated<Real>> work) const {
    Source source;
    if (!any(step > 0.0)) return source;
    const Along<Direction> along{work.size()};
    Real last_exercised = 0.0;
    Real index = 0.0;
    for (std::size_t k = 1; k + 2 < work.size(); ++k) {
      const Real& here = floor[along(k)];
      const Real beside_floor = mul_add(work[k].factor, floor[along(k - 1)], work[k].constant);
      // A value that sits on a floor of zero has merely decayed to nothing, and is not an exercise.
      last_exercised = select(beside_floor <= here && abs(here) > 0.0, index += 1.0, last_exercised);
    }
    for (std::size_t k = 0; k < lane_count<Real>; ++k) {
      if (lane(last_exercised, k) > 0 && lane(step, k) > 0)
        fit_lane<Direction>(work, k, static_cast<std::size_t>(lane(last_exercised, k)), source);
    }
    return source;
  }

 private:
  /// Corrects lane `which`. `exercised` is the last node that the uncorrected solve would hold on the floor. The first
  /// free node is either that node or the next.
  template <Sweep Direction>
  FREEBOUND_INLINE void fit_lane(Span<Eliminated<Real>> work, std::size_t which, std::size_t exercised,
                                 Source& source) const {
    // A row's weight on its neighbour towards the exercise region, and away from it.
    constexpr auto inwards = Direction == Sweep::upward ? &Stencil<Real>::lower : &Stencil<Real>::upper;
    constexpr auto outwards = Direction == Sweep::upward ? &Stencil<Real>::upper : &Stencil<Real>::lower;
    const Along<Direction> along{work.size()};
    const auto at = [which](const Real& x) { return lane(x, which); };
    const auto gain_at = [&](std::size_t k) {
      const Stencil<Real>& row = generator[along(k)];
      return -(at(row.*inwards) * at(floor[along(k - 1)]) + at(row.centre) * at(floor[along(k)]) +
               at(row.*outwards) * at(floor[along(k + 1)]));
    };
    // At a concave kink of the floor the gain is far larger than beside it, so it is capped at twice its neighbour's.
    const double most_gain = 2 * min(gain_at(exercised), gain_at(exercised + 1));
    if (!(most_gain > 0) || at(floor[along(exercised)]) <= pde::no_obstacle) return;
    for (const std::size_t k : {exercised + 1, exercised}) {
      const std::size_t node = along(k);
      const Stencil<Real>& row = generator[node];
      const double gain = min(gain_at(k), most_gain);
      // The inward weight of L is about variance / (2 h^2). `cell_share` corrects that for uneven cells and for drift,
      // and is 1 without them. `full` is c h^2, the gap u - g if the boundary were a whole cell away.
      const double cell_share = (at(row.lower) + at(row.upper)) / (2 * at(row.*inwards));
      const double full = gain * cell_share / (2 * at(row.*inwards));
      const double excess = at(work[k].constant) + at(work[k].factor) * at(floor[along(k - 1)]) - at(floor[node]);
      if (!(excess < full)) continue;
      const double pivot = at(mass[node].centre) - at(step) * at(row.centre) +
                           (at(mass[node].*outwards) - at(step) * at(row.*outwards)) * at(work[k + 1].factor);
      // `lift` is how much the source would raise u at this node if t were 0.
      const double lift = gain * at(step) * cell_share / (2 * pivot);
      if (!(excess + lift > 0 && cell_share < most_skew)) return;
      // full t^2 = excess + lift (1 - t)^2
      const double t = (excess + lift) / (lift + std::sqrt(max(square(lift) + (full - lift) * (excess + lift), 0.0)));
      set_lane(work[k].constant, which, at(work[k].constant) + lift * square(1 - t));
      set_lane(source.node, which, static_cast<double>(node));
      set_lane(source.size, which, pivot * lift * square(1 - t));
      return;
    }
  }

  /// The largest `cell_share` that is corrected. Above it the drift dominates the cell, and the gap is not a parabola.
  static constexpr double most_skew = 2;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
