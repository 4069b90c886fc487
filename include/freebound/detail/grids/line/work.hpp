#pragma once

// Estimates the cost of solving on the one-dimensional grid, so that the refinement can stay within `max_work`. The
// unit of work is one update of one node, and a pass is one update of every node.

#include <algorithm>
#include <cstddef>

#include "freebound/detail/grids/line/discretisation.hpp"
#include "freebound/detail/grids/line/terms/term.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// The work of one level, that is, of one mesh in the refined sequence.
class Work {
 public:
  Work(const Discretisation& discretisation, const AnyGrid& method, const ExtraTerms& terms, Wanted wanted,
       std::size_t level)
      : solves_(solve_count(wanted, discretisation.equation().bumps)),
        stages_(discretisation.steps(level) * method.scheme.usual_stages()) {
    const pde::Equation& equation = discretisation.equation();
    constexpr double cost_of_anywhere = 3;
    double cost = equation.region == pde::Region::nowhere ? 1 : method.solver_cost;
    if (equation.region == pde::Region::anywhere) cost = std::max(cost, cost_of_anywhere);
    solving_passes_ = (cost + terms.cost) * stages_ * (discretisation.extrapolates_in_time() ? 3 : 1);

    // Setting the values on a date calls a function at every node. So does reading a time-dependent coefficient or
    // obstacle at each stage of a time step.
    constexpr double passes_a_date = 6;
    constexpr double passes_a_coefficient = 2;
    const bool moves = method.moves || equation.axis.frame_drift != 0 || equation.conditions->obstacles_move;
    const bool varies = equation.differential->varies_in_time || (moves && equation.region != pde::Region::nowhere);
    const double functions = (!varies ? 0 : (equation.differential->nodal() == pde::Operator::Nodal::all ? 2 : 1)) +
                             (equation.conditions->has_flow ? 1 : 0);
    other_passes_ =
        passes_a_coefficient * functions * stages_ + passes_a_date * static_cast<double>(equation.periods.size());

    // A coupled equation is solved too, and a curve is fitted to it at each stage.
    const Discretisation* const coupled = discretisation.coupled();
    cells_ = static_cast<double>(discretisation.cells(level) + (coupled != nullptr ? 3 * coupled->cells(level) : 0));
  }

  [[nodiscard]] double stages() const { return stages_; }

  /// Returns the expected work of all the solves at this level, including those with bumped parameters.
  [[nodiscard]] double foreseen() const { return (solving_passes_ + other_passes_) * cells_ * solves_; }

  /// Returns the most passes that one solve may take: those expected, plus its share of `spare_work`.
  [[nodiscard]] double most_passes(double spare_work) const {
    return solving_passes_ + spare_work / (cells_ * solves_);
  }

  /// Returns the work, beyond what was expected, of one solve that took this many passes.
  [[nodiscard]] double unforeseen(double passes) const { return std::max(passes - solving_passes_, 0.0) * cells_; }

 private:
  double solves_, stages_;
  double solving_passes_ = 0, other_passes_ = 0, cells_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
