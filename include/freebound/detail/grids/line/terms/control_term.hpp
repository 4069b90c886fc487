#pragma once

// Nonlinear models on the one-dimensional grid, such as uncertain volatility. The sign of V_xx chooses between two
// variances, which gives a Hamilton-Jacobi-Bellman equation:
//
//     V_tau = (the greatest or least, over two variances, of) variance/2 x^2 V_xx + drift x V_x - discount V.
//
// Howard's policy iteration chooses the variance at each node from the latest values, solves, and repeats. Only a
// monotone scheme is sure to converge to the viscosity solution.
//
// P. A. Forsyth and G. Labahn, "Numerical methods for controlled Hamilton-Jacobi-Bellman PDEs in finance", Journal of
// Computational Finance 11, 2007, 1-44.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/grids/line/terms/term.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

class ControlTerm final : public Term {
 public:
  static constexpr double cost = 4;

  explicit ControlTerm(const Setting& setting)
      : stepper_(setting.stepper),
        parts_(setting.parts),
        differential_(*setting.equation.differential),
        chosen_(setting.states.size(), unchosen) {}

  double adjust(pde::Coefficients& coefficients) override {
    coefficients_ = coefficients;
    controls_ = differential_.controls(coefficients.variance);
    std::fill(chosen_.begin(), chosen_.end(), unchosen);
    return 0;
  }

  void solve(const Tick& tick, const std::array<Edge<double>, 2>& /*edges*/, FunctionRef<void()> solve_once) override {
    if (tick.opens_period) choose(stepper_.current, tick.span);
    solve_once();
    for (std::size_t round = 0; choose(stepper_.values, tick.span); ++round) {
      if (round > chosen_.size()) give_up("the choice of volatility did not settle");
      solve_once();
    }
  }

 private:
  static constexpr double unchosen = -1;

  /// Chooses the variance at each node from the values u, and updates the operator. Returns whether any choice changed;
  /// a node whose gamma is negligible keeps its choice.
  bool choose(const Array<double>& u, double span) {
    constexpr double rounding = 1e-12;
    stepper_.passes.add(1);
    bool changed = false;
    for (std::size_t i = 1; i + 1 < u.size(); ++i) {
      const NodeOperator<double>& parts = parts_[i];
      const double gamma = parts.diffusion(u[i - 1], u[i], u[i + 1]);
      const double variance = gamma > 0 ? controls_.convex : controls_.concave;
      const double negligible =
          rounding * (stepper_.scale + std::abs(u[i])) *
          std::max(1 / (span * std::max(controls_.convex, controls_.concave)), -parts.diffusion.centre / 100);
      if (variance == chosen_[i] || (chosen_[i] != unchosen && std::abs(gamma) < negligible)) continue;
      changed = true;
      chosen_[i] = variance;
      stepper_.generator[i] = parts.row(max(variance, parts.least_variance(coefficients_.drift)), coefficients_.drift);
      stepper_.generator[i].centre -= coefficients_.discount;
    }
    return changed;
  }

  Stepper<double>& stepper_;
  Span<const NodeOperator<double>> parts_;
  const pde::Operator& differential_;
  pde::VarianceByCurvature controls_{};
  pde::Coefficients coefficients_;
  Array<double> chosen_;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
