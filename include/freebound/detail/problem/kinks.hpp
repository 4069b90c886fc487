#pragma once

// Finds where a payoff is not smooth, so that a mesh or a quadrature rule can allow for those points.

#include <cstddef>
#include <optional>

#include "freebound/detail/contracts/payoff_function.hpp"
#include "freebound/detail/numerics/breaks.hpp"
#include "freebound/detail/numerics/sorting.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Returns the kinks and jumps of a payoff strictly within a range, in ascending order. A caller's function that does
/// not list them is scanned numerically.
inline Array<double> kinks_of(const PayoffFunction& payoff, const Interval& range, const Metric& metric = {}) {
  constexpr std::size_t scanned_points = 8192;
  Array<double> kinks;
  const auto take = [&](double kink) {
    if (kink > range.low && kink < range.high) kinks.push_back(kink);
  };
  if (payoff.is_builtin()) {
    for (const LinearPiece& piece : payoff.pieces()) {
      if (piece.side != 0) take(piece.strike);
    }
  } else if (const std::optional<Array<double>> listed = payoff.callable()->listed_kinks()) {
    for (const double kink : *listed) take(kink);
    sort_ascending(kinks);
  } else {
    return find_breaks(payoff, scan_points(metric, range, scanned_points));
  }
  return kinks;
}

}  // namespace freebound::FREEBOUND_DETAIL
