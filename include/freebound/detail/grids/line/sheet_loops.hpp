#pragma once

// One solve of all the sheets of a path variable (see detail/pde/sheets.hpp), each by a time loop of its own. The loops
// step side by side, and exchange their values on each date. This serves what SheetBundles cannot: a caller's choice of
// policies, jumps, a cap, and a variance that depends on gamma.

#include <algorithm>
#include <cstddef>
#include <vector>

#include "freebound/detail/grids/line/grid_plan.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// Shows one sheet to a time loop. In a period with too few sheets to need it, it holds zeros.
class OneSheet final : public pde::Conditions {
 public:
  /// `later` must hold every sheet's values whenever a date is passed.
  OneSheet(pde::Sheets& sheets, std::size_t index, const Array<const double*>& later)
      : sheets_(sheets), index_(index), later_(later) {}

  ExerciseBoundaries terminal(Span<const double> states, Span<double> values) const override {
    return open(0, states, {}, values);
  }

  ExerciseBoundaries step(std::size_t period, Span<const double> states, const pde::Later& /*later*/,
                          Span<double> values) const override {
    return open(period + 1, states, later_, values);
  }

  void obstacles(const StridedInput& states, double time, StridedOutput floor, StridedOutput cap) const override {
    const StridedInput none{&absent, states.size, 0};
    sheets_.obstacles(period_, std::min(index_, sheets_.count(period_) - 1), {states, none, none}, time, floor, cap);
  }

  void flow(Span<const double> states, double time, Span<double> rates) const override {
    if (is_needed()) return sheets_.flow(period_, index_, {.states = {states}}, time, rates.data());
    std::fill(rates.begin(), rates.end(), 0.0);
  }

  [[nodiscard]] Sample report(const Sample& solved, double /*state*/, FunctionRef<Sample(double)> /*today*/,
                              const Bump& /*bump*/) const override {
    return solved;
  }

 private:
  [[nodiscard]] bool is_needed() const { return index_ < sheets_.count(period_); }

  ExerciseBoundaries open(std::size_t period, Span<const double> states, Span<const double* const> later,
                          Span<double> values) const {
    period_ = period;
    if (is_needed())
      sheets_.open(period, index_, {.states = {states}}, later, values.data());
    else
      std::fill(values.begin(), values.end(), 0.0);
    return {};
  }

  pde::Sheets& sheets_;
  std::size_t index_;
  const Array<const double*>& later_;
  mutable std::size_t period_ = 0;  // the last that was opened
};

using SheetObservers = FunctionRef<StageObserver*(std::size_t sheet)>;

class SheetLoops {
 public:
  /// The plan and the sheets must outlive this object.
  SheetLoops(const GridPlan& plan, pde::Sheets& sheets, Task task, std::size_t level, double most_passes,
             SheetObservers observers)
      : periods_(plan.discretisation().equation().periods), sheets_(sheets), still_needed_(periods_.size() + 1) {
    for (std::size_t k = periods_.size(); k-- > 0;) still_needed_[k] = std::max(still_needed_[k + 1], sheets.count(k));
    views_.reserve(still_needed_[0]);
    loops_.resize(still_needed_[0]);
    for (TimeLoop<double>& loop : loops_) {
      task.observer = observers(views_.size());
      task.conditions = &views_.emplace_back(sheets, views_.size(), later_);
      loop.start(plan.method(), *plan.method().kernels, plan.terms(), {&task, 1}, level, most_passes);
    }
  }

  void run() {
    while (!loops_.front().done()) {
      for (TimeLoop<double>& loop : loops_) loop.step();
      const Tick tick = loops_.front().tick(0);
      if (tick.closes_period && tick.period + 1 < periods_.size() && periods_[tick.period].ends_with_event) {
        gather(sheets_.count(tick.period));
        loops_.resize(still_needed_[tick.period + 1]);
      }
      for (TimeLoop<double>& loop : loops_) loop.settle([](std::size_t /*lane*/) {});
    }
  }

  const pde::TimeSlice& slice(std::size_t sheet) { return loops_[sheet].slice(0); }

  /// The first sheet stands for all in these.
  [[nodiscard]] double passes() const { return loops_.front().passes(); }
  double take_residual() { return loops_.front().take_residual(); }

 private:
  void gather(std::size_t count) {
    values_.resize(std::max(values_.size(), count));
    later_.resize(count);
    for (std::size_t sheet = 0; sheet < count; ++sheet) later_[sheet] = (values_[sheet] = slice(sheet).values).data();
  }

  Span<const pde::Period> periods_;
  pde::Sheets& sheets_;
  Array<std::size_t> still_needed_;  // the most sheets in each period or any solved after it
  std::vector<OneSheet> views_;
  std::vector<TimeLoop<double>> loops_;
  std::vector<Array<double>> values_;
  Array<const double*> later_;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
