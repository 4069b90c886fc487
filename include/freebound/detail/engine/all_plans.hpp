#pragma once

// The plans for jumps, nonlinear models, Asians, lookbacks and several dimensions.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>

#include "freebound/detail/analytic/basket.hpp"
#include "freebound/detail/analytic/multi_asset.hpp"
#include "freebound/detail/engine/knock_in_parity.hpp"
#include "freebound/detail/engine/one_asset_plans.hpp"
#include "freebound/detail/equations/contracts/asian.hpp"
#include "freebound/detail/equations/contracts/cash_dividends.hpp"
#include "freebound/detail/equations/contracts/lookback.hpp"
#include "freebound/detail/equations/models/assets.hpp"
#include "freebound/detail/equations/models/heston.hpp"
#include "freebound/detail/equations/models/nonlinear.hpp"
#include "freebound/detail/equations/models/sabr.hpp"
#include "freebound/detail/equations/models/two_factor.hpp"
#include "freebound/detail/fronts/front_jumps.hpp"
#include "freebound/detail/grids/line/terms/control_term.hpp"
#include "freebound/detail/grids/line/terms/jump_term.hpp"
#include "freebound/detail/grids/splitting/plan_nd.hpp"
#include "freebound/detail/known_path/asian_and_lookback.hpp"
#include "freebound/detail/known_path/basket.hpp"

