#pragma once

// Prices American calls and puts under constant coefficients at one level of the integral equation, a level being one
// size of Collocation. Each option is first reduced to a put with a strike of one. Newton's method finds the exercise
// boundary (boundary_equation.hpp), and the price is the European value plus the early-exercise premium (premium.hpp).
// IntegralPlan calls this for each level in turn.

#include <algorithm>
#include <array>
#include <cstddef>

#include "freebound/detail/integral/premium.hpp"
#include "freebound/detail/integral/tuned_constants.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Numbers that are replaced at each level. Up to a dozen, which is all that most prices need, take no allocation.
class NodeValues {
 public:
  /// The values are then unspecified.
  void make_room(std::size_t count) {
    size_ = count;
    if (count > few_.size()) many_.make_room(count);
  }

  [[nodiscard]] double* data() { return size_ > few_.size() ? many_.data() : few_.data(); }
  [[nodiscard]] const double* data() const { return size_ > few_.size() ? many_.data() : few_.data(); }
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  std::array<double, 12> few_{};
  Array<double> many_;
  std::size_t size_ = 0;
};

/// What is kept of one option from one level to the next.
struct IntegralRow {
  Reduced option;
  /// The boundary at the nodes, as y = ln(B(0)/B). For the Greeks it is followed by the boundaries under a bumped
  /// volatility and a bumped rate.
  NodeValues y{};
  double uncertainty = 0;  ///< how far y may still be from the truth
  Sample sample{};

  [[nodiscard]] bool has_boundary_of(const IntegralRow& other) const {
    return option.put == other.option.put && option.side == other.option.side &&
           option.is_future == other.option.is_future;
  }
};

/// Solves one level for one option if Real is double, or for one option in each SIMD lane if Real is a pack.
template <Lanes Real>
class IntegralKernel {
  using Rows = Span<IntegralRow* const>;

 public:
  /// Sets each row's `y` and `uncertainty`. Above level 0, the row must hold the boundary of the level before.
  void find_boundaries(std::size_t level, Rows rows, Wanted wanted) {
    const Collocation& rule = Collocation::at(level);
    const std::size_t size = rule.size();
    const Front<Real> put(puts(rows));
    start(level, rows, put);

    // The error after a Newton step is about the square of the step, and must be small beside this level's own error.
    // The last step itself is the relative error of the boundary's contribution to vega and rho.
    constexpr int max_steps = 12;
    const double settled = std::min(uncancelled(rule) / 10, !bumps_for(wanted).empty() && level > 0 ? 1e-3 : 0.05);
    y_ = first_;
    Real move = 1.0;
    for (int step = 0; step < max_steps && any(move > settled); ++step) {
      before_ = y_;
      move = equation_.step(rule, put, before_, y_, digits(level, wanted));
    }
    Real change = 0.0;
    for (std::size_t i = 0; i < size; ++i) change = max(change, abs(y_[i] - first_[i]) * square(rule.z[i]));
    const Real uncertainty = select(move <= settled, change, lost);
    for (std::size_t k = 0; k < rows.size(); ++k) {
      rows[k]->uncertainty = lane(uncertainty, k);
      rows[k]->y.make_room((1 + bumps_for(wanted).size()) * size);
    }
    save(rows, 0);
    // Repeating the last Newton step with a bumped parameter differentiates the equation with its own Jacobian.
    for (std::size_t which = 0; which < bumps_for(wanted).size(); ++which) {
      equation_.step(rule, nudged(put, rows, which).put, before_, y_, digits(level, wanted));
      save(rows, (which + 1) * size);
    }
  }

