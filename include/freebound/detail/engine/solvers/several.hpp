#pragma once

// The grid in two and three dimensions.

#include <cstddef>
#include <utility>

#include "freebound/detail/engine/solvers/solvers.hpp"
#include "freebound/detail/grids/splitting/plan_nd.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <std::size_t Dims, class Method>
Owned<Plan> solve_in_several(pde::EquationNd<Dims>&& equation, const Method& method, Wanted wanted) {
  return make_owned<splitting::PlanNd<Dims, Method>>(std::move(equation), method, wanted);
}

}  // namespace freebound::FREEBOUND_DETAIL