namespace freebound::FREEBOUND_DETAIL {

// ---- Jumps

template <JumpLaw Law>
std::string_view why_too_heavy(const Law& law) {
  constexpr double least_up_rate = 1.1;
  constexpr double least_down_rate = 0.1;
  const TailRates rates = tail_rates(law);
  return rates.up < least_up_rate || rates.down < least_down_rate
             ? "the jumps' tails are too heavy for a grid: the upward rate must be 1.1 or more, the downward 0.1"
             : "";
}

template <JumpLaw Law>
std::string_view why_unsupported(const OptionTerms& contract, const SpotModel<Law>& model, const AnyGrid& /*method*/) {
  if (contract.style() == Style::perpetual) return perpetual_needs_black_scholes;
  return why_too_heavy(model.law).empty() ? why_no_parity(contract) : why_too_heavy(model.law);
}

template <IsOnOneState Terms, JumpLaw Law>
KnockInParity<grid::GridPlan> plan(const Terms& contract, const SpotModel<Law>& model, const AnyGrid& method,
                                   Wanted wanted) {
  grid::ExtraTerms terms;
  terms.add<grid::JumpTerm<Convolution<Deferred<double, Law>>>>();
  return {contract, [&](const Terms& part) { return plan_on_grid(part, model, method, wanted, terms); }};
}

template <JumpLaw Law>
MarchPlan plan(const OptionTerms& contract, const SpotModel<Law>& model, const FrontTracking& method, Wanted wanted) {
  if (const std::string_view reason = why_too_heavy(model.law); !reason.empty()) unsupported(reason);
  return march_plan(contract, model, method, wanted, &NonlocalBy<Convolution<Deferred<double, Law>>>::make);
}

// ---- A variance that depends on gamma

inline std::string_view why_unsupported(const OptionTerms& contract, const SpotModel<VarianceBySign>& model,
                                        const AnyGrid& /*method*/) {
  if (contract.style() == Style::perpetual) return perpetual_needs_black_scholes;
  if (contract.knocks_in()) return "knock is in, which does not go with a volatility that depends on gamma";
  const bool is_ill_posed =
      !equations::is_convex(contract, model) &&
      is_ever(model.vol, contract.expiry(), [&](double vol) { return model.law.where_concave(vol) < 0; });
  return is_ill_posed ? "cost makes Leland's number exceed 1, so the variance is negative unless the option is a plain "
                        "call, or a plain put without cash dividends"
                      : "";
}

template <IsOnOneState Terms>
grid::GridPlan plan(const Terms& contract, const SpotModel<VarianceBySign>& model, const AnyGrid& method,
                    Wanted wanted) {
  grid::ExtraTerms terms;
  terms.add<grid::ControlTerm>();
  return plan_on_grid(contract, model, method, wanted, terms);
}

// ---- Asians and lookbacks

/// Cash dividends need a second state, and nothing else has a use for one.
template <OneOf<AsianTerms, LookbackTerms> Terms, OneOf<AnyGrid, AnySplitting> Method>
std::string_view why_unsupported(const Terms& contract, const SpotModel<Lognormal>& model, const Method& /*method*/) {
  constexpr double widest = 100;
  const double horizon = contract.horizon();
  if constexpr (std::same_as<Terms, AsianTerms>) {
    if (contract.mean == Mean::geometric)
      return has_lognormal_end(model, horizon) ? "a geometric mean is priced by its formula alone"
                                               : geometric_takes_no_cash;
  }
  if (equations::with_drift(model, horizon, 0, 0, 0).drift > widest)
    return "the rate, yield or expiry takes the forward too far from the spot for a grid";
  return (cash_until(model, horizon) > 0) == std::same_as<Method, AnySplitting>
             ? ""
             : "with cash dividends, an Asian or lookback takes only the default grid, and no fixed size";
}

template <OneOf<AsianTerms, LookbackTerms> Terms>
grid::GridPlan plan(const Terms& contract, const SpotModel<Lognormal>& model, const AnyGrid& method, Wanted wanted) {
  return plan_on_grid(contract, model, method, wanted);
}

// ---- Two and three dimensions

template <class Terms, class Model, std::derived_from<AnyGridNd> Method>
auto plan(const Terms& contract, const Model& model, const Method& method, Wanted wanted) {
  using Direct = splitting::PlanNd<decltype(equation_nd_of(contract, model, equations::Purpose{}))::dimensions, Method>;
  const auto direct = [&](const Terms& part) {
    return Direct(
        equation_nd_of(part, model, equations::Purpose{wanted, false, method.space_steps || method.time_steps, wanted}),
        method, wanted);
  };
  if constexpr (std::same_as<Terms, OptionTerms>)
    return KnockInParity<Direct>(contract, direct);
  else
    return direct(contract);
}

template <class Law, std::derived_from<AnyGridNd> Method>
std::string_view why_unsupported(const OptionTerms& contract, [[maybe_unused]] const SpotModel<Law>& model,
                                 const Method& /*method*/) {
  if (contract.style() == Style::perpetual) return perpetual_needs_black_scholes;
  if constexpr (std::derived_from<Law, StochasticVariance>) {
    const bool has_jumps = !model.law.jumps.adds_no_randomness();
    if (has_jumps && std::same_as<Method, AnyUnsplit>) return "an unsplit scheme takes no jumps";
    if (has_jumps && contract.has_window()) return "a barrier's window does not go with Bates's model";
  }
  return why_no_parity(contract);
}

/// The front is a curve, with a marker on each line along the spot.
template <std::same_as<StochasticVariance> Law>
splitting::PlanNd<2, AnySplitting> plan(const OptionTerms& contract, const SpotModel<Law>& model,
                                        const FrontTracking& method, Wanted wanted) {
  pde::EquationNd<2> equation =
      equation_nd_of(contract, model, equations::Purpose{wanted, false, has_fixed_size(method), wanted});
  if (equation.region == pde::Region::anywhere) unsupported(two_boundaries);
  equation.share_of_cells = {0.5};
  static const GridNd<> usual{};
  AnySplitting splitting(usual);
  splitting.space_steps = method.space_steps;
  splitting.time_steps = method.time_steps;
  splitting.threads = 1;
  splitting.tracks_front = true;
  return {std::move(equation), splitting, wanted};
}

inline std::string_view why_unsupported(const OptionTerms& contract, const TwoFactor& /*model*/,
                                        const AnyGridNd& /*method*/) {
  return contract.style() == Style::perpetual ? perpetual_needs_black_scholes : why_no_parity(contract);
}

template <std::size_t N>
std::string_view why_unsupported(const BasketTerms<N>& contract, const BasketModel<N>& model,
                                 const AnyGridNd& /*method*/, Wanted wanted) {
  constexpr double widest_deviation = 4;
  if (*std::max_element(model.vol.begin(), model.vol.end()) * std::sqrt(contract.expiry()) > widest_deviation)
    return "vol times the root of expiry is above 4, which is too wide for a grid in several assets";
  const bool has_dead_asset = *std::min_element(model.spot.begin(), model.spot.end()) == 0 ||
                              *std::min_element(model.vol.begin(), model.vol.end()) == 0;
  return has_dead_asset && wanted != Wanted::value
             ? "an asset whose spot or vol is zero has a price on the grid, but no Greeks"
             : "";
}

// An American option on several assets that reduces to one has that one's boundary.

template <std::size_t N>
std::string_view why_unsupported(const BasketTerms<N>& contract, const BasketModel<N>& model,
                                 const Integral& /*method*/, Wanted wanted) {
  if (wanted != Wanted::value) return greeks_need_grid;
  const std::optional<OneAsset> one = as_one_asset(contract, model);
  return one ? why_not_one_boundary(one->contract, one->model)
             : "on several assets only exchange and geometric options without curves have one boundary to follow";
}

template <std::size_t N>
IntegralPlan plan(const BasketTerms<N>& contract, const BasketModel<N>& model, const Integral& /*method*/,
                  Wanted wanted) {
  const OneAsset one = as_one_asset(contract, model).value();
  return {Reduced(one.contract, one.model), wanted};
}

}  // namespace freebound::FREEBOUND_DETAIL
