#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "freebound/grid/spot_grid.hpp"
#include "freebound/models/nonlinear.hpp"

namespace freebound::detail {

inline Spread spread(const Dynamics<VarianceBySign>& model, double expiry) {
  const double convex = std::sqrt(model.law.where_convex(model.vol(0)) * expiry);
  const double concave = std::sqrt(std::max(model.law.where_concave(model.vol(0)), 0.0) * expiry);
  Spread result = lognormal_spread(model, expiry, std::max(convex, concave));
  result.deviation = (convex + concave) / 2;
  return result;
}

/// A variance chosen by the sign of gamma, through policy iteration: choose from the latest values, solve, and repeat.
/// Only a monotone scheme is sure to converge to the right solution of such an equation.
class PolicyTerm {
 public:
  static constexpr double cost = 4;

  template <class P>
  static void prepare(Layout& layout, const P& problem, Wanted /*wanted*/) {
    layout.needs_monotone_steps = true;
    // The choice of variance at a step in the payoff errs in proportion to the cell there.
    constexpr double width_of_a_step = 5e-4;  // in deviations
    for (const double kink : problem.kinks()) {
      const bool steps = is_jump(break_at(problem.claim().payoff, kink), kink);
      if (steps && layout.region == Region::nowhere && kink > layout.low && kink < layout.high)
        layout.foci.push_back({kink, width_of_a_step * layout.deviation});
    }
    for (Period& period : layout.periods) period.graded = true;  // a step in the payoff needs it
  }

  /// Gamma is continuous where the variance changes, so that place may fall between nodes at no cost in order.
  template <class P>
  static void prepare(Convergence& /*convergence*/, const P& /*problem*/) {}

  template <class P>
  void start(const P& problem, const Layout& /*layout*/, std::span<const double> spots, double /*mean_step*/) {
    const double vol = problem.rates(0, 0).vol;
    convex_ = problem.model().law.where_convex(vol);
    concave_ = is_convex(problem.claim()) ? convex_ : std::max(problem.model().law.where_concave(vol), 0.0);
    chosen_.assign(spots.size(), -1.0);
  }

  void adjust(double& /*variance*/, double growth, double discount, double& /*lumped*/) {
    growth_ = growth;
    discount_ = discount;
    std::fill(chosen_.begin(), chosen_.end(), -1.0);
  }

  template <class Stepper, class Solve>
  void solve(Stepper& stepper, std::span<const NodeOperator<double>> parts,
             const std::array<Edge<double>, 2>& /*edges*/, const Tick& tick, Solve&& solve_once) {
    // Returns whether a choice changed where that matters to the values.
    const auto choose = [&](const std::vector<double>& u) {
      constexpr double rounding = 1e-12;
      stepper.passes.add(1);
      bool changed = false;
      for (std::size_t i = 1; i + 1 < u.size(); ++i) {
        const double gamma = parts[i].diffusion(u[i - 1], u[i], u[i + 1]);
        const double variance = gamma > 0 ? convex_ : concave_;
        const double noise = rounding * (stepper.scale + std::abs(u[i])) *
                             std::max(1 / (tick.span * std::max(convex_, concave_)), -parts[i].diffusion.centre / 100);
        if (variance == chosen_[i] || (chosen_[i] >= 0 && std::abs(gamma) < noise)) continue;
        changed = true;
        chosen_[i] = variance;
        stepper.generator[i] = parts[i].row(max(variance, parts[i].least_variance(growth_)), growth_);
        stepper.generator[i].centre -= discount_;
      }
      return changed;
    };
    if (tick.opens_period) choose(stepper.current);
    solve_once();
    for (std::size_t round = 0; choose(stepper.values); ++round) {
      if (round > stepper.values.size()) give_up("the choice of volatility did not settle");
      solve_once();
    }
  }

  template <class Form>
  static bool is_convex(const Claim<Form>& claim) {
    return claim.payoff.is_vanilla() && claim.is_plain();
  }

 private:
  double convex_ = 0, concave_ = 0, growth_ = 0, discount_ = 0;
  std::vector<double> chosen_;  // negative until a choice is made
};

template <>
struct TermOf<VarianceBySign> {
  using Type = PolicyTerm;
};

template <GridMethod Method>
inline constexpr bool grid_suits_law<Method, VarianceBySign> =
    Monotone<typename Policies<Method>::Scheme> && !Policies<Method>::Frame::moves &&
    !Policies<Method>::Space::has_mass;

template <class Form>
std::string_view law_objection(const Claim<Form>& claim, const Dynamics<VarianceBySign>& model) {
  if (claim.knocks_in()) return "knock is in, which does not go with a volatility that depends on gamma";
  const bool ill_posed = model.law.where_concave(model.vol(0)) < 0 && !PolicyTerm::is_convex(claim);
  return ill_posed ? "cost makes Leland's number exceed 1, so the variance is negative unless the option is a plain "
                     "call or put"
                   : "";
}

}  // namespace freebound::detail
