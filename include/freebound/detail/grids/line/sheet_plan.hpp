#pragma once

// Connects the engine to the solvers of an equation in one state that has a path variable (see detail/pde/sheets.hpp).
// The meshes, the time steps and the reading of each sheet are GridPlan's.

#include <algorithm>
#include <cstddef>
#include <utility>

#include "freebound/detail/grids/line/sheet_bundles.hpp"
#include "freebound/detail/grids/line/sheet_loops.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

inline Owned<pde::Sheets> sheets_at(const GridPlan& plan, std::size_t level) {
  Array<double> places;
  Array<double> states;
  plan.discretisation().mesher().fill(level, places, states);
  return plan.discretisation().equation().sheets->on({.states = {states}});
}

/// Returns the price and Greeks from a finished solve of the sheets.
template <class Solved>
requires requires(Solved& solved) { solved.slice(0); }
Sample report_of(const GridPlan& plan, Solved& solved, pde::Sheets& sheets, std::size_t level, const Bump& bump) {
  const Work work = plan.work_at(level);
  return sheets.report(
      [&](std::size_t sheet, const pde::States& at) { return plan.read(solved.slice(sheet), at[0], bump, work); });
}

/// The part of a SheetPlan that its adjoint reads.
class AnySheetPlan : public Plan {
 public:
  AnySheetPlan(pde::Equation&& equation, const AnyGrid& method, const ExtraTerms& terms, Wanted wanted)
      : plan_(std::move(equation), method, terms, wanted) {}

  [[nodiscard]] PlanFamily family() const final { return PlanFamily::sheets; }
  [[nodiscard]] const GridPlan& one_sheet() const { return plan_; }

 protected:
  GridPlan plan_;
};

/// Real is the pack in which sheets are solved together.
template <Lanes Real>
class SheetPlan final : public AnySheetPlan {
 public:
  using AnySheetPlan::AnySheetPlan;

  /// A level costs six or eight times the last, so the estimate is not widened as GridPlan's is.
  [[nodiscard]] Convergence convergence() const override {
    Convergence result = equation().convergence;
    const Convergence widened = plan_.convergence();
    result.first_level = widened.first_level;
    result.method = widened.method;
    return result;
  }

  bool start_coarser() override { return plan_.start_coarser(); }

  [[nodiscard]] double work(std::size_t level) const override {
    const std::size_t cells = plan_.discretisation().cells(level);
    const double sheets = equation().sheets->mean_sheets(cells);
    const double nodes = sheets * static_cast<double>(cells);
    constexpr double most_bundled_nodes = 2e7, most_lone_nodes = 2e6;  // Either takes about half a gigabyte.
    if (equation().sheets->most_sheets(cells) * static_cast<double>(cells) >
        (is_bundled() ? most_bundled_nodes : most_lone_nodes))
      return unaffordable;
    const auto solves = static_cast<double>(1 + plan_.bumps().size());
    const double on_dates =
        solves * nodes * equation().sheets->date_cost * static_cast<double>(equation().periods.size());
    if (!is_bundled()) return sheets * plan_.work(level) + on_dates;
    constexpr double lane_cost = 0.06, function_cost = 0.4;  // as shares of a lone node's update
    const double functions =
        (equation().region != pde::Region::nowhere ? 1 : 0) + (equation().conditions->has_flow ? 3 : 0);
    return plan_.work(level) + on_dates +
           solves * nodes * plan_.work_at(level).stages() * (lane_cost + functions * function_cost);
  }

  Sample sample(std::size_t level, double spare_work) override {
    const Owned<pde::Sheets> sheets = sheets_at(plan_, level);
    Sample result = sample_with_bumps(plan_.bumps(), [&](const Bump& bump) {
      if (!is_bundled()) return solve_apart(*sheets, level, spare_work, bump);
      SheetBundles<Real> bundles(equation(), plan_.discretisation().mesher(), level, *sheets);
      bundles.run(bump);
      return report_of(plan_, bundles, *sheets, level, bump);
    });
    result.boundary = unset;  // It differs from sheet to sheet.
    return result;
  }

 private:
  [[nodiscard]] const pde::Equation& equation() const { return plan_.discretisation().equation(); }

  [[nodiscard]] bool is_bundled() const {
    return plan_.terms().count == 0 && plan_.method().name_with_solver == method_name<AnyGrid> &&
           plan_.method().own.times.empty();
  }

  Sample solve_apart(pde::Sheets& sheets, std::size_t level, double spare_work, const Bump& bump) const {
    const Work work = plan_.work_at(level);
    const double count = equation().sheets->most_sheets(plan_.discretisation().cells(level));
    Sample sample;
    double passes = 0;
    for (std::size_t factor = 1; factor <= (plan_.discretisation().extrapolates_in_time() ? 2 : 1); ++factor) {
      SheetLoops loops(plan_, sheets, {&plan_.discretisation(), bump, factor}, level,
                       work.most_passes(spare_work / count) - passes,
                       [](std::size_t /*sheet*/) -> StageObserver* { return nullptr; });
      loops.run();
      passes += loops.passes();
      const Sample coarse = std::exchange(sample, report_of(plan_, loops, sheets, level, bump));
      sample.unseen_error += tuned::residual_factor * loops.take_residual();
      if (factor > 1) extrapolate_in_time(sample, coarse);
    }
    sample.unforeseen_work = count * work.unforeseen(passes);
    return sample;
  }
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