  /// Sets each row's `sample` from its boundary. The sample's `unseen_error` is the error that a comparison between
  /// levels would not show.
  void find_values(std::size_t level, Rows rows, Wanted wanted) {
    const Collocation& rule = Collocation::at(level);
    const Front<Real> put(puts(rows));
    const Real moneyness = each(rows, [](const IntegralRow& row) { return row.option.moneyness(); });
    const auto premium_under = [&](const Front<Real>& terms, std::size_t first) {
      recall(rows, first, rule.size(), y_);
      curve_.fit(rule, y_);
      if (digits(level, wanted) == Digits::half) return premium<Digits::half>(rule.outer, terms, curve_, moneyness);
      return premium(rule.outer, terms, curve_, moneyness);
    };
    const Premium<Real> extra = premium_under(put, 0);
    const Real boundary = put.boundary_at_expiry * exp(-y_.back());
    const Real discount = exp(-put.rate * put.expiry);
    const Real forward = moneyness * exp(-put.yield * put.expiry);
    const Real held = piece_value<Real>(-1, discount, -forward, log(moneyness) + (put.rate - put.yield) * put.expiry,
                                        put.vol * sqrt(put.expiry));
    const Real ceiling = put.premium_ceiling();
    // A premium outside its theoretical bounds shows the error estimate to be too low. The error in the clamped premium
    // cannot exceed the distance between the bounds.
    const Real value = min(min(ceiling, max(put.perpetual(moneyness) - held, 0.0)), at_least<Real>(0.0, extra.value));
    const Real excess = select(extra.distance > 0.0, tuned::refuted_factor * abs(extra.value - value), 0.0);
    const Real uncertainty = each(rows, [](const IntegralRow& row) { return row.uncertainty; });
    const Real unseen_error =
        min(at_least(excess, error_of(rule, put, extra, boundary, uncertainty)), ceiling) +
        (digits(level, wanted) == Digits::half ? 2 * half_precision : 0.0) * abs(extra.slope) +
        rounding_error(4) * (1.0 + select(extra.distance > 0.0, min(forward, 1.0 / epsilon), 0.0));
    std::array<Real, 2> slopes{0.0, 0.0};
    for (std::size_t which = 0; which < bumps_for(wanted).size(); ++which) {
      const auto [terms, step] = nudged(put, rows, which);
      slopes.at(which) = (premium_under(terms, (which + 1) * rule.size()).value - extra.value) / step;
    }
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const Reduced& option = rows[k]->option;
      Sample& sample = rows[k]->sample;
      if (lane(extra.distance, k) <= 0) {
        sample = option.exercised_sample();
      } else if (!bumps_for(wanted).empty()) {
        sample = option.european_sample(wanted);
        option.add_premium(sample, {lane(value, k), lane(extra.slope, k), lane(extra.curvature, k)});
        sample.vega() += option.size() * lane(slopes[0], k);
        sample.rho() += option.size() * lane(slopes[1], k);
      } else {
        sample = {.value = option.size() * (lane(held, k) + lane(value, k)),
                  .delta = option.size() * lane(extra.slope, k) / option.spot};
      }
      sample.boundary = option.critical_spot(lane(boundary, k));
      sample.unseen_error = option.size() * lane(unseen_error, k);
    }
  }

 private:
  /// The uncertainty where Newton's method has not settled.
  static constexpr double lost = 1e100;

  /// The fraction of the error in y that does not cancel in the premium's integral.
  static double uncancelled(const Collocation& rule) {
    const auto nodes = static_cast<double>(rule.size());
    return tuned::uncancelled_boundary_error / (nodes * nodes * nodes);
  }

  /// The first three levels are good to six digits at best, so half-precision functions will do. Vega and rho are
  /// differences of two results, and need full precision.
  static Digits digits(std::size_t level, Wanted wanted) {
    return level <= 2 && bumps_for(wanted).empty() ? Digits::half : Digits::all;
  }

  /// Gathers one field of each row into the lanes. Spare lanes repeat the last row.
  template <class Field>
  FREEBOUND_INLINE static Real each(Rows rows, Field&& field) {
    return gather<Real>([&](std::size_t k) { return field(*rows[std::min(k, rows.size() - 1)]); });
  }

  static UnitPut<Real> puts(Rows rows) {
    return {each(rows, [](const IntegralRow& row) { return row.option.put.rate; }),
            each(rows, [](const IntegralRow& row) { return row.option.put.yield; }),
            each(rows, [](const IntegralRow& row) { return row.option.put.vol; }),
            each(rows, [](const IntegralRow& row) { return row.option.put.expiry; })};
  }

  static void recall(Rows rows, std::size_t first, std::size_t size, Array<Real>& y) {
    y.resize(size);
    for (std::size_t i = 0; i < size; ++i)
      y[i] = each(rows, [&](const IntegralRow& row) { return row.y.data()[first + i]; });
  }

  void save(Rows rows, std::size_t first) const {
    for (std::size_t k = 0; k < rows.size(); ++k) {
      for (std::size_t i = 0; i < y_.size(); ++i) rows[k]->y.data()[first + i] = lane(y_[i], k);
    }
  }

  /// Sets first_, where Newton's method starts, to a guess at level 0 and otherwise to the previous level's boundary.
  void start(std::size_t level, Rows rows, const Front<Real>& put) {
    const Collocation& rule = Collocation::at(level);
    first_.resize(rule.size());
    if (level == 0) return BoundaryEquation<Real>::guess(rule, put, first_);
    const std::size_t coarser = Collocation::sizes.at(level - 1).nodes;
    recall(rows, 0, coarser, y_);
    for (std::size_t i = 0; i < rule.size(); ++i) {
      Real sum = 0.0;
      for (std::size_t j = 0; j < coarser; ++j) sum = mul_add(rule.from_coarser[i * coarser + j], y_[j], sum);
      first_[i] = max(sum, 0.1 * square(rule.z[i]) * y_.back());
    }
  }

  struct Nudged {
    Front<Real> put;
    Real step;
  };

  /// Returns the put after a small bump in the option's volatility or rate, by its slot. A call's rate is the
  /// put's yield. The bump moves the rate and yield apart, since the boundary at expiry, min(1, r/q), has a kink where
  /// they meet. For an option on a future they move together.
  static Nudged nudged(UnitPut<Real> put, Rows rows, std::size_t which) {
    static_assert(usual_bumps.size() == 2);
    if (which == vega_slot) {
      const Real step = bump_size * put.vol;
      put.vol += step;
      return {Front<Real>(put), step};
    }
    const auto is_call = each(rows, [](const IntegralRow& row) { return row.option.side; }) > 0.0;
    const Real size = select(is_call || put.rate <= 0.0, max(abs(put.yield), put.rate), put.rate);
    const Real step = select(put.yield > put.rate, -bump_size * size, bump_size * size);
    const auto is_future = each(rows, [](const IntegralRow& row) { return row.option.is_future ? 1.0 : 0.0; }) > 0.0;
    put.rate += select(is_call && !is_future, 0.0, step);
    put.yield += select(is_future, step, select(is_call, -step, 0.0));
    return {Front<Real>(put), select(is_call && !is_future, -step, step)};
  }

  /// Estimates the error that uncertainty in the boundary causes, in the premium or through a wrong decision to
  /// exercise today.
  static Real error_of(const Collocation& rule, const Front<Real>& put, const Premium<Real>& extra,
                       const Real& boundary, const Real& uncertainty) {
    const Real overlap = max(extra.distance + uncertainty, 0.0);
    const Real bend = (put.rate - put.yield * boundary) / square(put.vol);
    // A strong drift makes a step in the integrand, which two successive levels could both miss with too few points.
    const Real sharpness = abs(put.drift()) * sqrt(put.expiry) / put.vol;
    const auto is_too_sharp = put.drift() < 0.0 && min(3.0 * sharpness, 256.0) > static_cast<double>(rule.outer.size);
    const Real held = select(is_too_sharp, lost, uncancelled(rule) * extra.sensitivity * uncertainty);
    return select(uncertainty < lost, select(extra.distance > 0.0, held, abs(bend) * square(overlap)), lost);
  }

  BoundaryEquation<Real> equation_;
  BoundaryCurve<Real> curve_;
  Array<Real> first_, before_, y_;
};

}  // namespace freebound::FREEBOUND_DETAIL
