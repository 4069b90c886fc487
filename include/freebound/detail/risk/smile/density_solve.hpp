#pragma once

// A solve on the one-dimensional grid whose density can afterwards be taken forward from today, with or without a path
// variable. It has one "track" of values, or two for a knock-in, whose second is the option that it becomes.
// A track has a "sheet" of values for each node of the path variable, and a "tape" on which each "stage", or linear
// solve, is recorded.

#include <array>
#include <cstddef>

#include "freebound/detail/risk/line/sheet_adjoint.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

class DensitySolve {
 public:
  /// Is shown the density as it goes forward. `alive` holds the density and the values of each of a track's sheets.
  class Visitor {
   public:
    virtual ~Visitor() = default;
    virtual void on_today(std::size_t track, const LineTape& tape) = 0;
    virtual void on_stage(std::size_t track, const TapedStage& stage, Span<const WeightedValues> alive) = 0;
    /// These are for a date with an event, or the expiry, at the later end of a stage. The second is called if there
    /// is a path variable, and the first if not.
    virtual void on_date(std::size_t track, const TapedStage& stage, const DateOnLine& date) = 0;
    virtual void on_date(std::size_t track, const TapedStage& stage, Span<const WeightedValues> alive) = 0;
  };

  /// Makes an observer for one sheet of a track, or returns null if there is no such track.
  using Observers = FunctionRef<grid::StageObserver*(std::size_t track)>;

  virtual ~DensitySolve() = default;

  [[nodiscard]] virtual double sheet_count(std::size_t level) const = 0;
  /// Returns the value, delta, gamma and theta. The other functions below are for the last such solve.
  virtual Sample solve(std::size_t level, double spare_work) = 0;
  virtual void go_forward(Visitor& visitor) = 0;
  virtual Sample solve_again(std::size_t level, double spare_work, Observers observers) = 0;
  /// Returns what the contract pays a year today, or NaN if an event today leaves that undefined.
  [[nodiscard]] virtual double flow_today() const = 0;
};

class PlainDensitySolve final : public DensitySolve, LineAdjoint::Visitor {
 public:
  explicit PlainDensitySolve(const grid::GridPlan& plan) : plan_(plan), adjoint_(plan) {}

  [[nodiscard]] double sheet_count(std::size_t /*level*/) const override { return 1; }
  Sample solve(std::size_t level, double spare_work) override { return adjoint_.solve(level, spare_work); }

  void go_forward(DensitySolve::Visitor& visitor) override {
    visitor_ = &visitor;
    adjoint_.go_forward(*this);
  }

  Sample solve_again(std::size_t level, double spare_work, Observers observers) override {
    const grid::Work work = plan_.work_at(level);
    const pde::TimeSlice& today = solver_.run(
        plan_.method(), plan_.terms(),
        {.discretisation = &plan_.discretisation(), .observer = observers(0), .coupled_observer = observers(1)}, level,
        work.most_passes(spare_work), [](double /*time*/) {});
    return plan_.read(today, plan_.start({}), {}, work);
  }

  [[nodiscard]] double flow_today() const override {
    const pde::Equation& equation = plan_.discretisation().equation();
    double rate = 0;
    equation.conditions->flow({&equation.axis.start, 1}, equation.periods.back().inside(0), {&rate, 1});
    return rate;
  }

 private:
  void on_today(std::size_t k) override { visitor_->on_today(k, adjoint_.track(k).tape); }

  void on_stage(std::size_t k, const TapedStage& stage) override {
    const LineAdjoint::Track& track = adjoint_.track(k);
    visitor_->on_stage(
        k, stage, std::array{WeightedValues{track.density->multipliers.data(), track.tape.row(stage.values).data()}});
  }

  void on_date(std::size_t k, const TapedStage& stage, const DateOnLine& date) override {
    visitor_->on_date(k, stage, date);
  }

  const grid::GridPlan& plan_;
  LineAdjoint adjoint_;
  grid::Solver solver_;
  DensitySolve::Visitor* visitor_ = nullptr;
};

class SheetDensitySolve final : public DensitySolve {
 public:
  explicit SheetDensitySolve(const grid::GridPlan& plan) : adjoint_(plan) {}

  [[nodiscard]] double sheet_count(std::size_t level) const override { return adjoint_.sheet_count(level); }
  Sample solve(std::size_t level, double spare_work) override { return adjoint_.solve(level, spare_work); }

  void go_forward(Visitor& visitor) override {
    visitor.on_today(0, adjoint_.tape());
    adjoint_.go_forward(
        [&](const TapedStage& stage, Span<const WeightedValues> alive) { visitor.on_stage(0, stage, alive); },
        [&](const TapedStage& stage, Span<const WeightedValues> alive) { visitor.on_date(0, stage, alive); });
  }

  Sample solve_again(std::size_t level, double spare_work, Observers observers) override {
    return adjoint_.solve_under(level, spare_work, [&](std::size_t /*sheet*/) { return observers(0); });
  }

  [[nodiscard]] double flow_today() const override { return adjoint_.sheets().flow_today(); }

 private:
  SheetAdjoint adjoint_;
};

/// The plan must outlive the result.
inline Owned<DensitySolve> density_solve_of(const grid::GridPlan& plan) {
  if (plan.discretisation().equation().sheets) return make_owned<SheetDensitySolve>(plan);
  return make_owned<PlainDensitySolve>(plan);
}

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
