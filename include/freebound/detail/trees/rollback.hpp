#pragma once

// Backward recursion on a recombining binomial or trinomial tree. Only one layer of nodes is stored, so the memory
// grows linearly with the number of steps. TreePlan drives the recursion, and TreeDates adds dividends and exercise
// dates.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "freebound/detail/analytic/expectation.hpp"
#include "freebound/detail/numerics/host.hpp"
#include "freebound/detail/numerics/piecewise_cubic.hpp"
#include "freebound/detail/pde/time_slice.hpp"
#include "freebound/detail/trees/timeline.hpp"
#include "freebound/methods/lattices.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Holds one layer of a tree, and steps it back towards today.
///
/// The root is widened to `2 margin + 1` nodes around the spot, which gives the Greeks and the values at nearby spots.
/// Only nodes within seven standard deviations of the mean path are kept, so the work grows like steps^1.5.
template <std::size_t Branches>
class Rollback {
 public:
  Rollback(const PayoffFunction& payoff, double spot, const TreeTimeline& timeline, const Lattice<Branches>& lattice,
           std::size_t steps, std::size_t margin)
      : payoff_(payoff),
        spot_(spot),
        timeline_(timeline),
        lattice_(lattice),
        steps_(steps),
        margin_(margin),
        values_((Branches - 1) * steps + 2 * margin + Branches + lane_count<WidePack>) {
    double second = 0;
    for (std::size_t b = 0; b < Branches; ++b) {
      mean_ += static_cast<double>(b) * lattice.probabilities[b];
      second += static_cast<double>(b * b) * lattice.probabilities[b];
    }
    variance_ = std::max(second - mean_ * mean_, 0.0);
    const Window widest = window(steps);
    ratios_.resize(widest.last - widest.first + 2 * Branches + lane_count<WidePack>);
    constexpr double largest_exponent = 600;
    for (std::size_t k = 0; k < ratios_.size(); ++k)
      ratios_[k] = std::exp(std::min(static_cast<double>(k) * lattice.spacing, largest_exponent));
  }

  [[nodiscard]] std::size_t step() const { return step_; }
  [[nodiscard]] double time() const { return now_.time; }

  /// Fills the layer that lies `smoothed` steps before expiry with European values, which smooths the payoff's kinks.
  void start(std::size_t smoothed, Span<const double> kinks, bool exercisable) {
    move_to(steps_ - smoothed);
    Flat<double> last_step = timeline_.mean_from(smoothed > 0 ? share() : 0, spot_);
    for (std::size_t j = window_.first; j <= window_.last; ++j) {
      last_step.spot = spot(j);
      values_[j] = smoothed > 0 ? expectation(payoff_, kinks, last_step) : payoff_(last_step.spot);
      if (exercisable) values_[j] = std::max(values_[j], payoff_(last_step.spot));
    }
  }

  FREEBOUND_KERNEL void step_back(bool exercisable) {
    poll_host();
    const Window earlier = window(step_ - 1);
    extend_to(earlier.first, earlier.last + Branches - 1);
    const double later_interest = now_.interest;
    move_to(step_ - 1);
    const double discount = std::exp(now_.interest - later_interest);
    std::array<WidePack, Branches> weights;
    for (std::size_t b = 0; b < Branches; ++b) weights[b] = discount * lattice_.probabilities[b];
    const double lowest_spot = spot(earlier.first);
    double* const values = &values_[earlier.first];
    const std::size_t count = earlier.last - earlier.first + 1;
    const auto roll = [&](const auto& decide) {
      for (std::size_t k = 0; k < count; k += lane_count<WidePack>) {
        WidePack held = weights[0] * load<WidePack>(values + k);
        for (std::size_t b = 1; b < Branches; ++b) held = mul_add(weights[b], load<WidePack>(values + k + b), held);
        store(values + k, decide(k, held));
      }
    };
    if (!exercisable) return roll([](std::size_t /*node*/, const WidePack& held) { return held; });
    if (payoff_.is_builtin()) {
      // The payoff's pieces are captured by copy, so the compiler knows that the stores cannot alias them.
      return roll([=, pieces = payoff_.pieces(), ratios = ratios_.data()](std::size_t k, const WidePack& held) {
        return at_least(pieces(lowest_spot * load<WidePack>(ratios + k)), held);
      });
    }
    payouts_.resize(ratios_.size());
    payoff_.fill({ratios_.data(), count, 1, lowest_spot}, {payouts_.data()});
    roll([&](std::size_t k, const WidePack& held) { return at_least(load<WidePack>(&payouts_[k]), held); });
  }

  /// Takes the layer from just after a date to just before it. The values after a dividend are interpolated, so the
  /// tree still recombines.
  FREEBOUND_NOINLINE void pass(const EventTime& date, bool is_american) {
    Array<double> spots;
    for (std::size_t j = window_.first; j <= window_.last; ++j) spots.push_back(spot(j));
    const Span<double> values(&values_[window_.first], spots.size());
    PiecewiseCubic later;
    later.fit(spots, values);
    Array<double> afters;
    for (const double before : spots) afters.push_back(after_dividends(before, date.dividends));
    for (std::size_t j = 0; j < spots.size(); ++j) values[j] = later(afters[j]);
    // The nodes do not reach zero, so they may miss that an American option is exercised when a dividend takes the
    // whole spot.
    if (date.exercise || (is_american && afters.front() == 0)) offer_exercise(values, afters);
    if (is_american) offer_exercise(values, spots);
  }

