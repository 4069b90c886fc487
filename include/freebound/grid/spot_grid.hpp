#pragma once

// Joins claims on one spot to the grid.

#include <memory>
#include <string_view>

#include "freebound/formulas/parity.hpp"
#include "freebound/grid/grid_plan.hpp"
#include "freebound/grid/problems/spot_problem.hpp"

namespace freebound::detail {

/// Whether a grid's policies can carry a law. The heat transform needs a drift that is the same at every node.
template <class Method, class Law>
inline constexpr bool grid_suits_law = std::same_as<Law, Lognormal> ||
                                       (LocalLaw<Law> && !Policies<Method>::Frame::moves);

template <class Form, class Law, GridMethod Method>
requires grid_suits_law<Method, Law> std::string_view objection(const Claim<Form>& claim, const Dynamics<Law>& model,
                                                                const Method& method) {
  // Half the variance is a drift too, and the mesh reaches only so far to allow for it.
  if (Policies<Method>::Frame::moves && !is_sized(method) && claim.style() != Style::perpetual &&
      integral_of_square(model.vol, claim.expiry()) / 2 > max_reach) {
    return "vol times the root of expiry is above 7, which moves the mesh of the heat equation off the spot";
  }
  if (Policies<Method>::Frame::moves && claim.is_watched_always()) {
    return "a continuous barrier needs a mesh that stands still, which that of the heat equation does not";
  }
  if constexpr (requires { law_objection(claim, model); }) {
    if (claim.style() != Style::perpetual) return law_objection(claim, model);
  }
  if (claim.style() != Style::perpetual) return {};
  const double side = vanilla_side(claim.payoff);
  const bool settles = (side > 0 ? model.yield : model.rate)(0) > 0 && model.vol(0) > 0 && model.spot > 0;
  if (!std::same_as<Law, Lognormal> || side == 0 || !is_constant(model, claim.expiry())) {
    return "perpetual exercise needs a call or put under Black-Scholes, without dividends or curves";
  }
  return settles ? "" : "perpetual exercise on a grid needs a positive spot, vol and rate (for a call, yield)";
}

template <class Form, class Law, GridMethod Method>
requires grid_suits_law<Method, Law>
auto plan(const Claim<Form>& claim, const Dynamics<Law>& model, const Method& method, Wanted wanted) {
  using Direct = GridPlan<SpotProblem<Form, Law>, Method>;
  if constexpr (std::same_as<typename TermOf<Law>::Type, NoTerm>) {
    Direct result({claim, model}, method, wanted);
    if (claim.knocks_in()) {
      const auto option = std::make_shared<Claim<Form>>(claim.without_barrier());
      option->barrier.fixings =
          claim.barrier.fixings;  // nothing happens to it then, but it must stop at the same dates
      result.become_on_knock_in(option, {*option, model});
    }
    return result;
  } else {
    return WithKnockIn<Direct, Form>(claim, [&](const Claim<Form>& part) {
      return Direct({part, model}, method, wanted);
    });
  }
}

}  // namespace freebound::detail
