#pragma once

// Which method prices which contract under which model. From this table follow which calls compile, which rows are
// `unsupported` and why, what Auto tries, what freebound::compiled holds, and the table in docs/methods.md.
//
// The rules speak of features (detail/core/features.hpp), and name no model, so a new model needs no new row. A method
// applies if one of its `takes` rows does, and none of its `refuses` rows. It may still decline numbers that are too
// extreme for it, or a payoff on several assets that it cannot reduce, through a `why_out_of_range` beside its own
// code. Terms that no method takes, such as a perpetual barrier, are refused when the contract is checked.

#include <array>
#include <concepts>
#include <cstddef>
#include <string_view>
#include <type_traits>

#include "freebound/detail/problem/inner_methods.hpp"
#include "freebound/detail/problem/problem_features.hpp"
#include "freebound/detail/problem/rule.hpp"
#include "freebound/methods/auto.hpp"
#include "freebound/methods/formula.hpp"
#include "freebound/methods/free_boundary.hpp"
#include "freebound/methods/grid.hpp"
#include "freebound/methods/grid_nd.hpp"
#include "freebound/methods/trees.hpp"

namespace freebound::FREEBOUND_DETAIL {

namespace feature {

inline constexpr std::string_view perpetual_needs_black_scholes =
    "perpetual exercise needs a call or put under Black-Scholes, without dividends or curves";
inline constexpr std::string_view follows_one_boundary =
    "this method follows the exercise boundary of an American call or put";
inline constexpr std::string_view takes_only_calls_and_puts =
    "the integral equation takes only a plain call or put with an expiry";
inline constexpr std::string_view geometric_takes_no_cash =
    "a geometric mean takes dividends only as a share of the spot, below 100%";
inline constexpr std::string_view greeks_need_grid = "the Greeks on several assets come from the grid";
inline constexpr std::string_view dead_asset_has_no_greeks =
    "an asset whose spot or vol is zero has a price here, but no Greeks";
inline constexpr std::string_view knock_in_by_parity = "knock is in, which under this model needs European exercise";
inline constexpr std::string_view state_is_not_spot =
    "an Asian or lookback is not solved in the spot, so its grid takes no domain, nodes or textbook";
inline constexpr std::string_view cash_needs_default_grid =
    "with cash dividends, an Asian or lookback takes only the default grid, and no fixed size";

inline constexpr std::string_view lookback_needs_fixings =
    "a lookback needs fixings or fixing_times under any model but Black-Scholes";

inline constexpr MethodRule geometric_with_total =
    refuses("a geometric mean takes no dividend of the whole spot").when(geometric_mean | total_dividend);
inline constexpr MethodRule geometric_on_a_grid =
    refuses("this geometric mean is priced by its formula alone").when(geometric_mean).unless(path_variable);
inline constexpr MethodRule geometric_below_zero =
    refuses("a geometric mean needs a state that is never negative").when(geometric_mean | signed_state);
inline constexpr MethodRule lookback_between_dates =
    refuses(lookback_needs_fixings).when(lookback | path_variable).unless(fixings);
inline constexpr MethodRule path_on_own_mesh =
    refuses("with a path variable the grid takes no domain, nodes, textbook or condition on an edge")
        .when(path_variable)
        .when_any(own_ends | own_nodes | own_edges);

/// The contracts that every model's equation takes, and those among them that may have a path variable.
inline constexpr Features with_path = path_structured | asian | lookback | forward_start;
inline constexpr Features on_first_state = option | structured | with_path;

inline constexpr std::array formula_rules{
    takes(option).when(european_formula),
    takes(asian | lookback).when(black_scholes),
    takes(basket),
    refuses("a callable payoff has no formula").when(callable).at_compile_time(),
    refuses("a compound option has no formula here").when(compound),
    refuses("an arithmetic mean has no formula").when(asian).unless(geometric_mean),
    refuses(geometric_takes_no_cash).when(asian).when_any(cash_dividends | total_dividend),
    refuses("a lookback has a formula only with European exercise and without fixings")
        .when(lookback)
        .when_any(american | fixings),
    refuses("a lookback has no formula with dividends or curves").when(lookback | curves_or_dividends),
    refuses(greeks_need_grid).when(basket | greeks),
    refuses("under this model only a plain European option has a formula")
        .when_any(american | bermudan | perpetual | barrier)
        .unless(black_scholes),
    refuses("Bermudan exercise has no formula").when(bermudan).at_compile_time(),
    refuses("American exercise has a formula only for digitals").when(american).unless(digital).at_compile_time(),
    refuses("with dividends or curves, only plain European options have a formula")
        .when(curves_or_dividends)
        .when_any(american | perpetual | barrier),
    refuses("a barrier has a formula only with European exercise, and without fixings or a window")
        .when(barrier)
        .when_any(american | fixings | window),
    refuses("perpetual exercise has a formula only for calls and puts").when(perpetual).unless(vanilla),
    refuses("rate_rho is not 0, and then there is no formula").when(correlated_rate),
    refuses("cash dividends have no formula").when(cash_dividends).unless(escrowed),
    refuses("a dividend of the whole spot has no formula").when(total_dividend),
};

inline constexpr std::array sparse_quadrature_rules{
    takes(basket).when(many_assets),
    refuses("the quadrature takes only a European basket").when_any(american | bermudan),
};

inline constexpr std::array quadrature_rules{
    takes(basket).unless(many_assets),
    refuses("the quadrature gives only the price of a European basket")
        .when_any(american | bermudan | callable | greeks),
};

inline constexpr std::array integral_rules{
    takes(option).when(black_scholes),
    takes(basket),
    refuses(greeks_need_grid).when(basket | greeks),
    refuses(follows_one_boundary).unless(american).at_compile_time(),
    refuses(follows_one_boundary).unless(vanilla).at_compile_time(),
    refuses("the integral equation takes no barrier").when(barrier),
    refuses("this method takes no dividends and no curves").when(curves_or_dividends),
};

inline constexpr std::array dated_integral_rules{
    takes(option).when(black_scholes),
    refuses(takes_only_calls_and_puts).unless(vanilla).at_compile_time(),
    refuses(takes_only_calls_and_puts).when_any(perpetual | basket).at_compile_time(),
    refuses(takes_only_calls_and_puts).when_any(barrier | compound),
};

inline constexpr std::string_view only_fixings =
    "quadrature between dates takes only a European barrier with fixings, on a built-in payoff";

inline constexpr std::array fixing_rules{
    takes(option).when(black_scholes),
    refuses(only_fixings).unless(european),
    refuses(only_fixings).unless(fixings),
    refuses(only_fixings).when_any(callable | compound | window | total_dividend),
};

inline constexpr std::string_view only_bounded =
    "early exercise is bounded only for the price of a plain American call or put, without dividends or curves";

inline constexpr std::array held_rules{
    takes(option).when(european_formula | jumps),
    takes(option).when(european_formula | stochastic_variance | two_states),
    refuses(only_bounded).unless(american),
    refuses(only_bounded).unless(vanilla),
    refuses(only_bounded).when_any(barrier | compound | curves_or_dividends | greeks),
};

inline constexpr std::array front_rules{
    takes(option).when(one_state).unless(signed_state | nonlinear | jumps | split),
    takes(option).when(one_state | jumps | stable_steps),
    // Where the variance switches with gamma, an undamped oscillation would choose the wrong one.
    takes(option).when(one_state | nonlinear | damped_steps),
    takes(option).when(two_states).unless(fixed_front | unsplit | several_assets | own_factors),
    refuses(follows_one_boundary).unless(american).at_compile_time(),
    refuses(follows_one_boundary).unless(vanilla).at_compile_time(),
    refuses("front fixing takes no barrier, though front tracking does").when(barrier | fixed_front),
    refuses("knock is in, and a knock-in has no exercise boundary until it has become the plain option").when(knock_in),
    refuses("front tracking takes a barrier that is watched always or on dates, but not in a window").when(window),
};

inline constexpr std::array tree_rules{
    takes(option).when(black_scholes),
    refuses("a tree takes no barrier, compound option or perpetual exercise").when_any(barrier | compound | perpetual),
};

inline constexpr std::array grid_rules{
    takes(option | structured).when(black_scholes),
    // A mesh that moves needs a drift that is the same at every node.
    takes(on_first_state).when(one_state).unless(jumps | nonlinear | moving_mesh),
    // The jumps' convolution needs even steps in ln S.
    takes(on_first_state).when(one_state | jumps | log_mesh | stable_steps),
    takes(on_first_state).when(one_state | nonlinear | monotone_steps).unless(moving_mesh | mass_matrix),
    refuses(perpetual_needs_black_scholes).when(perpetual).unless(black_scholes),
    refuses(perpetual_needs_black_scholes).when(perpetual).unless(vanilla),
    refuses(perpetual_needs_black_scholes).when(perpetual | curves_or_dividends),
    refuses(knock_in_by_parity).when(knock_in | jumps).unless(european),
    refuses("knock is in, which does not go with a volatility that depends on gamma").when(knock_in | nonlinear),
    refuses("a continuous barrier needs a mesh that stands still, which that of the heat equation does not")
        .when(barrier | moving_mesh)
        .unless(fixings),
    geometric_with_total,
    geometric_on_a_grid,
    geometric_below_zero,
    lookback_between_dates,
    path_on_own_mesh,
    refuses(cash_needs_default_grid).when(cash_dividends).when_any(asian | lookback).unless(path_variable),
    refuses(state_is_not_spot).when(asian).when_any(own_ends | own_nodes),
    refuses(state_is_not_spot).when(lookback).when_any(own_ends | own_nodes),
    refuses("domain, nodes and textbook need a spot that is never negative; fd::Stepper takes any other state")
        .when(signed_state)
        .when_any(own_ends | own_nodes),
    refuses("under jumps the grid must place its own nodes, so it takes neither nodes nor textbook")
        .when(jumps | own_nodes),
    refuses("perpetual exercise has no expiry, so the grid takes neither times nor textbook")
        .when(perpetual | own_times),
};

inline constexpr std::string_view only_cash_needs_spot = "only cash dividends need the spot as a second state";

inline constexpr std::array second_state_rules{
    takes(asian | lookback).when(black_scholes),
    geometric_with_total,
    path_on_own_mesh,
    geometric_on_a_grid,
    refuses(only_cash_needs_spot).unless(cash_dividends),
    refuses(only_cash_needs_spot).when(path_variable),
};

inline constexpr std::array grid_nd_rules{
    takes(option | structured).when(two_states).unless(several_assets),
    takes(option | structured).when(three_states).unless(several_assets | unsplit),
    takes(with_path).unless(one_state | several_assets | unsplit),
    takes(basket).when(two_states),
    takes(basket).unless(unsplit),
    takes(joint_structured).unless(unsplit),
    takes(two_state_structured).when(own_factors),
    refuses(perpetual_needs_black_scholes).when(perpetual),
    geometric_with_total,
    geometric_below_zero,
    lookback_between_dates,
    path_on_own_mesh,
    refuses("on several assets, a Structured contract or a surface takes no domain, nodes or condition on an edge")
        .when(joint_structured)
        .when_any(own_ends | own_nodes | own_edges),
    refuses("on four or more assets the grid is sparse, and takes no size, domain or nodes")
        .when(many_assets)
        .when_any(fixed_size | own_ends | own_edges),
    refuses("an unsplit scheme takes no jumps").when(jumps | unsplit),
    refuses("a barrier's window does not go with Bates's model").when(jumps | window),
    refuses(knock_in_by_parity).when(knock_in).unless(european),
    refuses("knock is in, which is priced as the difference of two options, so no one condition fits an edge")
        .when(knock_in | own_edges),
    refuses("under jumps the mesh is in ln S, so axes[0] takes no nodes, and no domain that starts at 0")
        .when(jumps | own_ends)
        .unless(log_mesh),
    refuses("jumps pass over the edges of axes[0], so a condition on those edges does not settle the value")
        .when(jumps | own_spot_edges),
};

inline constexpr std::array tiny_vol_rules{
    takes(option).when(tiny_vol_limit),
    refuses("the vol cannot be taken as zero").when_any(callable | perpetual),
};

}  // namespace feature

/// A method's rows of the table. A type that is no method, or has a policy in the wrong place, has none.
template <class Method>
inline constexpr MethodRules rules_of{};

template <>
inline constexpr MethodRules rules_of<Formula> = feature::formula_rules;
template <>
inline constexpr MethodRules rules_of<BasketQuadrature> = feature::quadrature_rules;
template <>
inline constexpr MethodRules rules_of<SparseQuadrature> = feature::sparse_quadrature_rules;
template <>
inline constexpr MethodRules rules_of<Integral> = feature::integral_rules;
template <>
inline constexpr MethodRules rules_of<DatedIntegral> = feature::dated_integral_rules;
template <>
inline constexpr MethodRules rules_of<FixingQuadrature> = feature::fixing_rules;
template <>
inline constexpr MethodRules rules_of<HeldToExpiry> = feature::held_rules;
template <>
inline constexpr MethodRules rules_of<FrontFixing> = feature::front_rules;
template <Tracking Method>
inline constexpr MethodRules rules_of<Method> = feature::front_rules;
template <BinomialLattice Lattice>
inline constexpr MethodRules rules_of<Binomial<Lattice>> = feature::tree_rules;
template <OneOf<AnyBinomial, Trinomial> Tree>
inline constexpr MethodRules rules_of<Tree> = feature::tree_rules;
template <TimeScheme S, ExerciseSolver E, BoundaryCondition B, Coordinates C, SpaceScheme D>
inline constexpr MethodRules rules_of<Grid<S, E, B, C, D>> = feature::grid_rules;
template <>
inline constexpr MethodRules rules_of<SpotAsSecondState> = feature::second_state_rules;
template <class Scheme>
requires(!is_malformed<GridNd<Scheme>>) inline constexpr MethodRules rules_of<GridNd<Scheme>> = feature::grid_nd_rules;
template <std::derived_from<AnyGridNd> Method>
inline constexpr MethodRules rules_of<Method> = feature::grid_nd_rules;
template <>
inline constexpr MethodRules rules_of<TinyVol> = feature::tiny_vol_rules;

/// The grid that Auto falls back on, and that `solve` takes when none is named.
template <class Model>
using UsualGrid = std::conditional_t<(dimensions<Model> > 1), GridNd<>,
                                     std::conditional_t<Has<Model, feature::nonlinear>, Grid<Implicit>, Grid<>>>;

/// A basket needs a model of just as many assets, under any method.
template <class Terms, class Model>
inline constexpr bool has_its_assets = true;
template <std::size_t N, class Model>
inline constexpr bool has_its_assets<BasketTerms<N>, Model> = std::same_as<Model, BasketModel<N>>;
template <std::size_t N, class Model>
inline constexpr bool has_its_assets<JointTerms<N>, Model> = OneOf<Model, BasketModel<N>, LocalAssets<N>>;

/// Whether the table offers a method for these canonical forms of a contract and a model.
template <class Method, class Terms, class Model>
inline constexpr bool has_plan = has_its_assets<Terms, Model>&& is_offered(rules_of<Method>, features_of<Method> |
                                                                                                 features_of<Terms> |
                                                                                                 features_of<Model>);
template <class Terms, class Model>
inline constexpr bool has_plan<Auto, Terms, Model> = has_plan<UsualGrid<Model>, Terms, Model>;

}  // namespace freebound::FREEBOUND_DETAIL
