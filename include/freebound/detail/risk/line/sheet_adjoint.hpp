#pragma once

// Solves a contract with a path variable on the one-dimensional grid, and then takes a density for each of its sheets
// forward from today (see detail/pde/sheets.hpp). On each date, the weight on a node passes to whatever the date's
// events read there.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "freebound/detail/grids/line/sheet_plan.hpp"
#include "freebound/detail/numerics/lagrange_weights.hpp"
#include "freebound/detail/risk/line/line_adjoint.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

class SheetAdjoint {
 public:
  /// Is shown a stage, and each sheet's density and values in it, or on the date at its later end.
  using Visit = FunctionRef<void(const TapedStage&, Span<const WeightedValues>)>;

  /// The plan must outlive this object.
  explicit SheetAdjoint(const grid::GridPlan& plan) : plan_(plan), equation_(plan.discretisation().equation()) {}

  [[nodiscard]] double sheet_count(std::size_t level) const {
    return equation_.sheets->most_sheets(plan_.discretisation().cells(level));
  }
  /// The first sheet's tape has every stage. This and the next are valid after a solve.
  [[nodiscard]] const LineTape& tape() const { return tapes_.front(); }
  [[nodiscard]] pde::Sheets& sheets() const { return *sheets_; }

  /// Solves at a level, and returns the value, delta, gamma and theta.
  Sample solve(std::size_t level, double spare_work) {
    sheets_ = grid::sheets_at(plan_, level);
    std::size_t most = 0;
    for (std::size_t period = 0; period < equation_.periods.size(); ++period)
      most = std::max(most, sheets_->count(period));
    tapes_.resize(most);
    for (LineTape& one : tapes_)
      one.start(equation_, plan_.discretisation().cells(level) + 1, plan_.work_at(level).stages());
    return solve_under(level, spare_work, [&](std::size_t sheet) -> grid::StageObserver* { return &tapes_[sheet]; });
  }

  /// Solves the last level again, with an observer for each sheet.
  Sample solve_under(std::size_t level, double spare_work, grid::SheetObservers observers) {
    grid::SheetLoops loops(plan_, *sheets_, {&plan_.discretisation()}, level,
                           plan_.work_at(level).most_passes(spare_work), observers);
    loops.run();
    return grid::report_of(plan_, loops, *sheets_, level, {});
  }

  /// Takes the densities from today to expiry, after a solve.
  void go_forward(Visit on_stage, Visit on_date) {
    const LineOperator parts(tape().places(), tape().states(), plan_.method(), equation_);
    Array<double> nodes;
    nodes.append(tape().states());
    along_ = LagrangeWeights(std::move(nodes), 4);
    const Span<const TapedStage> stages = tape().stages();
    std::vector<LineDensity> densities = prepare(parts, stages.size() - 1);
    pass_on(equation_.periods.size(), 0, equation_.axis.start, 1, densities);
    for (std::size_t n = stages.size(); n-- > 0;) {
      Array<WeightedValues> shown;
      for (std::size_t sheet = 0; sheet < densities.size(); ++sheet) {
        const LineTape& own = tapes_[sheet];
        const TapedStage& stage = own.stages()[n];
        densities[sheet].advance({stage, own.variances(stage), own.runs(stage), own.ghosts(stage)});
        shown.push_back({densities[sheet].multipliers.data(), own.row(stage.values).data()});
      }
      on_stage(stages[n], shown);
      const std::size_t period = stages[n].tick.period;
      if (!stages[n].tick.opens_period || (period > 0 && !equation_.periods[period - 1].ends_with_event)) continue;
      for (std::size_t sheet = 0; sheet < densities.size(); ++sheet)
        shown[sheet] = {densities[sheet].weights.data(), tapes_[sheet].row(tapes_[sheet].stages()[n].current).data()};
      on_date(stages[n], shown);
      if (period == 0) continue;
      std::vector<LineDensity> later = prepare(parts, n - 1);
      for (std::size_t sheet = 0; sheet < densities.size(); ++sheet)
        pass_date(period, sheet, densities[sheet].weights, later);
      densities = std::move(later);
    }
  }

 private:
  /// Lists the sheets' values after stage n, and returns an empty density for each.
  std::vector<LineDensity> prepare(const LineOperator& parts, std::size_t n) {
    std::vector<LineDensity> densities;
    later_.resize(sheets_->count(tape().stages()[n].tick.period));
    for (std::size_t sheet = 0; sheet < later_.size(); ++sheet) {
      later_[sheet] = tapes_[sheet].row(tapes_[sheet].stages()[n].values).data();
      densities.emplace_back(parts);
    }
    return densities;
  }

  /// Passes a weight at one state on to the later sheets, and returns the label of the smooth piece that it is on.
  std::size_t pass_on(std::size_t period, std::size_t sheet, double state, double weight,
                      std::vector<LineDensity>& later) {
    const auto add = [&](std::size_t read_sheet, double read_state, double derivative) {
      const LagrangeWeights::Weights& shares = along_.at(read_state);
      for (std::size_t k = 0; k < shares.count; ++k)
        later[read_sheet].weights[shares.first + k] += weight * derivative * shares.weight.at(k);
    };
    return sheets_->show_reads(period, sheet, {.states = {tape().states()}}, later_, state, add);
  }

  /// Where an event changes what it does, a node stands for points on both sides, so its weight is shared among
  /// several.
  void pass_date(std::size_t period, std::size_t sheet, const Field& weights, std::vector<LineDensity>& later) {
    constexpr int points = 16;
    constexpr double least_weight = 1e-13;
    const Span<const double> states = tape().states();
    Array<std::size_t> labels(states.size());
    const auto counts = [&](std::size_t i) { return std::abs(weights[i]) > least_weight; };
    for (std::size_t i = 0; i < states.size(); ++i)
      labels[i] = counts(i) ? pass_on(period, sheet, states[i], weights[i], later) : 0;
    for (std::size_t i = 1; i + 1 < states.size(); ++i) {
      const auto differs = [&](std::size_t j) { return counts(j) && labels[j] != labels[i]; };
      if (!counts(i) || !(differs(i - 1) || differs(i + 1))) continue;
      pass_on(period, sheet, states[i], -weights[i], later);
      const double width = (states[i + 1] - states[i - 1]) / 2;
      for (int k = 0; k < points; ++k)
        pass_on(period, sheet, states[i] + width * ((k + 0.5) / points - 0.5), weights[i] / points, later);
    }
  }

  const grid::GridPlan& plan_;
  const pde::Equation& equation_;
  Owned<pde::Sheets> sheets_;
  std::vector<LineTape> tapes_;
  Array<const double*> later_;
  LagrangeWeights along_;
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