  /// Moves the values a fraction `share` of the way to those of the same layer in another tree.
  void blend(const Rollback& other, double share) {
    for (std::size_t j = window_.first; j <= window_.last; ++j) values_[j] += share * (other.values_[j] - values_[j]);
  }

  /// Jumps to the root in one sum over the binomial weights, for when nothing happens on the way. The weights are built
  /// in logarithms outwards from the mode, so none overflows. Terms with no payoff are skipped.
  void sum_to_root() requires(Branches == 2) {
    const std::size_t count = window_.last - window_.first - 2 * margin_ + 1;
    const auto n = static_cast<double>(step_);
    const auto log_ratio = [&](std::size_t k) {  // ln(weight k + 1 / weight k)
      const auto ups = static_cast<double>(window_.first + k);
      return std::log((n - ups) / (ups + 1) * lattice_.probabilities[1] / lattice_.probabilities[0]);
    };
    Array<double> weights(count);
    const std::size_t mode = std::min(static_cast<std::size_t>(n * mean_) - window_.first, count - 1);
    for (std::size_t k = mode; k + 1 < count; ++k) weights[k + 1] = weights[k] + log_ratio(k);
    for (std::size_t k = mode; k > 0; --k) weights[k - 1] = weights[k] - log_ratio(k - 1);
    double total = 0;
    for (double& weight : weights) total += weight = std::exp(weight);
    const double scale = std::exp(-now_.interest) / total;
    for (std::size_t root = 0; root <= 2 * margin_; ++root) {
      double sum = 0;
      for (std::size_t k = 0; k < count; ++k) {
        if (const double value = values_[window_.first + root + k]; value != 0) sum += weights[k] * value;
      }
      values_[root] = scale * sum;
    }
    move_to(0);
  }

  /// Copies the current layer to `slice`, leaving out `spare` nodes at each end.
  void read(pde::TimeSlice& slice, bool exercisable, std::size_t spare) const {
    slice.states.clear();
    slice.floor.clear();
    slice.values.assign(&values_[window_.first + spare], &values_[window_.last + 1 - spare]);
    for (std::size_t j = window_.first + spare; j + spare <= window_.last; ++j) slice.states.push_back(spot(j));
    for (std::size_t i = 0; exercisable && i < slice.states.size(); ++i) {
      constexpr double rounding = 1e-12;  // step_back computes the spots with different rounding
      const double paid = payoff_(slice.states[i]);
      slice.floor.push_back(paid);
      if (slice.values[i] - paid < rounding * std::min(slice.states[i], 1e3 * std::abs(paid))) slice.values[i] = paid;
    }
  }

 private:
  struct Window {
    std::size_t first, last;
  };

  /// Replaces each value by max(value, payoff), averaged over the node's cell. The result then varies smoothly with the
  /// spot at which the two cross.
  void offer_exercise(Span<double> values, Span<const double> spots) const {
    Array<double> gains;
    for (std::size_t j = 0; j < values.size(); ++j) gains.push_back(payoff_(spots[j]) - values[j]);
    for (std::size_t j = 0; j < values.size(); ++j) {
      const double half_rise = j > 0 && j + 1 < values.size() ? std::abs(gains[j + 1] - gains[j - 1]) / 4 : 0;
      values[j] +=
          std::abs(gains[j]) < half_rise ? square(gains[j] + half_rise) / (4 * half_rise) : std::max(gains[j], 0.0);
    }
  }

  [[nodiscard]] double share() const { return static_cast<double>(step_) / static_cast<double>(steps_); }

  void move_to(std::size_t step) {
    step_ = step;
    window_ = window(step);
    now_ = timeline_.at(share());
  }

  [[nodiscard]] double spot(std::size_t node) const {
    const double beyond_mean_growth = now_.growth - share() * timeline_.expiry().growth;
    return spot_ * std::exp(static_cast<double>(step_) * lattice_.lowest + beyond_mean_growth +
                            (static_cast<double>(node) - static_cast<double>(margin_)) * lattice_.spacing);
  }

  /// Returns the nodes that are kept at a step. The top is raised in proportion to the variance of ln S, since a payoff
  /// that grows with the spot draws its value from further up.
  [[nodiscard]] Window window(std::size_t step) const {
    constexpr double deviations = 7;
    constexpr double spare_nodes = 8;  // after only a few steps the distribution is far from normal
    const auto n = static_cast<double>(step);
    const double half_width = deviations * std::sqrt(n * variance_) + spare_nodes;
    const double top = n * mean_ + half_width + 2 * n * variance_ * lattice_.spacing;
    return {static_cast<std::size_t>(std::max(n * mean_ - half_width, 0.0)),
            std::min(static_cast<std::size_t>(top), (Branches - 1) * step) + 2 * margin_};
  }

  /// Extrapolates the layer, linearly in the spot, over nodes that were not kept.
  void extend_to(std::size_t first, std::size_t last) {
    for (std::size_t j = window_.first; j > first; --j)
      values_[j - 1] = values_[j] + (values_[j] - values_[j + 1]) / ratios_[1];
    for (std::size_t j = window_.last; j < last; ++j)
      values_[j + 1] = values_[j] + (values_[j] - values_[j - 1]) * ratios_[1];
  }

  const PayoffFunction& payoff_;
  double spot_;
  const TreeTimeline& timeline_;
  TreeTimeline::Point now_;
  Lattice<Branches> lattice_;
  std::size_t steps_, margin_, step_ = 0;
  double mean_ = 0, variance_ = 0;  // of the index of the branch that one step takes
  Window window_{};
  Array<double> values_, ratios_, payouts_;
};

}  // namespace freebound::FREEBOUND_DETAIL
