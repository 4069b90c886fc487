#pragma once

// The plans of options on four to ten assets.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <string_view>

#include "freebound/detail/analytic/basket.hpp"
#include "freebound/detail/calls/candidates.hpp"
#include "freebound/detail/sparse/sparse_grid.hpp"
#include "freebound/detail/sparse/sparse_quadrature.hpp"

namespace freebound::FREEBOUND_DETAIL {

inline bool has_dead_asset(const sparse::ManyAssets& model) {
  const auto is_dead = [&](const sparse::AssetVector& some) {
    return std::find(some.begin(), some.begin() + model.count, 0.0) != some.begin() + model.count;
  };
  return is_dead(model.spot) || is_dead(model.vol);
}

/// These are templates only so that a program which prices no such option need not compile them.
template <std::same_as<sparse::ManyTerms> Terms>
Owned<Plan> plan(const Terms& contract, const sparse::ManyAssets& model, const SparseQuadrature& /*method*/,
                 Wanted wanted) {
  if (wanted != Wanted::value && has_dead_asset(model)) unsupported(feature::dead_asset_has_no_greeks);
  return make_owned<Deferred<sparse::QuadraturePlan, Terms>>(contract, model, wanted);
}

template <std::same_as<sparse::ManyTerms> Terms>
std::string_view why_out_of_range(const Terms& contract, const sparse::ManyAssets& model,
                                  const SparseQuadrature& /*method*/) {
  return why_no_quadrature(contract, model);
}

template <std::same_as<sparse::ManyTerms> Terms, std::derived_from<AnyGridNd> Method>
Owned<Plan> plan(const Terms& contract, const sparse::ManyAssets& model, const Method& method, Wanted wanted,
                 std::optional<Interval> /*starts*/ = {}) {
  constexpr std::size_t most_on_a_grid = 5;
  if (!contract.is_on(Index::basket) && !contract.is_on(Index::geometric))
    unsupported("on four or more assets the payoff must be on a basket or a geometric mean");
  if (model.count > most_on_a_grid)
    unsupported("the grid takes up to five assets; on more, only a European basket or a geometric mean has a price");
  if (!method.name.empty() || method.scheme.theta != method.scheme.least_theta)
    unsupported("on four or more assets the grid is sparse, and takes no choice of scheme");
  if (wanted != Wanted::value && has_dead_asset(model)) unsupported(feature::dead_asset_has_no_greeks);
  return make_owned<Deferred<sparse::SparseGridPlan, Terms>>(contract, model, wanted);
}

}  // namespace freebound::FREEBOUND_DETAIL
