#pragma once

// How stiff a discretised operator in one dimension is, which limits the steps of a conditionally stable scheme.

#include <cmath>
#include <cstddef>

#include "freebound/detail/grids/line/kernels.hpp"
#include "freebound/detail/grids/line/mesher.hpp"
#include "freebound/detail/pde/equation.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// What the stiffness depends on, besides the equation and the mesh. The defaults are central differences in ln S.
struct Differences {
  decltype(Kernels<double>::discretise) discretise = &grid::discretise<LogSpot, FiniteDifferences, double>;
  ChainRule chain_rule = ChainRule::discrete;
  bool has_mass = false, is_heat = false;
};

/// Returns Gershgorin's bound on the size of the operator's eigenvalues at level 0. `is_fixed` says that the caller
/// chose the time steps or the nodes.
FREEBOUND_COLD inline double stiffness(const pde::Equation& equation, const Mesher& mesher, const Differences& method,
                                       bool is_fixed) {
  const pde::Axis& axis = equation.axis;
  // Between nodes that are pinned to given states, a level's shortest cell can be less than half that of the level
  // before. So unless the caller has fixed the steps, the bound is taken two levels ahead.
  const std::size_t level = is_fixed ? 0 : 2;
  Array<double> places;
  Array<double> states;
  mesher.fill(level, places, states);
  const std::size_t last = places.size() - 1;
  Array<NodeOperator<double>> parts(last + 1);
  Array<Stencil<double>> masses(last + 1, {0, 1, 0});
  method.discretise(places, states, method.chain_rule, parts.data(), method.has_mass ? masses.data() : nullptr);
  const auto at_node = [&](std::size_t i, const pde::Moment& when) {
    const bool is_end = i == 0 || i == last;
    if (is_end && axis.ends[i / last] != pde::End::reflecting) return 0.0;
    const pde::Coefficients c = equation.differential->at(states[i], when, {});
    const double drift = method.is_heat ? 0 : c.drift;
    const double pull = is_end ? reflecting_weight(c.variance, drift, places[i == 0 ? 1 : i - 1] - places[i])
                               : -parts[i].row(max(c.variance, parts[i].least_variance(drift)), drift).centre;
    return 2 * pull / masses[i](-1, 1, -1) + (method.is_heat ? 0 : std::abs(c.discount));
  };
  const int probes = equation.differential->varies_in_time ? 16 : 1;
  double worst = 0;
  for (const pde::Period& period : equation.periods) {
    for (int probe = 0; probe < probes; ++probe) {
      const pde::Moment when(period, period.from + (period.to - period.from) * (probe + 0.5) / probes);
      for (std::size_t i = 0; i <= last; ++i) worst = max(worst, at_node(i, when));
    }
  }
  return std::ldexp(worst, -2 * static_cast<int>(level));
}

}  // namespace freebound::FREEBOUND_DETAIL::grid
