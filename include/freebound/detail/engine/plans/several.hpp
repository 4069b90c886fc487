#pragma once

// Here a model's equation in two or three states meets the grid.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <string_view>
#include <utility>

#include "freebound/detail/calls/candidates.hpp"
#include "freebound/detail/engine/plans/line.hpp"
#include "freebound/detail/equations/contracts/cash_dividends.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class Terms, class Model, std::derived_from<AnyGridNd> Method>
std::string_view why_out_of_range(const Terms& contract, const Model& model, const Method& /*method*/) {
  return equation_refusal(contract, model);
}

template <class Terms, class Model, std::derived_from<AnyGridNd> Method>
Owned<Plan> plan(const Terms& contract, const Model& model, const Method& method, Wanted wanted) {
  const equations::Purpose purpose{.covers = wanted, .has_fixed_size = has_fixed_size(method), .wanted = wanted};
  return plan_by_parity(contract, [&](const Terms& part) {
    return solve_in_several(equation_nd_of(part, model, purpose), method, wanted);
  });
}

template <class Terms>
std::string_view why_out_of_range(const Terms& contract, const SpotModel<Lognormal>& model,
                                  const SpotAsSecondState& /*method*/) {
  return equation_refusal(contract, model);
}

template <class Terms>
Owned<Plan> plan(const Terms& contract, const SpotModel<Lognormal>& model, const SpotAsSecondState& method,
                 Wanted wanted) {
  AnySplitting splitting = default_form<GridNd<>, false>();
  splitting.threads = method.threads;
  return plan(contract, model, splitting, wanted);
}

/// Front tracking under Heston. The front is a curve, with a marker on each line along the spot.
template <Has<feature::two_states> Model>
Owned<Plan> plan(const OptionTerms& contract, const Model& model, const FrontTracking& method, Wanted wanted) {
  pde::EquationNd<2> equation =
      equation_nd_of(contract, model,
                     equations::Purpose{.covers = wanted, .has_fixed_size = has_fixed_size(method), .wanted = wanted});
  if (equation.region == pde::Region::anywhere) unsupported(two_boundaries);
  equation.share_of_cells = {0.5};
  AnySplitting splitting = default_form<GridNd<>, false>();
  splitting.space_steps = method.space_steps;
  splitting.time_steps = method.time_steps;
  splitting.threads = 1;
  splitting.tracks_front = true;
  return solve_in_several(std::move(equation), splitting, wanted);
}

}  // namespace freebound::FREEBOUND_DETAIL
