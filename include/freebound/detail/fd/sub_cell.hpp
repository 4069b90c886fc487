#pragma once

// An exercise boundary between two nodes.
//
// The obstacle problem on nodes can put the boundary only on one of them, which leaves an error of order h^2 that
// depends on where in its cell the true one lies. But past a boundary s the value exceeds the floor g by c (x - s)^2,
// and the equation gives c = gain / variance, where gain = -L g is what exercise earns. If the boundary lies a share t
// of a cell short of the first free node, then at that node
//
//     u - g = c h^2 t^2,      and its row gains the source  gain dt (1 - t)^2 / 2,
//
// from the part of its hat function that is exercised. With the row as elimination leaves it, that is a quadratic in t.
// What is left of the error is regular up to order h^3, and the price is smooth in the coefficients.

#include <cmath>
#include <cstddef>

#include "freebound/detail/core/no_obstacle.hpp"
#include "freebound/detail/numerics/tridiagonal.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// For a stage that solves (M - dt L) u = b. The arrays start at the first interior node.
template <Lanes Real>
struct SubCell {
  const Stencil<Real>*generator = nullptr, *mass = nullptr;
  const Real* floor = nullptr;
  Real step = 0.0;  ///< dt, or 0 in a lane that is to be left alone

  /// What a row's right side has gained, in each lane.
  struct Source {
    Real node = 0.0, size = 0.0;
  };

  /// Adds the source to eliminated rows, at the last boundary that their substitution will meet. They hold beyond it.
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
      // A floor of zero is only where the value has died away.
      last_exercised = select(beside_floor <= here && abs(here) > 0.0, index += 1.0, last_exercised);
    }
    for (std::size_t k = 0; k < lane_count<Real>; ++k) {
      if (lane(last_exercised, k) > 0 && lane(step, k) > 0)
        fit_lane<Direction>(work, k, static_cast<std::size_t>(lane(last_exercised, k)), source);
    }
    return source;
  }

 private:
  /// The first free node is `exercised`, which the nodes alone would hold on the floor, or the next.
  template <Sweep Direction>
  FREEBOUND_INLINE void fit_lane(Span<Eliminated<Real>> work, std::size_t which, std::size_t exercised,
                                 Source& source) const {
    constexpr auto inwards = Direction == Sweep::upward ? &Stencil<Real>::lower : &Stencil<Real>::upper;
    constexpr auto outwards = Direction == Sweep::upward ? &Stencil<Real>::upper : &Stencil<Real>::lower;
    const Along<Direction> along{work.size()};
    const auto at = [which](const Real& x) { return lane(x, which); };
    const auto gain_at = [&](std::size_t k) {
      const Stencil<Real>& row = generator[along(k)];
      return -(at(row.*inwards) * at(floor[along(k - 1)]) + at(row.centre) * at(floor[along(k)]) +
               at(row.*outwards) * at(floor[along(k + 1)]));
    };
    // On a peak of the floor the gain is far larger than beside it.
    const double most_gain = 2 * min(gain_at(exercised), gain_at(exercised + 1));
    if (!(most_gain > 0) || at(floor[along(exercised)]) <= pde::no_obstacle) return;
    for (const std::size_t k : {exercised + 1, exercised}) {
      const std::size_t node = along(k);
      const Stencil<Real>& row = generator[node];
      const double gain = min(gain_at(k), most_gain);
      // The weights of L give the variance over h^2, and the share of the hat function in this cell.
      const double cell_share = (at(row.lower) + at(row.upper)) / (2 * at(row.*inwards));
      const double full = gain * cell_share / (2 * at(row.*inwards));
      const double excess = at(work[k].constant) + at(work[k].factor) * at(floor[along(k - 1)]) - at(floor[node]);
      if (!(excess < full)) continue;
      const double pivot = at(mass[node].centre) - at(step) * at(row.centre) +
                           (at(mass[node].*outwards) - at(step) * at(row.*outwards)) * at(work[k + 1].factor);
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

  /// Beyond it the drift rules the cell, and the value is no parabola.
  static constexpr double most_skew = 2;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
