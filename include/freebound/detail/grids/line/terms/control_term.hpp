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

/// Whether the values are convex at a node, and whether they are so nearly straight that it cannot matter.
struct Curvature {
  bool is_convex, is_negligible;

  /// `u` points at the node's value, `scale` is a typical value, and `span` is the length of the time step.
  Curvature(const NodeOperator<double>& parts, const double* u, const pde::VarianceByCurvature& controls, double scale,
            double span) {
    constexpr double rounding = 1e-12;
    const double gamma = parts.diffusion(u[-1], u[0], u[1]);
    is_convex = gamma > 0;
    is_negligible = std::abs(gamma) < rounding * (scale + std::abs(u[0])) *
                                          std::max(1 / (span * std::max(controls.convex, controls.concave)),
                                                   -parts.diffusion.centre / 100);
  }
};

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
    stepper_.passes.add(1);
    bool changed = false;
    for (std::size_t i = 1; i + 1 < u.size(); ++i) {
      const NodeOperator<double>& parts = parts_[i];
      const Curvature curvature(parts, &u[i], controls_, stepper_.scale, span);
      const double variance = curvature.is_convex ? controls_.convex : controls_.concave;
      if (variance == chosen_[i] || (chosen_[i] != unchosen && curvature.is_negligible)) continue;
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
