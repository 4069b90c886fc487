#pragma once

// Adds an upper bound on the value, such as an issuer's call price, to the one-dimensional grid. It wraps each linear
// solve in the policy iteration of detail/fd/cap.hpp.

#include <algorithm>
#include <array>
#include <cmath>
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
      : stepper_(setting.stepper),
        states_(setting.states),
        follows_pinch_(setting.equation.has_moving_pinch),
        held_(setting.states.size() - 2),
        rows_(held_.size()),
        given_(held_.size()) {}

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
    for (std::size_t node = 2; follows_pinch_ && node < size; ++node) {
      follow_pinch(node, node + 1);
      follow_pinch(node, node - 1);
    }
    stepper_.given_rows = given_.data();
    problem.solve([&] {
      for (std::size_t i = 0; i < size; ++i) given_[i] = problem.row(i);
      stepper_.passes.add(2);
      solve_once();
    });
  }

 private:
  /// Where the floor and cap meet between a node and its neighbour `beyond`, the value is known at that point, and has
  /// a kink. So the node's row takes the neighbour's value from the parabola through that point instead, as Shortley
  /// and Weller do beside a curved boundary. The row is made fully implicit and has no mass matrix, which beside a
  /// known value costs no order of accuracy.
  void follow_pinch(std::size_t node, std::size_t beyond) {
    const Stepper<double>& s = stepper_;
    const auto gap = [&](std::size_t i) { return s.cap[i] - s.floor[i]; };
    const std::size_t behind = 2 * node - beyond;
    if (gap(beyond) != 0 || !(gap(node) > 0 && gap(behind) > gap(node) && gap(behind) < max_amount)) return;
    constexpr double least_share = 1e-9;
    const double cell = states_[beyond] - states_[node];
    const double share =
        std::max(gap(node) / (gap(behind) - gap(node)) * (states_[node] - states_[behind]) / cell, least_share);
    if (share > 1) return;
    const std::array points{states_[behind], states_[node], states_[node] + share * cell};
    const auto weight = [&](std::size_t k) { return lagrange_weight(points, k, states_[beyond]); };
    const Stencil<double> row = -(s.weights.implicit_weight + s.weights.explicit_weight) * s.generator[node];
    const double outward = beyond > node ? row.upper : row.lower;
    const double inward = (beyond > node ? row.lower : row.upper) + outward * weight(0);
    const double known = s.weights.current * s.current[node] + s.weights.previous * s.previous[node] +
                         (s.source != nullptr ? s.source[node] : 0);
    rows_[node - 1] = {beyond > node ? inward : 0, 1 + row.centre + outward * weight(1), beyond > node ? 0 : inward,
                       known - outward * weight(2) * std::lerp(s.floor[node], s.floor[beyond], share)};
  }

  Stepper<double>& stepper_;
  Span<const double> states_;
  bool follows_pinch_;
  Array<double> held_;
  Array<Row<double>> rows_, given_;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
