#pragma once

#include <cstddef>
#include <span>

#include "freebound/grid/boundaries/boundaries.hpp"
#include "freebound/grid/problem.hpp"

namespace freebound::detail {

/// cash + shares S
template <Lanes Real>
struct Line {
  Real cash = 0.0, shares = 0.0;
  Real operator()(const Real& spot) const { return mul_add(shares, spot, cash); }
};

/// One end of the mesh. Far out a price is a straight line in S, whose two parts the pricing equation merely discounts;
/// the line is read from the values themselves at expiry and after each date, so it needs no knowledge of the contract.
template <Lanes Real>
class MeshEnd {
 public:
  void place(std::size_t outer, std::size_t inner, std::size_t next) {
    outer_ = outer;
    inner_ = inner;
    next_ = next;
  }

  [[nodiscard]] std::size_t node() const { return outer_; }

  void set_wall(std::size_t k, Wall wall, double value) {
    set_lane(absorbs_, k, wall == Wall::absorbing ? 1 : 0);
    set_lane(reflects_, k, wall == Wall::reflecting ? 1 : 0);
    set_lane(wall_value_, k, value);
  }

  /// Follows new values. On a reflecting wall they must obey its rule from the start, or an explicit stage loses an
  /// order.
  void restart(std::size_t k, std::span<const Real> spots, double frame, std::span<Real> values) {
    if (lane(reflects_, k) > 0) {
      const EdgeRule<double> rule =
          reflecting_rule<double>({lane(spots[outer_], k), lane(spots[inner_], k), lane(spots[next_], k), 0, 0});
      set_lane(values[outer_], k, rule.inner * lane(values[inner_], k) + rule.next * lane(values[next_], k));
    }
    const double spot = frame * lane(spots[outer_], k);
    const double value = lane(values[outer_], k);
    const double slope = (value - lane(values[inner_], k)) / (spot - frame * lane(spots[inner_], k));
    set_lane(held_.shares, k, slope);
    set_lane(held_.cash, k, value - slope * spot);
  }

  void discount(const Real& cash_factor, const Real& share_factor) {
    held_.cash *= cash_factor;
    held_.shares *= share_factor;
  }

  /// The better of holding and exercising.
  [[nodiscard]] Edge<Real> edge(std::span<const Real> spots, const Real& frame, std::span<const Real> obstacle) const {
    const Real spot = frame * spots[outer_];
    const Real inner = frame * spots[inner_];
    const auto exercised = obstacle[outer_] > held_(spot);
    return {spot, inner, frame * spots[next_], select(exercised, obstacle[outer_], held_(spot)),
            select(exercised, (obstacle[outer_] - obstacle[inner_]) / (spot - inner), held_.shares)};
  }

  template <BoundaryCondition Boundary>
  [[nodiscard]] EdgeRule<Real> rule(const Boundary& boundary, const Edge<Real>& edge) const {
    const auto pick = [](const auto& mask, const EdgeRule<Real>& yes, const EdgeRule<Real>& no) -> EdgeRule<Real> {
      return {select(mask, yes.constant, no.constant), select(mask, yes.inner, no.inner),
              select(mask, yes.next, no.next)};
    };
    return pick(absorbs_ > 0.0, {.constant = wall_value_},
                pick(reflects_ > 0.0, reflecting_rule(edge), boundary.rule(edge)));
  }

 private:
  Line<Real> held_;
  Real absorbs_ = 0.0, reflects_ = 0.0, wall_value_ = 0.0;
  std::size_t outer_ = 0, inner_ = 0, next_ = 0;
};

}  // namespace freebound::detail
