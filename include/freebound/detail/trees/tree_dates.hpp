#pragma once

// Applies dividends and exercise dates to a tree's backward recursion (Rollback). The dates generally fall between the
// tree's steps.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/problem/scale.hpp"
#include "freebound/detail/trees/rollback.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Returns how much further down, in ln S, the dividends take the lowest paths, which the tree must then cover. The
/// fall is limited, since the value is linear in the spot far below the smallest amount that matters.
inline double lowest_drop(const OptionTerms& contract, const SpotMarket& model, const Flat<double>& mean) {
  constexpr double deviations = 7, negligible = 1e-3;
  const Span<const Dividend> dividends = dividends_until(model, mean.expiry);
  const double lowest =
      model.spot * std::exp(std::min(mean.drift() * mean.expiry, 0.0) - deviations * mean.deviation());
  double smallest = std::min(scale_of(contract, model.spot), model.spot);
  for (const Dividend& dividend : dividends)
    smallest = dividend.cash > 0 ? std::min(smallest, dividend.cash) : smallest;
  return std::max(
      std::log(lowest / std::max(after_dividends(lowest, dividends), std::min(negligible * smallest, lowest))), 0.0);
}

class TreeDates {
 public:
  /// `dates` runs from today to expiry, with the dividends, the exercise dates and the steps of the market's curves.
  TreeDates(Array<EventTime> dates, const SpotMarket& market, const Bump& bump, bool is_american)
      : dates_(std::move(dates)), timeline_(dates_, market, bump), is_american_(is_american), next_(dates_.size()) {}

  [[nodiscard]] const TreeTimeline& timeline() const { return timeline_; }

  /// The fraction of the total variance that accrues before the first date that changes the values.
  [[nodiscard]] double share_before() const {
    std::size_t date = 1;
    while (date + 1 < dates_.size() && !acts(date)) ++date;
    return timeline_.share_at(date);
  }

  /// The fraction of the total variance that accrues after the last date that changes the values.
  [[nodiscard]] double share_after() const {
    std::size_t date = dates_.size() - 1;
    while (date > 0 && !acts(date)) --date;
    return 1 - timeline_.share_at(date);
  }

  /// Sums the time between successive dates that change the values, over the pairs that are less than one step apart
  /// and include an exercise date.
  [[nodiscard]] double time_within_steps(std::size_t steps) const {
    double sum = 0;
    for (std::size_t date = 1, last = 0; date < dates_.size(); ++date) {
      if (!acts(date)) continue;
      const bool is_close = (timeline_.share_at(date) - timeline_.share_at(last)) * static_cast<double>(steps) < 1;
      if (last > 0 && is_close && (dates_[date].exercise || dates_[last].exercise))
        sum += dates_[date].time - dates_[last].time;
      last = date;
    }
    return sum;
  }

  /// Takes one step back, through any dates within it. The step is taken twice, with the dates at its start and at its
  /// end, and the results are interpolated. That leaves no first-order error from where in the step the dates fall.
  template <std::size_t Branches>
  void step_back(Rollback<Branches>& tree, std::size_t steps, bool exercisable) {
    const auto lateness = [&](std::size_t date) {
      return timeline_.share_at(date) * static_cast<double>(steps) - static_cast<double>(tree.step() - 1);
    };
    const auto is_in_step = [&](std::size_t date) { return date > 0 && (tree.step() == 1 || lateness(date) > 0); };
    while (next_ > 1 && !acts(next_ - 1)) --next_;
    if (!is_in_step(next_ - 1)) return tree.step_back(exercisable);
    const std::size_t end = next_;
    double mean_lateness = 0;
    for (double count = 0; is_in_step(next_ - 1); --next_) {
      if (acts(next_ - 1)) mean_lateness += (lateness(next_ - 1) - mean_lateness) / ++count;
    }
    const auto pass_dates = [&](Rollback<Branches>& layers) {
      for (std::size_t date = end; date-- > next_;) {
        if (acts(date)) layers.pass(dates_[date], is_american_);
      }
    };
    Rollback<Branches> late = tree;
    pass_dates(late);
    late.step_back(exercisable);
    tree.step_back(exercisable);
    pass_dates(tree);
    tree.blend(late, mean_lateness);
  }

 private:
  /// Whether a date changes the values. Exercise at expiry does not.
  [[nodiscard]] bool acts(std::size_t date) const {
    return !dates_[date].dividends.empty() || (dates_[date].exercise && date + 1 < dates_.size());
  }

  Array<EventTime> dates_;
  TreeTimeline timeline_;
  bool is_american_;
  std::size_t next_;  // one past the latest date that the recursion has still to pass
};

}  // namespace freebound::FREEBOUND_DETAIL
