#pragma once

// The values of several options of a chain on their common mesh, one to a lane (SIMD slot). The options of a bundle are
// all calls or all puts, and all American or all European, but each starts from its own expiry.

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

#include "freebound/detail/grids/line/generator.hpp"
#include "freebound/detail/grids/line/projected_sweep.hpp"
#include "freebound/detail/grids/line/thetas.hpp"
#include "freebound/detail/numerics/resampler.hpp"
#include "freebound/detail/pde/chain_equation.hpp"
#include "freebound/detail/pde/nodal_values.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

template <Lanes Real>
class StrikeBundle {
 public:
  using Pivots = std::array<Span<const Pivot<double>>, 2>;

  /// `states` must outlive the bundle. If it `places_boundary`, a single exercise boundary is placed between the nodes.
  StrikeBundle(const pde::ChainOption& like, Span<const double> states, bool places_boundary)
      : states_(states), side_(like.side), is_american_(like.is_american), places_boundary_(places_boundary) {}

  [[nodiscard]] bool has_room_for(const pde::ChainOption& option) const {
    return options_.size() < lane_count<Real> && option.side == side_ && option.is_american == is_american_;
  }
  /// Returns the option's lane.
  std::size_t add(const pde::ChainOption& option) {
    options_.push_back(&option);
    return options_.size() - 1;
  }

  /// Whether the solve has reached the expiry of any of the options.
  [[nodiscard]] bool is_started() const { return !values_.empty(); }
  [[nodiscard]] pde::Region region(const pde::ChainPeriod& period) const {
    return is_american_ ? period.regions[side_ > 0 ? 1 : 0] : pde::Region::nowhere;
  }

  /// Goes back across the later date of period k. `dropped` reads values at the states that its dividends leave.
  void open(std::size_t k, const pde::ChainPeriod& period, const Resampler& dropped) {
    if (is_started() && period.drop.is_any()) pass_dividends(dropped);
    for (std::size_t lane = 0; lane < options_.size(); ++lane) {
      if (options_[lane]->first_period == k) start(lane, period);
    }
  }

  /// Takes one stage of a time step, which must have no explicit part. The pivots must suit the `region` of exercise.
  FREEBOUND_KERNEL void step(const Tick& tick, const Pivots& pivots, pde::Region region, ProjectedSweep<Real>& sweep) {
    const std::size_t size = states_.size();
    const bool is_held = region == pde::Region::nowhere;
    std::array<double, lane_count<Real>> markers;
    has_markers_ = places_boundary_ && !is_held && region != pde::Region::anywhere;
    const Lines lines{values_.data(),
                      earlier_.data(),
                      tick.stage.current,
                      tick.stage.previous,
                      is_held ? Real(pde::no_obstacle) : paid_at_zero_,
                      side_,
                      states_.data(),
                      has_markers_ ? markers.data() : nullptr};
    sweep.solve(pivots, lines, [=, solved = earlier_.data()]<Sweep Direction>(auto unknown) {
      for (std::size_t k = 0; k < size; ++k) solved[Along<Direction>{size}(k)] = unknown(k);
    });
    std::swap(values_, earlier_);
  }

  /// Keeps the values that theta needs. Call it before the last stage.
  void remember() { earliest_ = earlier_; }

  /// Writes a lane's solution once the solve has reached today, by the stage `last`.
  void read(std::size_t k, const Tick& last, pde::Region region, pde::TimeSlice& slice) const {
    const ThetaRule theta(last, 0, true);
    slice.has_sub_cell = has_markers_;
    slice.values.make_room(states_.size());
    slice.thetas.make_room(states_.size());
    slice.floor.make_room(region == pde::Region::nowhere ? 0 : states_.size());
    for (std::size_t i = 0; i < states_.size(); ++i) {
      slice.values[i] = lane(values_[i], k);
      slice.thetas[i] = theta(slice.values[i], lane(earlier_[i], k), lane(earliest_[i], k));
    }
    for (std::size_t i = 0; i < slice.floor.size(); ++i) slice.floor[i] = side_ * states_[i] + lane(paid_at_zero_, k);
  }

 private:
  /// The floor is the payoff's straight line. Where that is negative the value is above it anyway.
  struct Lines {
    const Real *values, *earlier;
    double of_values, of_earlier;
    Real paid_at_zero;
    double side;
    const double* states;
    double* markers;

    [[nodiscard]] FREEBOUND_INLINE Real right(std::size_t i) const {
      return mul_add(Real(of_earlier), earlier[i], of_values * values[i]);
    }
    [[nodiscard]] FREEBOUND_INLINE Real floor(std::size_t i) const { return side * states[i] + paid_at_zero; }
  };

  /// Writes an option's values at its expiry. An American call is exercised just before any dividend on that date.
  void start(std::size_t lane, const pde::ChainPeriod& period) {
    if (!is_started()) values_ = earlier_ = Array<Real>(states_.size(), 0.0);
    const pde::ChainOption& option = *options_[lane];
    Array<double> paid(states_.size());
    pde::set_nodal_values(states_, paid, {}, [&](double spot) {
      const double value = option.payoff(is_american_ && side_ > 0 ? spot : period.drop.after(spot));
      return pde::Labelled{value, value > 0 ? pde::first_free_label : 0,
                           is_american_ ? side_ * (spot - option.strike) : pde::no_obstacle};
    });
    for (std::size_t i = 0; i < paid.size(); ++i) set_lane(values_[i], lane, paid[i] + tail_dust);
    set_lane(paid_at_zero_, lane, -side_ * option.strike);
  }

  /// A call may be exercised just before the dividends, which leaves a kink between two nodes.
  void pass_dividends(const Resampler& dropped) {
    for (std::size_t i = 0; i < states_.size(); ++i) earlier_[i] = dropped.template at<Real>(i, values_);
    values_ = earlier_;
    if (!is_american_) return;
    const auto gain = [&](std::size_t i) { return side_ * states_[i] + paid_at_zero_ - earlier_[i]; };
    for (std::size_t i = 0; i < states_.size(); ++i) values_[i] = max(earlier_[i], side_ * states_[i] + paid_at_zero_);
    for (std::size_t i = 0; side_ > 0 && i + 1 < states_.size(); ++i) {
      const Real below = gain(i);
      const Real above = gain(i + 1);
      if (!any((below < 0.0 && above > 0.0) || (below > 0.0 && above < 0.0))) continue;
      const double width = states_[i + 1] - states_[i];
      for (std::size_t k = 0; k < options_.size(); ++k) {
        const double rise = lane(above, k) - lane(below, k);
        if (lane(below, k) * lane(above, k) < 0)
          pde::correct_for_break(states_, lane_of(values_, k), i, states_[i] - width * lane(below, k) / rise,
                                 {0, std::abs(rise) / width});
      }
    }
  }

  Span<const double> states_;
  double side_;
  bool is_american_, places_boundary_;
  bool has_markers_ = false;
  Array<const pde::ChainOption*> options_;
  Real paid_at_zero_ = pde::no_obstacle;     // of the payoff's straight line; a lane that has not started has no floor
  Array<Real> values_, earlier_, earliest_;  // the results of the last three stages
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
