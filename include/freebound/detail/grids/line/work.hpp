#pragma once

#include <algorithm>
#include <cstddef>

#include "freebound/detail/grids/line/discretisation.hpp"
#include "freebound/detail/grids/line/terms/term.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// The work of one level, in updates of a node.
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

    // Setting the values on a date, and a coefficient or obstacle at each stage, call a function at every node.
    constexpr double passes_a_date = 6;
    constexpr double passes_a_coefficient = 2;
    const bool moves = method.moves || equation.axis.frame_drift != 0 || equation.conditions->obstacles_move;
    const bool varies = equation.differential->varies_in_time || (moves && equation.region != pde::Region::nowhere);
    const double functions = !varies ? 0 : (equation.differential->nodal() == pde::Operator::Nodal::all ? 2 : 1);
    other_passes_ =
        passes_a_coefficient * functions * stages_ + passes_a_date * static_cast<double>(equation.periods.size());

    // A coupled equation is solved too, and a curve is fitted to it at each stage.
    const Discretisation* const coupled = discretisation.coupled();
    cells_ = static_cast<double>(discretisation.cells(level) + (coupled != nullptr ? 3 * coupled->cells(level) : 0));
  }

  [[nodiscard]] double stages() const { return stages_; }

  /// Of all of a sample's solves.
  [[nodiscard]] double foreseen() const { return (solving_passes_ + other_passes_) * cells_ * solves_; }

  /// The passes over the mesh that one solve may take.
  [[nodiscard]] double most_passes(double spare_work) const {
    return solving_passes_ + spare_work / (cells_ * solves_);
  }

  /// Of one solve that took so many passes.
  [[nodiscard]] double unforeseen(double passes) const { return std::max(passes - solving_passes_, 0.0) * cells_; }

 private:
  double solves_, stages_;
  double solving_passes_ = 0, other_passes_ = 0, cells_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
