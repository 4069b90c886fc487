#pragma once

// What Auto, greeks and solve choose beyond one asset under a diffusion.

#include <cstddef>
#include <string_view>
#include <tuple>

#include "freebound/formulas/basket.hpp"
#include "freebound/formulas/multi_asset.hpp"
#include "freebound/grid/path_grid.hpp"
#include "freebound/grid/terms/policy_term.hpp"
#include "freebound/grid_nd/asset_problem.hpp"
#include "freebound/grid_nd/heston_problem.hpp"
#include "freebound/pricing/one_asset_methods.hpp"
#include "freebound/pricing/solve.hpp"

namespace freebound::detail {

template <OneOf<MeanClaim, ExtremeClaim> PathClaim>
std::tuple<Formula, Grid<>> fastest_methods(const PathClaim& /*claim*/, const Dynamics<Lognormal>& /*model*/) {
  return {};
}

template <class Form>
std::tuple<Grid<Implicit>> fastest_methods(const Claim<Form>& /*claim*/, const Dynamics<VarianceBySign>& /*model*/) {
  return {};
}

template <class Form>
std::tuple<Formula, GridNd<>> fastest_methods(const Claim<Form>& /*claim*/,
                                              const Dynamics<StochasticVariance>& /*model*/) {
  return {};
}

template <std::size_t N, PayoffOn<N> P>
std::tuple<Formula, BasketQuadrature, Integral, GridNd<>> fastest_methods(const JointClaim<P>& /*claim*/,
                                                                          const JointDynamics<N>& /*model*/) {
  return {};
}

// An American option on several assets that reduces to one has that one's boundary.

template <std::size_t N>
std::string_view objection(const JointClaim<Rainbow<N>>& claim, const JointDynamics<N>& model,
                           const Integral& /*method*/, Wanted wanted) {
  if (wanted != Wanted::value) return greeks_need_grid;
  const std::optional<OneAsset> one = as_one_asset(claim, model);
  return one ? one_boundary_objection(one->claim, one->model)
             : "on several assets only exchange and geometric options have one boundary to follow";
}

template <std::size_t N>
IntegralPlan plan(const JointClaim<Rainbow<N>>& claim, const JointDynamics<N>& model, const Integral& /*method*/,
                  Wanted wanted) {
  const OneAsset one = as_one_asset(claim, model).value();
  return {Reduced(one.claim, one.model), wanted};
}

template <std::size_t N, class E>
inline constexpr bool may_be_american_vanilla<Option<Rainbow<N>, E>> = OneOf<E, American, AnyExercise>;

template <std::size_t N>
struct OutcomeOf<JointDynamics<N>> {
  using Type = AssetGreeks<N>;
};

template <class Model>
requires(dimensions<Lowered<Model>> > 1) struct UsualGrid<Model> {
  using Type = GridNd<>;
};

template <OneOf<Leland, UncertainVol> Model>
struct UsualGrid<Model> {
  using Type = Grid<Implicit>;
};

}  // namespace freebound::detail
