#pragma once

// The grid in one dimension.

#include <type_traits>
#include <utility>

#include "freebound/detail/engine/solvers/solvers.hpp"
#include "freebound/detail/grids/line/chain_plan.hpp"
#include "freebound/detail/grids/line/grid_lanes.hpp"
#include "freebound/detail/grids/line/sheet_plan.hpp"
#include "freebound/detail/grids/line/terms/cap_term.hpp"
#include "freebound/detail/grids/line/terms/control_term.hpp"
#include "freebound/detail/grids/line/terms/jump_term.hpp"
#include "freebound/detail/grids/line/terms/window_term.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <ModelTerm Term, bool HasPath>
Owned<Plan> solve_on_line(pde::Equation&& equation, const AnyGrid& method, ContractTerms terms, Wanted wanted) {
  grid::ExtraTerms extra;
  if constexpr (Term == ModelTerm::jumps) extra.add<grid::JumpTerm<DoubleFor<Term>>>();
  if constexpr (Term == ModelTerm::variance_by_gamma) extra.add<grid::ControlTerm>();
  if (terms.has_cap) extra.add<grid::CapTerm>();
  if (terms.has_window) extra.add<grid::WindowTerm>();
  using Solver = std::conditional_t<HasPath, grid::SheetPlan<WidePack>, grid::GridPlan>;
  return make_owned<Solver>(std::move(equation), method, extra, wanted);
}

template <class Method>
Owned<SharedPlan> solve_chain(pde::ChainEquation&& chain, Wanted wanted) {
  return make_owned<grid::ChainPlan<Deferred<WidePack, Method>>>(std::move(chain), wanted);
}

template <class Form>
Owned<LaneSolver> make_grid_lanes() {
  return make_owned<GridLanes<Deferred<grid::GridPlan, Form>>>();
}

}  // namespace freebound::FREEBOUND_DETAIL
