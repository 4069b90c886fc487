#pragma once

// The finite-difference solvers, as the builders of equations see them. A solver knows no contract and no model, so it
// is compiled once for all. The other headers of this folder define these functions, and freebound::compiled builds
// each in a file of its own.

#include <cstddef>
#include <optional>
#include <type_traits>

#include "freebound/contracts/option.hpp"
#include "freebound/detail/core/shared_plan.hpp"
#include "freebound/detail/grids/line/any_grid.hpp"
#include "freebound/detail/pde/chain_equation.hpp"
#include "freebound/detail/pde/equation_nd.hpp"
#include "freebound/methods/free_boundary.hpp"
#include "freebound/methods/grid_nd.hpp"
#include "freebound/models/equity.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The terms that a contract adds to its equation, beyond what a tridiagonal solve can hold.
struct ContractTerms {
  bool has_cap = false, has_window = false;
};

/// The term that a model adds.
enum class ModelTerm { none, jumps, variance_by_gamma };

/// This is double, but named through Term, so that a program without jumps does not compile the FFT.
template <ModelTerm Term>
using DoubleFor = Deferred<double, std::integral_constant<ModelTerm, Term>>;

/// HasPath says that the equation has sheets, one for each node of a path variable.
template <ModelTerm Term, bool HasPath = false>
Owned<Plan> solve_on_line(pde::Equation&& equation, const AnyGrid& method, ContractTerms terms, Wanted wanted);

/// Method is AnyGrid. This is a template only so that a program which prices no such chain need not compile it.
template <class Method>
Owned<SharedPlan> solve_chain(pde::ChainEquation&& chain, Wanted wanted);

/// Method is AnySplitting or AnyUnsplit.
template <std::size_t Dims, class Method>
Owned<Plan> solve_in_several(pde::EquationNd<Dims>&& equation, const Method& method, Wanted wanted);

/// What front fixing and front tracking need to know besides the equation.
struct FrontSettings {
  bool fixes;   ///< The mesh moves with the boundary. Otherwise a marker moves on a fixed mesh.
  double side;  ///< It is 1 for a call, and -1 for a put.
  double strike;
  Steps space_steps, time_steps;
  std::optional<AnyScheme> scheme{};  ///< It is set if the caller chose one.
};

template <ModelTerm Term>
Owned<Plan> solve_with_front(pde::Equation&& equation, const FrontSettings& front, Wanted wanted);

/// The same under constant coefficients. The European value is then known, and the premium over it has no kink.
template <FrontMethod Method>
Owned<Plan> solve_premium_with_front(const OptionTerms& contract, const SpotMarket& market, const Method& method,
                                     Wanted wanted);

}  // namespace freebound::FREEBOUND_DETAIL
