#pragma once

// The terminal, step and boundary conditions of an option on one state: its payoff, early exercise, barriers and
// dividends, and the decision of a compound option. Each value carries a label that identifies its smooth piece, so
// that pde/nodal_values.hpp can find the kinks and jumps and correct for them.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/equations/outline.hpp"
#include "freebound/detail/known_path/option.hpp"
#include "freebound/detail/pde/nodal_values.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// A knock-in reads the value of the option that it becomes from the coupled equation.
class OptionConditions final : public pde::Conditions {
  using Labelled = pde::Labelled;

 public:
  OptionConditions(const OptionTerms& contract, const Setting& setting, Array<EventTime> dates, Array<double> kinks)
      : contract_(contract),
        metric_(setting.metric),
        sampling_(setting.sampling),
        scale_(setting.scale),
        dates_(std::move(dates)),
        kinks_(std::move(kinks)) {}

  ExerciseBoundaries terminal(Span<const double> states, Span<double> values) const override {
    const bool is_paid_alone = contract_.is_plain() && !dates_.back().changes_value();
    if (!is_paid_alone) return set_before(dates_.size() - 1, states, nullptr, values);
    return pde::set_nodal_values(
        states, values, metric_, [&](double state) { return paid(state); }, sampling_);
  }

  ExerciseBoundaries step(std::size_t period, Span<const double> states, const pde::Later& later,
                          Span<double> values) const override {
    return set_before(dates_.size() - 2 - period, states, &later, values);
  }

  void show_date(std::size_t date, Span<const double> /*states*/, const pde::Later& later,
                 FunctionRef<void(pde::LabelledFunction)> use) const override {
    const std::size_t k = dates_.size() - 1 - date;
    const bool is_watched = is_watched_before(k);
    use([&](double state) { return before(dates_[k], is_watched, state, date > 0 ? &later : nullptr, later.nudge); });
  }

  void obstacles(const StridedInput& states, double /*time*/, StridedOutput floor,
                 StridedOutput /*cap*/) const override {
    contract_.payoff.fill(states, floor);
  }

  [[nodiscard]] double boundary_value(double state, const PiecewiseCubic* coupled) const override {
    if (contract_.knocks_in()) return (*coupled)(state);
    return is_american() ? std::max(contract_.barrier.rebate, contract_.payoff(state)) : contract_.barrier.rebate;
  }

  [[nodiscard]] Sample report(const Sample& solved, double state, FunctionRef<Sample(double)> /*today*/,
                              const Bump& /*bump*/) const override {
    const EventTime& today = dates_.front();
    if (today.outer) {
      const double gain = contract_.outer->side * (solved.value - contract_.outer->strike);
      const double side = gain > 0 ? contract_.outer->side : 0;
      return {.value = std::max(gain, 0.0),
              .delta = side * solved.delta,
              .gamma = side * solved.gamma,
              .theta = side * solved.theta,
              .unseen_error = solved.unseen_error,
              .error_floor = solved.error_floor};
    }
    if (!today.exercise || contract_.knocks_in() || !(contract_.payoff(state) > solved.value)) return solved;
    const double payout = contract_.payoff(state);
    const Taylor payoff =
        state_derivatives(contract_.payoff, state, std::abs(payout) + metric_.magnitude(state), metric_);
    // On a kink the payoff has no Greeks, but successive meshes must still agree. So they are zero here, and are marked
    // as undefined afterwards.
    return is_finite(payoff.slope) ? Sample{payout, payoff.slope, payoff.curvature} : Sample{payout};
  }

 private:
  // The bits of a label above pde::stopped_label. They mark a state beyond the lower or the upper barrier, a spot that
  // a dividend takes to zero, an exercised compound option, and the piece of the payoff.
  static constexpr std::size_t below_label = 2, above_label = 4, wiped_out_label = 8, outer_label = 16,
                               first_kink_label = 32;

  [[nodiscard]] bool is_american() const { return is_exercisable_any_time(contract_.exercise); }

  [[nodiscard]] bool is_watched_before(std::size_t k) const {
    return contract_.is_watched_at((dates_[k - 1].time + dates_[k].time) / 2);
  }

  [[nodiscard]] Labelled paid(double state) const {
    const Between point(kinks_, state, metric_);
    return {contract_.payoff(point.x), point.passed * first_kink_label};
  }

