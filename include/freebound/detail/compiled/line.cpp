// A part of freebound::compiled: the grid and the front methods in one dimension.

#include "freebound/detail/compiled/own_eigen.inc"
#include "freebound/detail/platform/prologue.inc"

#include "freebound/detail/engine/solvers/fronts.hpp"
#include "freebound/detail/engine/solvers/line.hpp"

namespace freebound::FREEBOUND_DETAIL {

FREEBOUND_COMMON_KERNELS(template);

template Owned<Plan> solve_on_line<ModelTerm::none>(pde::Equation&&, const AnyGrid&, ContractTerms, Wanted);
template Owned<Plan> solve_on_line<ModelTerm::jumps>(pde::Equation&&, const AnyGrid&, ContractTerms, Wanted);
template Owned<Plan> solve_on_line<ModelTerm::variance_by_gamma>(pde::Equation&&, const AnyGrid&, ContractTerms,
                                                                 Wanted);
template Owned<Plan> solve_on_line<ModelTerm::none, true>(pde::Equation&&, const AnyGrid&, ContractTerms, Wanted);
template Owned<Plan> solve_on_line<ModelTerm::jumps, true>(pde::Equation&&, const AnyGrid&, ContractTerms, Wanted);
template Owned<Plan> solve_on_line<ModelTerm::variance_by_gamma, true>(pde::Equation&&, const AnyGrid&, ContractTerms,
                                                                       Wanted);
template Owned<SharedPlan> solve_chain<AnyGrid>(pde::ChainEquation&&, Wanted);
template Owned<LaneSolver> make_grid_lanes<AnyGrid>();

template Owned<Plan> solve_with_front<ModelTerm::none>(pde::Equation&&, const FrontSettings&, Wanted);
template Owned<Plan> solve_with_front<ModelTerm::jumps>(pde::Equation&&, const FrontSettings&, Wanted);
template Owned<Plan> solve_premium_with_front(const OptionTerms&, const SpotMarket&, const FrontFixing&, Wanted);
template Owned<Plan> solve_premium_with_front(const OptionTerms&, const SpotMarket&, const AnyTracking&, Wanted);

}  // namespace freebound::FREEBOUND_DETAIL
