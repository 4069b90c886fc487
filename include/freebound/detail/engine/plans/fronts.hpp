#pragma once

// Here a model's equation meets front fixing and front tracking, which need an option with one exercise boundary.

#include <concepts>
#include <optional>
#include <string_view>
#include <utility>

#include "freebound/detail/calls/candidates.hpp"
#include "freebound/detail/engine/plans/line.hpp"
#include "freebound/detail/integral/unit_put.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Says why a knock-out's barriers could give it a second exercise boundary, or returns nothing if they cannot.
inline std::string_view why_barriers_add_a_front(const OptionTerms& contract) {
  const BarrierTerms& barrier = contract.barrier;
  const bool is_put = contract.payoff.vanilla_side() < 0;
  const std::optional<double>& where_exercised = is_put ? barrier.lower : barrier.upper;
  const std::optional<double>& where_held = is_put ? barrier.upper : barrier.lower;
  if (where_exercised && barrier.rebate >= contract.payoff(*where_exercised))
    return "the rebate is at least the payoff at a put's lower barrier or a call's upper one, so the holder waits "
           "there, and may have two exercise boundaries";
  if (where_held && contract.payoff(*where_held) > 0)
    return "a put's upper barrier or a call's lower one is in the money, which may give it two exercise boundaries";
  return {};
}

template <class Law, FrontMethod Method>
std::string_view why_out_of_range(const OptionTerms& contract, const SpotModel<Law>& model, const Method& /*method*/) {
  if (const std::string_view reason = why_barriers_add_a_front(contract); !reason.empty()) return reason;
  if (Has<SpotModel<Law>, feature::black_scholes> && is_constant(model, contract.expiry()))
    return why_not_one_boundary(contract, model);
  if (Has<SpotModel<Law>, feature::jumps> && is_ever(model.vol, contract.expiry(), [](double vol) { return vol == 0; }))
    return "smooth pasting needs a diffusion beside the jumps, so a vol above 0";
  if (cash_until(model, contract.expiry()) > 0 && integral_of_positive_part(model.yield, contract.expiry(), -1) > 0)
    return two_boundaries;
  return equation_refusal(contract, model);
}

/// Refuses an equation that may have two exercise boundaries. A knock-out's equation allows for them whatever its
/// barriers, but those that are admitted here leave it no more than the plain option has.
template <class Model>
void expect_one_front(pde::Evolution& equation, const OptionTerms& contract, const Model& model) {
  const bool has_barrier = contract.has_barrier();
  const pde::Region plain =
      has_barrier ? equation_of(contract.without_barrier(), model, equations::Purpose{}).region : equation.region;
  if (plain == pde::Region::anywhere) unsupported(two_boundaries);
  if (has_barrier) equation.region = contract.payoff.vanilla_side() < 0 ? pde::Region::low : pde::Region::high;
}

template <Has<feature::one_state> Model, FrontMethod Method>
Owned<Plan> plan(const OptionTerms& contract, const Model& model, const Method& method, Wanted wanted) {
  const LinearPiece& piece = contract.payoff.pieces().front();
  FrontSettings front{std::same_as<Method, FrontFixing>, piece.side, piece.strike, method.space_steps,
                      method.time_steps};
  if constexpr (std::same_as<Method, AnyTracking>) front.scheme = method.scheme;
  if constexpr (Has<Model, feature::black_scholes>) {
    if (is_constant(model, contract.expiry()) && !contract.has_barrier() && !front.scheme)
      return solve_premium_with_front(contract, model, method, wanted);
  }
  pde::Equation equation = equation_of(
      contract, model,
      equations::Purpose{.covers = Wanted::solution, .has_fixed_size = has_fixed_size(method), .wanted = wanted});
  expect_one_front(equation, contract, model);
  // Only the jumps' FFT is dear to compile, so a nonlinear variance needs no solver of its own.
  constexpr ModelTerm term = term_of<Model> == ModelTerm::jumps ? ModelTerm::jumps : ModelTerm::none;
  return solve_with_front<term>(std::move(equation), front, wanted);
}

/// In two states the front is a curve, with a marker on each line along the spot.
template <Has<feature::two_states> Model>
Owned<Plan> plan(const OptionTerms& contract, const Model& model, const AnyTracking& method, Wanted wanted) {
  pde::EquationNd<2> equation =
      equation_nd_of(contract, model,
                     equations::Purpose{.covers = wanted, .has_fixed_size = has_fixed_size(method), .wanted = wanted});
  expect_one_front(equation, contract, model);
  equation.share_of_cells = {0.5};
  AnySplitting splitting = default_form<GridNd<>, false>();
  splitting.space_steps = method.space_steps;
  splitting.time_steps = method.time_steps;
  splitting.scheme = method.splitting.value_or(splitting.scheme);
  splitting.threads = 1;
  splitting.tracks_front = true;
  return solve_in_several(std::move(equation), splitting, wanted);
}

}  // namespace freebound::FREEBOUND_DETAIL
