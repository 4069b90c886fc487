#pragma once

// One piece of the exercise boundary once BoundaryPiece has solved for it, and the quadrature of what exercise earns
// below it. The boundary is in x = ln m, for the moneyness m of a put with a strike of one.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "freebound/detail/integral/dated/held_value.hpp"
#include "freebound/detail/integral/dated/piece_rule.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

/// What exercise earns over a `span` of time that comes `later`, as HalfLine takes it.
struct Earnings {
  Points cash, shares, shares_at_one;

  FREEBOUND_INLINE Earnings(const Market& market, const Points& later, const Points& span)
      : Earnings(market, market.gain(), later, span) {}

  /// The same if exercise earned `gain` a year.
  FREEBOUND_INLINE Earnings(const Market& market, const Line& gain, const Points& later, const Points& span) {
    const Points discounted = span * exp(-market.rate * later);
    cash = gain.cash * discounted;
    shares = gain.shares * span * exp(-market.yield * later);
    shares_at_one = gain.shares * discounted;
  }
};

/// Returns the weight of the slope in the boundary's equation, at a node where the boundary has been followed for so
/// long a time.
FREEBOUND_INLINE Points slope_length_at(const Market& market, const Points& age) {
  constexpr double slope_share = 0.15;  // in standard deviations; a larger weight lets in the slope's larger errors
  return slope_share * market.vol * sqrt(age);
}

struct SolvedPiece {
  const PieceRule* rule;
  Market market;
  double length;
  double ceiling;  ///< the highest possible boundary
  double age;      ///< how long the boundary had been followed before this piece
  Nodal series;    ///< the boundary's Chebyshev coefficients, in z = (time back / length)^(1/4)
  const PanelRule* gauss;
  /// The quadrature points are placed as in PremiumPoints. This moves them towards the piece's start, for a spot that
  /// is close to the boundary there.
  double crowding;

  /// A register of quadrature points.
  struct Quadrature {
    Points later, span;  ///< the time from the piece's start, and the weight
    Points z, edge;      ///< the boundary's variable, and the boundary
  };

  [[nodiscard]] std::size_t point_count() const { return gauss->points.size(); }

  [[nodiscard]] FREEBOUND_INLINE Quadrature points_from(std::size_t first, double over_sinh) const {
    const auto point = [&](std::size_t k) { return gauss->points[std::min(first + k, point_count() - 1)]; };
    const Points rest = 1.0 - gather<Points>([&](std::size_t k) { return point(k).position; });
    const Points growth = exp(crowding * (1.0 - square(rest)));
    const Points shrink = 1.0 / growth;
    const Points root = over_sinh * (growth - shrink);
    const Points z = sqrt(sqrt(max(1.0 - square(root), 0.0)));
    return {length * square(root),
            (4 * length * over_sinh * crowding) * root * (growth + shrink) * rest *
                gather<Points>([&](std::size_t k) { return point(k).weight; }),
            z, min(chebyshev_sum<double>({series.data(), rule->size}, z), ceiling)};
  }

  /// The second argument of points_from().
  [[nodiscard]] double over_sinh() const { return 0.5 / std::sinh(crowding); }

  /// Moves the held value back to the piece's start, and adds the terms for what exercise earns on the way.
  FREEBOUND_KERNEL FREEBOUND_NOINLINE void add_to(HeldValue& held) const {
    held.go_back(market, length);
    const double scale = over_sinh();
    for (std::size_t first = 0; first < point_count(); first += register_width) {
      const auto [later, span, z, edge] = points_from(first, scale);
      const Earnings paid(market, later, span);
      const Points shares_at_edge = paid.shares_at_one * exp(edge);
      for (std::size_t k = 0; k < register_width && first + k < point_count(); ++k) {
        held.add({{lane(paid.cash, k), lane(paid.shares, k)},
                  lane(shares_at_edge, k),
                  lane(edge, k) - market.drift() * lane(later, k),
                  square(market.vol) * lane(later, k)});
      }
    }
  }
};

}  // namespace freebound::FREEBOUND_DETAIL::dated
