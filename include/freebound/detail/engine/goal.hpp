#pragma once

// Sets the Goal of a refinement from the caller's request: the tolerance, the work allowed and the contract's "scale",
// a typical size of its value. The default tolerance is a share of that scale.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>

#include "freebound/detail/engine/refinement.hpp"
#include "freebound/detail/problem/problem_features.hpp"
#include "freebound/detail/problem/scale.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The default tolerances in one to four dimensions, as shares of the scale. A path variable counts as one.
inline constexpr std::array usual_tolerances{1e-6, 1e-5, 1e-4, 1e-3};
/// The least scale of a contract that pays shares, as a fraction of the spot. However small the strike, such a
/// contract's value, and so its rounding error, can be as large as the spot's.
inline constexpr double least_share_of_spot = 1e-2;

FREEBOUND_NOINLINE inline Goal goal_for(const Demand& demand, int dimension_count, double scale, double typical_state,
                                        bool is_signed) {
  if (!(scale > 0)) scale = 1;
  const double usual = usual_tolerances.at(static_cast<std::size_t>(dimension_count - 1)) * scale;
  const Goal goal{.tolerance = {demand.tolerance.value_or(usual), demand.max_work},
                  .wanted = demand.wanted,
                  .typical_state = typical_state,
                  .is_signed = is_signed,
                  .scale = scale,
                  .has_own_tolerance = demand.tolerance.has_value(),
                  .is_scouting = demand.is_scouting};
  check(goal.tolerance);
  return goal;
}

template <class Terms, class Model>
FREEBOUND_NOINLINE Goal goal_for(const Problem<Terms, Model>& problem, const Demand& demand) {
  const auto& [contract, model] = problem;
  double typical = 0;
  double scale = 0;
  if constexpr (std::same_as<Terms, TwoFactorStructured>) {
    typical = surroundings_of(model, contract.expiry).reach;
    scale = scale_of(contract, model);
  } else if constexpr (IsOnOneState<Terms>) {
    const Surroundings around = surroundings_of(model, contract.expiry());
    const bool pays_only_cash =
        !contract.payoff.is_builtin() || (contract.payoff.is_digital() && contract.payoff.pieces().front().shares == 0);
    typical = around.reach;
    scale = std::max(scale_of(contract, around), pays_only_cash ? 0 : least_share_of_spot * around.typical);
  } else if constexpr (Has<Terms, feature::joint_structured>) {
    const auto& local = local_assets(model);
    for (const SpotMarket& asset : local.assets) typical = std::max(typical, asset.spot);
    scale = scale_of(contract, local);
  } else if constexpr (Has<Terms, feature::basket>) {
    typical = model.typical_spot();
    scale = scale_of(contract, model);
  } else {
    const Surroundings around = surroundings_of(model, expiry_of(contract));
    typical = around.reach;
    if constexpr (Has<Terms, feature::forward_start>)
      scale = around.typical;
    else
      scale = std::max(contract.scale(around.typical), (around.is_signed ? 1 : least_share_of_spot) * around.typical);
  }
  int dimension_count = dimensions<Model>;
  if constexpr (MayHavePath<Terms> || Has<Terms, feature::joint_structured>)
    dimension_count += has_any(features_in(problem), feature::path_variable) ? 1 : 0;
  return goal_for(demand, dimension_count, scale, typical, has_signed_state<Model>);
}

}  // namespace freebound::FREEBOUND_DETAIL
