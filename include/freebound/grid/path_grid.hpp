#pragma once

// Joins Asians and lookbacks to the grid.

#include <string_view>

#include "freebound/grid/grid_plan.hpp"
#include "freebound/grid/problems/asian_problem.hpp"
#include "freebound/grid/problems/lookback_problem.hpp"

namespace freebound::detail {

template <class Method>
concept StillGrid = GridMethod<Method> && !Policies<Method>::Frame::moves;

inline std::string_view spread_objection(const Equity& model, double expiry) {
  constexpr double widest = 100;
  const Flat<double> market = flat(model, expiry);
  const bool overflows = std::abs(market.rate - market.yield) * expiry > widest;
  return overflows ? "the rate, yield or expiry takes the forward too far from the spot for a grid"
                   : path_objection(model, expiry);
}

template <StillGrid Method>
std::string_view objection(const MeanClaim& claim, const Dynamics<Lognormal>& model, const Method& /*method*/) {
  if (claim.mean == Mean::geometric && is_constant(model, claim.expiry))
    return "a geometric mean is priced by its formula alone";
  return spread_objection(model, claim.expiry);
}

template <StillGrid Method>
GridPlan<AsianProblem, Method> plan(const MeanClaim& claim, const Dynamics<Lognormal>& model, const Method& method,
                                    Wanted wanted) {
  return {{claim, model}, method, wanted};
}

template <StillGrid Method>
std::string_view objection(const ExtremeClaim& claim, const Dynamics<Lognormal>& model, const Method& /*method*/) {
  return spread_objection(model, claim.expiry());
}

template <StillGrid Method>
GridPlan<LookbackProblem, Method> plan(const ExtremeClaim& claim, const Dynamics<Lognormal>& model,
                                       const Method& method, Wanted wanted) {
  return {{claim, model}, method, wanted};
}

}  // namespace freebound::detail