  /// Returns the better of holding and exercising.
  [[nodiscard]] Labelled or_exercise(const Labelled& held, double state) const {
    constexpr double tie = 1e-12;  // A smaller gain is rounding, and would make the labels flicker.
    const Labelled payout = paid(state);
    // Whichever is chosen, the label distinguishes the payoff's pieces, so that a peak between two nodes is found.
    if (payout.value - held.value > tie * scale_) return {payout.value, payout.label | pde::stopped_label};
    // The held value's label may already name the payoff's piece after a dividend, so this piece uses higher digits.
    return {held.value, held.label + (contract_.payoff.is_vanilla() ? 0 : payout.label * (kinks_.size() + 1))};
  }

  /// Returns the value just after a date, according to whether a barrier has been hit. `later` is null at expiry.
  [[nodiscard]] Labelled after(double state, bool is_hit, const pde::Later* later) const {
    const bool is_alive = is_hit == contract_.knocks_in();
    if (later == nullptr) return is_alive ? paid(state) : Labelled{contract_.barrier.rebate};
    if (is_hit && !is_alive) return {contract_.barrier.rebate};
    // An American option's value keeps the kink at a peak of its payoff, and a dividend moves that kink off its node.
    const bool has_peaks = is_alive && is_american() && !contract_.payoff.is_vanilla();
    return {(is_hit ? later->coupled : later->values)(state), has_peaks ? paid(state).label : 0};
  }

  /// Writes the values just before date k. If a barrier's window is open then, the nodes beyond the barrier keep their
  /// given values, and take no correction for the discontinuity at the barrier.
  ExerciseBoundaries set_before(std::size_t k, Span<const double> states, const pde::Later* later,
                                Span<double> values) const {
    const bool is_watched = is_watched_before(k);
    const auto value = [&](double state) { return before(dates_[k], is_watched, state, later); };
    const ExerciseBoundaries boundaries = pde::set_nodal_values(states, values, metric_, value, sampling_);
    for (std::size_t i = 0; is_watched && contract_.has_window() && i < states.size(); ++i) {
      if (contract_.is_beyond_barrier(states[i])) values[i] = value(states[i]).value;
    }
    return boundaries;
  }

  /// Returns the value just before a date. `is_watched` says that the barrier is monitored continuously up to that
  /// date.
  [[nodiscard]] Labelled before(const EventTime& date, bool is_watched, double state, const pde::Later* later,
                                const SpotDrop& nudge = {}) const {
    const double ex = after_dividends(state, date.dividends, nudge);
    const bool was_hit = is_watched && contract_.is_beyond_barrier(state);
    const bool is_hit = was_hit || ((date.fixing || is_watched) && contract_.is_beyond_barrier(ex));
    const bool knocks_in = contract_.knocks_in();
    Labelled result = after(ex, is_hit, later);
    if (date.exercise && is_hit == knocks_in) result = or_exercise(result, ex);
    if (date.outer) {
      const double gain = contract_.outer->side * (result.value - contract_.outer->strike);
      result = gain <= 0 ? Labelled{0} : Labelled{gain, result.label | outer_label};
    }
    // The two sides of a corridor get different labels, so that it is found even if it lies between two nodes.
    if (is_hit) result.label |= contract_.barrier.lower >= ex ? below_label : above_label;
    if (ex == 0 && !date.dividends.empty()) {
      result.label |= wiped_out_label;
      // The mesh stops short of zero, and may miss that the holder exercises there.
      if (is_american() && is_hit == knocks_in) result.value = std::max(result.value, contract_.payoff(0));
    }
    if (!is_american() || (knocks_in && !was_hit)) return result;
    result = or_exercise(result, state);
    // At a peak of the payoff the holder goes on exercising, so it is right that the floor removes a correction there.
    const bool is_on_kink =
        !contract_.payoff.is_vanilla() && std::find(kinks_.begin(), kinks_.end(), state) != kinks_.end();
    if (!is_on_kink) result.floor = contract_.payoff(state);
    return result;
  }

  OptionTerms contract_;
  Metric metric_;
  pde::Sampling sampling_;
  double scale_;
  Array<EventTime> dates_;
  Array<double> kinks_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
