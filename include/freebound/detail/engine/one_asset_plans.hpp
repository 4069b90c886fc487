#pragma once

// The plans for one state without jumps. Here a builder's equation meets the grid; the other methods' headers have
// their own `plan`.

#include <concepts>
#include <string_view>

#include "freebound/calls/priceable.hpp"
#include "freebound/detail/analytic/gaussian.hpp"
#include "freebound/detail/engine/front_plans.hpp"
#include "freebound/detail/equations/contracts/structured_outline.hpp"
#include "freebound/detail/equations/models/bachelier.hpp"
#include "freebound/detail/equations/models/diffusion.hpp"
#include "freebound/detail/equations/models/escrowed.hpp"
#include "freebound/detail/equations/spot_equation.hpp"
#include "freebound/detail/grids/line/grid_plan.hpp"
#include "freebound/detail/grids/line/terms/cap_term.hpp"
#include "freebound/detail/grids/line/terms/window_term.hpp"
#include "freebound/detail/integral/dated/dated_plan.hpp"
#include "freebound/detail/integral/integral_plan.hpp"
#include "freebound/detail/trees/tree_plan.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// `terms` are those that the model adds.
template <class Terms, class Model>
grid::GridPlan plan_on_grid(const Terms& contract, const Model& model, const AnyGrid& method, Wanted wanted,
                            grid::ExtraTerms terms = {}) {
  if constexpr (std::same_as<Terms, StructuredTerms>) {
    if (contract.cap) terms.add<grid::CapTerm>();
  }
  if constexpr (std::same_as<Terms, OptionTerms>) {
    if (contract.has_window()) terms.add<grid::WindowTerm>();
  }
  // A mesh whose size the caller chose is the same whatever is read from it.
  const equations::Purpose purpose{has_fixed_size(method) ? Wanted::solution : wanted, method.moves,
                                   has_fixed_size(method), wanted};
  return {equation_of(contract, model, purpose), method, terms, wanted};
}

/// A model of one state without jumps, whose equation is linear.
template <class Model>
concept IsDiffusive = HasLaw<Model, Lognormal, LocalLaw, Escrow> || OneOf<Model, Diffusion, NormalModel>;

template <IsOnOneState Terms, IsDiffusive Model>
grid::GridPlan plan(const Terms& contract, const Model& model, const AnyGrid& method, Wanted wanted) {
  return plan_on_grid(contract, model, method, wanted);
}

inline constexpr std::string_view perpetual_needs_black_scholes =
    "perpetual exercise needs a call or put under Black-Scholes, without dividends or curves";

inline std::string_view why_unsupported(const OptionTerms& contract, const SpotModel<Lognormal>& model,
                                        const AnyGrid& method) {
  const bool is_perpetual = contract.style() == Style::perpetual;
  // Half the variance is a drift too, and the mesh goes only so far to allow for it.
  if (method.moves && !has_fixed_size(method) && !is_perpetual &&
      integral_of_square(model.vol, contract.expiry()) / 2 > pde::max_log_range)
    return "vol times the root of expiry is above 7, which moves the mesh of the heat equation off the spot";
  if (method.moves && contract.has_barrier() && contract.barrier.fixings == 0)
    return "a continuous barrier needs a mesh that stands still, which that of the heat equation does not";
  if (!is_perpetual) return {};
  const double side = contract.payoff.vanilla_side();
  if (side == 0 || !is_constant(model, contract.expiry())) return perpetual_needs_black_scholes;
  const bool settles = (side > 0 ? model.yield : model.rate)(0) > 0 && model.vol(0) > 0 && model.spot > 0;
  return settles ? "" : "perpetual exercise on a grid needs a positive spot, vol and rate (for a call, yield)";
}

template <OneOf<SpotModel<LocalLaw>, SpotModel<Escrow>, Diffusion, NormalModel> Model>
std::string_view why_unsupported(const OptionTerms& contract, const Model& /*model*/, const AnyGrid& /*method*/) {
  return contract.style() == Style::perpetual ? perpetual_needs_black_scholes : "";
}

}  // namespace freebound::FREEBOUND_DETAIL
