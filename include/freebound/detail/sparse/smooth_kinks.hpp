#pragma once

// Takes the larger of two smooth functions on a mesh, so that later steps cannot tell where between two nodes they
// cross.
//
// A sparse grid sums many solves with weights of both signs, so an error that varies with the place of a kink does not
// cancel, and must be far smaller than one full grid needs. What a solve makes of the values is their sum against a
// smooth kernel K. With the nodes at the whole numbers, and a kink at t between 0 and 1, Euler and Maclaurin's formula
// says that the sum falls short of the integral by
//
//     sum over k of B_k(1 - t) / k! times the jump in the (k - 1)-th derivative of f K,
//
// where B_k is a Bernoulli polynomial. The terms up to k = 4 are added to four nodes.

#include <algorithm>
#include <array>
#include <cstddef>

#include "freebound/detail/numerics/interpolation.hpp"

namespace freebound::FREEBOUND_DETAIL::sparse {

/// Adds the positive part of each gain to its value. If `spares_gainers` is set, the corrections go only to nodes that
/// gain nothing, since an obstacle would undo them at the others.
inline void add_positive_part(Span<const double> gains, Span<double> values, bool spares_gainers) {
  constexpr std::array<double, 4> offsets{-1, 0, 1, 2};
  constexpr std::size_t margin = 4;
  constexpr int newton_steps = 2;
  for (std::size_t i = 0; i < gains.size(); ++i) values[i] += std::max(gains[i], 0.0);
  for (std::size_t i = margin; i + margin + 1 < gains.size(); ++i) {
    if ((gains[i] > 0) == (gains[i + 1] > 0)) continue;
    double t = gains[i] / (gains[i] - gains[i + 1]);
    Taylor gain = interpolate(offsets, {&gains[i - 1], 4}, t);
    for (int n = 0; n < newton_steps && gain.slope != 0; ++n) {
      t = std::clamp(t - gain.value / gain.slope, 0.0, 1.0);
      gain = interpolate(offsets, {&gains[i - 1], 4}, t);
    }
    const double side = gains[i] > 0 ? -1 : 1;
    const double third = gains[i + 2] - 3 * (gains[i + 1] - gains[i]) - gains[i - 1];
    const double u = t * (1 - t);
    const double b2 = (1.0 / 6 - u) / 2, b3 = u * (t - 0.5) / 6, b4 = (u * u - 1.0 / 30) / 24;
    const Taylor moments{b2 * gain.slope + b3 * gain.curvature + b4 * third,
                         2 * b3 * gain.slope + 3 * b4 * gain.curvature, 3 * b4 * gain.slope};
    const double shift = spares_gainers ? 2 * side : 0;
    for (std::size_t j = 0; j < offsets.size(); ++j) {
      std::array<double, 4> unit{};
      unit.at(j) = 1;
      const Taylor share = interpolate(offsets, unit, t + shift);
      values[static_cast<std::size_t>(static_cast<double>(i) + offsets.at(j) - shift)] +=
          side * (moments.value * share.value + moments.slope * share.slope + moments.curvature * share.curvature);
    }
  }
}

}  // namespace freebound::FREEBOUND_DETAIL::sparse
