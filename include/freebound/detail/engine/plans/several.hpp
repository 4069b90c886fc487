#pragma once

// Here a model's equation in two or three states meets the grid.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>

#include "freebound/detail/calls/candidates.hpp"
#include "freebound/detail/engine/plans/line.hpp"
#include "freebound/detail/engine/plans/sparse.hpp"
#include "freebound/detail/equations/contracts/cash_dividends.hpp"
#include "freebound/detail/grids/splitting/own_axes.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class Terms, class Model, std::derived_from<AnyGridNd> Method>
std::string_view why_out_of_range(const Terms& contract, const Model& model, const Method& /*method*/) {
  return equation_refusal(contract, model);
}

template <class Terms, class Model, std::derived_from<AnyGridNd> Method>
requires(!Has<Model, feature::many_assets>) Owned<Plan> plan(const Terms& contract, const Model& model,
                                                             const Method& method, Wanted wanted,
                                                             std::optional<Interval> starts = {}) {
  splitting::check_own_axes(method, dimensions<Model>);
  equations::Purpose purpose{.covers = wanted,
                             .has_fixed_size = has_fixed_size(method),
                             .wanted = wanted,
                             .starts = starts ? starts : spots_to_read(model),
                             .has_step_limit = method.has_step_limit,
                             .has_own_box = method.alters_problem()};
  for (std::size_t k = 0; k < method.axes.size(); ++k) purpose.domains[k] = splitting::own_mesh(method.axes[k]).ends();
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

}  // namespace freebound::FREEBOUND_DETAIL
