#pragma once

// Which method prices what: the table in docs/methods.md, as far as types settle it.

#include <concepts>
#include <cstddef>
#include <type_traits>

#include "freebound/contracts/barrier.hpp"
#include "freebound/detail/problem/problem.hpp"
#include "freebound/methods/formula.hpp"
#include "freebound/methods/free_boundary.hpp"
#include "freebound/methods/grid.hpp"
#include "freebound/methods/grid_nd.hpp"
#include "freebound/methods/trees.hpp"

namespace freebound {

/// The fastest method that applies, falling back on the next if it cannot meet the tolerance.
struct Auto {};

inline namespace FREEBOUND_TARGET {
namespace detail {

template <>
inline constexpr std::string_view method_name<Auto> = "auto";

struct AsianTerms;
struct DatedIntegral;
struct Escrow;
struct LookbackTerms;
struct NormalModel;
struct RandomRate;
struct RandomRateAndVariance;
struct SabrLaw;
struct LocalLaw;
struct NormalJumps;
struct TemperedLaw;
struct VarianceBySign;
struct StochasticVariance;

template <class Model, class... Laws>
concept HasLaw = (std::same_as<Model, SpotModel<Laws>> || ...);

template <class Terms>
concept IsOnOneState = OneOf<Terms, OptionTerms, StructuredTerms>;

template <class Terms, class Model>
concept IsPlainPair = std::same_as<Terms, OptionTerms> && HasLaw<Model, Lognormal>;

template <class Terms, class Model>
concept IsPathPair = OneOf<Terms, AsianTerms, LookbackTerms> && HasLaw<Model, Lognormal>;

template <class Terms, class Model>
inline constexpr bool is_basket_pair = false;
template <std::size_t N>
inline constexpr bool is_basket_pair<BasketTerms<N>, BasketModel<N>> = true;

/// By the canonical forms of the contract and the model.
template <class Method, class Terms, class Model>
inline constexpr bool has_plan = false;

template <class Terms, class Model>
inline constexpr bool has_plan<Formula, Terms, Model> =
    (std::same_as<Terms, OptionTerms> && (HasLaw<Model, Lognormal, Escrow, NormalJumps, TemperedLaw, StochasticVariance,
                                                 RandomRate, RandomRateAndVariance> ||
                                          std::same_as<Model, NormalModel>)) ||
    IsPathPair<Terms, Model> || is_basket_pair<Terms, Model>;

template <class Terms, class Model>
inline constexpr bool has_plan<BasketQuadrature, Terms, Model> = is_basket_pair<Terms, Model>;

template <class Terms, class Model>
inline constexpr bool has_plan<Integral, Terms, Model> = IsPlainPair<Terms, Model> || is_basket_pair<Terms, Model>;

template <class Terms, class Model>
inline constexpr bool has_plan<FrontFixing, Terms, Model> =
    std::same_as<Terms, OptionTerms>&& HasLaw<Model, Lognormal, LocalLaw, Escrow>;

template <class Terms, class Model>
inline constexpr bool has_plan<FrontTracking, Terms, Model> = std::same_as<Terms, OptionTerms>&&
    HasLaw<Model, Lognormal, LocalLaw, Escrow, NormalJumps, TemperedLaw, StochasticVariance>;

template <OneOf<DatedIntegral, Trinomial> Method, class Terms, class Model>
inline constexpr bool has_plan<Method, Terms, Model> = IsPlainPair<Terms, Model>;

template <BinomialLattice Lattice, class Terms, class Model>
inline constexpr bool has_plan<Binomial<Lattice>, Terms, Model> = IsPlainPair<Terms, Model>;

template <class Scheme, class Frame, class Space, class Model>
consteval bool grid_suits() {
  // The convolution needs even steps in ln S, and a scheme that is stable at any step.
  if (HasLaw<Model, NormalJumps, TemperedLaw>)
    return std::same_as<Frame, LogSpot> && (Damping<Scheme> || Scheme::order == 2);
  if (HasLaw<Model, VarianceBySign>) return Monotone<Scheme> && !Frame::moves && !Space::has_mass;
  // A mesh that moves needs a drift that is the same at every node.
  if (HasLaw<Model, LocalLaw, Escrow> || OneOf<Model, Diffusion, NormalModel>) return !Frame::moves;
  return HasLaw<Model, Lognormal>;
}

template <TimeScheme Scheme, ExerciseSolver Solver, BoundaryCondition Boundary, Coordinates Frame, SpaceScheme Space,
          class Terms, class Model>
inline constexpr bool has_plan<Grid<Scheme, Solver, Boundary, Frame, Space>, Terms, Model> =
    (IsOnOneState<Terms> && grid_suits<Scheme, Frame, Space, Model>()) || (IsPathPair<Terms, Model> && !Frame::moves);

template <class Scheme, class Terms, class Model>
inline constexpr bool has_plan<GridNd<Scheme>, Terms, Model> =
    (SplittingScheme<Scheme> || (TimeScheme<Scheme> && dimensions<Model> == 2)) &&
    ((IsOnOneState<Terms> && HasLaw<Model, StochasticVariance, SabrLaw, RandomRate, RandomRateAndVariance>) ||
     is_basket_pair<Terms, Model> ||
     (std::same_as<Model, TwoFactor> && (IsOnOneState<Terms> || std::same_as<Terms, TwoFactorStructured>)));

/// The grid that Auto falls back on, and that `solve` takes when none is named.
template <class Model>
using UsualGrid = std::conditional_t<(dimensions<Model> > 1), GridNd<>,
                                     std::conditional_t<HasLaw<Model, VarianceBySign>, Grid<Implicit>, Grid<>>>;

template <class Terms, class Model>
inline constexpr bool has_plan<Auto, Terms, Model> = has_plan<UsualGrid<Model>, Terms, Model>;

template <class Contract>
inline constexpr bool has_builtin_payoff = true;
template <class P, class E>
inline constexpr bool has_builtin_payoff<Option<P, E>> = BuiltinPayoff<P> || is_rainbow<P>;
template <class O>
inline constexpr bool has_builtin_payoff<Barrier<O>> = has_builtin_payoff<O>;

template <class Method>
concept FollowsBoundary = OneOf<Method, Integral, FrontFixing, FrontTracking>;

/// False where the contract's own type rules the method out, so that the mistake fails to compile.
template <class Method, class Contract>
inline constexpr bool may_suit =
    has_builtin_payoff<Contract> || !(std::same_as<Method, Formula> || FollowsBoundary<Method>);
template <class P>
inline constexpr bool may_suit<Formula, Option<P, Bermudan>> = false;
template <class P>
inline constexpr bool may_suit<Formula, Option<P, American>> =
    OneOf<P, DigitalCall, DigitalPut, AssetCall, AssetPut, AnyPayoff>;
template <FollowsBoundary Method, class P, class E>
inline constexpr bool may_suit<Method, Option<P, E>> =
    OneOf<E, American, AnyExercise>
        ? OneOf<P, Call, Put, AnyPayoff> || is_rainbow<P>
        : std::same_as<Method, Integral>&& OneOf<P, Call, Put, AnyPayoff> && !std::same_as<E, Perpetual>;

/// Whether a method, in either form, gives a whole solution.
template <class Method, class Terms, class Model>
inline constexpr bool has_solution = method_name<Method> != method_name<Auto> && !std::same_as<Method, Formula> &&
                                     (dimensions<Model> == 1 ? IsOnOneState<Terms> : !std::same_as<Method, Integral>);

}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// Whether `price(contract, model, method)` compiles. Where it also depends on values, such as a run-time exercise
/// style, the call reports Status::unsupported.
template <class Contract, class Model, class Method = Auto>
concept Priceable =
    detail::HasCanonicalForm<Contract> && detail::HasCanonicalForm<Model> && detail::may_suit<Method, Contract> &&
    detail::has_plan<Method, detail::TermsOf<Contract, Model>, detail::Canonical<Model>>;

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Stops a call that makes no sense with one sentence. Returns whether the call may be compiled.
template <class Contract, class Model, class Method>
consteval bool makes_sense() {
  static_assert(HasCanonicalForm<Contract>,
                "freebound: the first argument must be a contract, such as Option{Put{100.0}, American{1.0}}.");
  static_assert(HasCanonicalForm<Model>, "freebound: the second argument must be a model, such as BlackScholes.");
  static_assert(IsMethod<Method>, "freebound: the third argument must be a method, such as Grid<>, or a Tolerance.");
  constexpr bool applies = Priceable<Contract, Model, Method>;
  static_assert(
      applies || is_malformed<Method> || !(HasCanonicalForm<Contract> && HasCanonicalForm<Model> && IsMethod<Method>),
      "freebound: this method cannot price this contract under this model; docs/methods.md lists what goes "
      "together.");
  return applies;
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
