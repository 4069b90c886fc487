#pragma once

// Here a model's equation in one state meets the grid. The model's own header in
// detail/equations/models/ builds that equation, and its features say which further term the solver needs.

#include <optional>
#include <string_view>
#include <utility>

#include "freebound/detail/engine/knock_in_parity.hpp"
#include "freebound/detail/engine/solvers/solvers.hpp"
#include "freebound/detail/equations/chain_equation.hpp"
#include "freebound/detail/equations/paths/path_outline.hpp"
#include "freebound/detail/equations/spot_equation.hpp"
#include "freebound/detail/problem/likeness.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class Model>
inline constexpr ModelTerm term_of = Has<Model, feature::jumps>
                                         ? ModelTerm::jumps
                                         : (Has<Model, feature::nonlinear> ? ModelTerm::variance_by_gamma
                                                                           : ModelTerm::none);

/// A model's header in detail/equations/models/ may overload `why_no_equation(contract, model, Purpose)`, to decline
/// numbers for which its equation cannot be solved.
template <class Terms, class Model>
std::string_view equation_refusal([[maybe_unused]] const Terms& contract, [[maybe_unused]] const Model& model) {
  if constexpr (requires { why_no_equation(contract, model, equations::Purpose{}); })
    return why_no_equation(contract, model, equations::Purpose{});
  else
    return {};
}

template <class Terms, class Model>
std::string_view why_out_of_range(const Terms& contract, const Model& model, const AnyGrid& /*method*/) {
  return equation_refusal(contract, model);
}

template <IsOnOneState Terms>
std::string_view why_out_of_range(const Terms& contract, const SpotModel<Lognormal>& model, const AnyGrid& method) {
  if (contract.style() == Style::perpetual) {
    const bool settles =
        (contract.payoff.vanilla_side() > 0 ? model.yield : model.rate)(0) > 0 && model.vol(0) > 0 && model.spot > 0;
    return settles ? "" : "perpetual exercise on a grid needs a positive spot, vol and rate (for a call, yield)";
  }
  // Half the variance is a drift too, and the mesh goes only so far to allow for it.
  const bool leaves_the_spot = method.moves && !has_fixed_size(method) &&
                               integral_of_square(model.vol, contract.expiry()) / 2 > pde::max_log_range;
  return leaves_the_spot
             ? "vol times the root of expiry is above 7, which moves the mesh of the heat equation off the spot"
             : "";
}

/// The spots other than today's at which a model's solution will be read.
template <class Model>
std::optional<Interval> spots_to_read([[maybe_unused]] const Model& model) {
  if constexpr (std::derived_from<Model, SpotMarket>)
    return model.spots;
  else
    return std::nullopt;
}

template <class Terms, class Model>
Owned<Plan> plan(const Terms& contract, const Model& model, const AnyGrid& method, Wanted wanted,
                 std::optional<Interval> starts = {}) {
  method.check_own_mesh();
  // A mesh whose size the caller chose is the same whatever is read from it.
  const equations::Purpose purpose{.covers = has_fixed_size(method) ? Wanted::solution : wanted,
                                   .mesh_moves = method.moves,
                                   .has_fixed_size = has_fixed_size(method),
                                   .wanted = wanted,
                                   .starts = starts ? starts : spots_to_read(model),
                                   .domains = {method.own.ends()},
                                   .ends_give_values = method.is_dirichlet,
                                   .has_own_times = method.own.has_times(),
                                   .is_textbook = method.own.is_textbook};
  constexpr bool has_path = Has<Terms, feature::path_structured>;
  const auto direct = [&](const Terms& part) {
    ContractTerms terms;
    if constexpr (Has<Terms, feature::structured>) terms.has_cap = static_cast<bool>(part.cap);
    if constexpr (has_path) terms.has_cap = static_cast<bool>(part.whole->cap);
    if constexpr (Has<Terms, feature::option>) terms.has_window = part.has_window();
    return solve_on_line<term_of<Model>, has_path>(equation_of(part, model, purpose), method, terms, wanted);
  };
  if constexpr (Has<Model, feature::jumps>)
    return plan_by_parity(contract, direct);
  else
    return direct(contract);
}

/// Returns one plan for calls and puts that share an operator (see detail/problem/likeness.hpp), or null if they are
/// better apart.
template <class Model, class Method>
requires(sharing_of<OptionTerms, Model> == Sharing::one_operator) Owned<SharedPlan> plan_for_chain(
    Span<const OptionTerms* const> contracts, const Model& model, const Method& /*method*/, Wanted wanted) {
  std::optional<pde::ChainEquation> chain = equations::chain_equation_of(contracts, model, wanted);
  return chain ? solve_chain<Method>(std::move(*chain), wanted) : Owned<SharedPlan>();
}

}  // namespace freebound::FREEBOUND_DETAIL
