#pragma once

// Adds an upper bound on the value, such as an issuer's call price, to the one-dimensional grid. It wraps each linear
// solve in the policy iteration of detail/fd/cap.hpp.

#include <algorithm>
#include <cstddef>

#include "freebound/detail/fd/cap.hpp"
#include "freebound/detail/grids/line/terms/term.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// Keeps the values on or below the cap. Each iteration starts from the nodes that were on the cap after the last
/// solve.
class CapTerm final : public Term {
 public:
  static constexpr double cost = 6;

  explicit CapTerm(const Setting& setting)
      : stepper_(setting.stepper), held_(setting.states.size() - 2), rows_(held_.size()), given_(held_.size()) {}

  void solve(const Tick& tick, const std::array<Edge<double>, 2>& /*edges*/, FunctionRef<void()> solve_once) override {
    const std::size_t size = held_.size();
    const CapProblem<double> problem{
        rows_, {&stepper_.cap[1], size}, held_, {&stepper_.values[1], size}, stepper_.scale};
    stepper_.given_rows = nullptr;
    const Stepper<double>::Rows equation(stepper_);
    for (std::size_t i = 0; i < size; ++i) {
      rows_[i] = equation(i);
      if (tick.opens_period || problem.cap[i] > max_amount)
        held_[i] = stepper_.current[i + 1] >= problem.cap[i] ? 1 : 0;
    }
    stepper_.given_rows = given_.data();
    problem.solve([&] {
      for (std::size_t i = 0; i < size; ++i) given_[i] = problem.row(i);
      stepper_.passes.add(2);
      solve_once();
    });
  }

 private:
  Stepper<double>& stepper_;
  Array<double> held_;
  Array<Row<double>> rows_, given_;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
