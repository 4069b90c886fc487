#pragma once

// The plans of the integral equation.

#include <cstddef>
#include <optional>
#include <string_view>

#include "freebound/detail/analytic/multi_asset.hpp"
#include "freebound/detail/calls/candidates.hpp"
#include "freebound/detail/engine/knock_in_parity.hpp"
#include "freebound/detail/integral/dated/dated_plan.hpp"
#include "freebound/detail/integral/dated/fixing_quadrature.hpp"
#include "freebound/detail/integral/integral_plan.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class Form>
Owned<LaneSolver> make_integral_lanes() {
  return make_owned<IntegralLanes<Deferred<IntegralPlan, Form>>>();
}

inline Owned<Plan> plan(const OptionTerms& contract, const SpotModel<Lognormal>& model,
                        const FixingQuadrature& /*method*/, Wanted wanted) {
  return plan_by_parity(contract, [&](const OptionTerms& part) -> Owned<Plan> {
    return make_owned<dated::FixingPlan>(part, model, wanted);
  });
}

/// An American option on several assets that reduces to one has that one's boundary.

template <std::size_t N>
std::string_view why_out_of_range(const BasketTerms<N>& contract, const BasketModel<N>& model,
                                  const Integral& /*method*/) {
  const std::optional<OneAsset> one = as_one_asset(contract, model);
  return one ? why_not_one_boundary(one->contract, one->model)
             : "on several assets only exchange and geometric options without curves have one boundary to follow";
}

template <std::size_t N>
IntegralPlan plan(const BasketTerms<N>& contract, const BasketModel<N>& model, const Integral& /*method*/,
                  Wanted wanted) {
  const OneAsset one = as_one_asset(contract, model).value();
  return {Reduced(one.contract, one.model), wanted};
}

}  // namespace freebound::FREEBOUND_DETAIL
