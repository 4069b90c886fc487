#pragma once

#include <optional>
#include <string_view>
#include <type_traits>

#include "freebound/core/method.hpp"
#include "freebound/core/tolerance.hpp"
#include "freebound/grid/boundaries/boundaries.hpp"
#include "freebound/grid/coordinates/coordinates.hpp"
#include "freebound/grid/exercise/brennan_schwartz.hpp"
#include "freebound/grid/exercise/penalty.hpp"
#include "freebound/grid/exercise/projection.hpp"
#include "freebound/grid/exercise/psor.hpp"
#include "freebound/grid/schemes/bdf.hpp"
#include "freebound/grid/schemes/theta.hpp"
#include "freebound/grid/space/discretisations.hpp"

namespace freebound {

/// The one-dimensional grid, composed from policies. `Grid<>` is the tuned choice; under any other scheme the
/// differences are the textbook's by default.
///
///     price(option, market, Grid<CrankNicolson, Psor>{.space_steps = 400, .time_steps = 200});  // one solve
///     price(option, market, Grid<>{}, Tolerance{1e-4});                                         // refined
///
/// Time steps are shared out among the periods between dates, at least one to each.
template <class Scheme = TrBdf2, class EarlyExercise = BrennanSchwartz, class Boundary = Dirichlet,
          class Coordinates = LogSpot,
          class Space = std::conditional_t<std::same_as<Scheme, TrBdf2>, CompactDifferences, FiniteDifferences>>
struct Grid {
  static_assert(TimeScheme<Scheme>, "freebound: Grid's first policy must be a time scheme, such as CrankNicolson.");
  static_assert(detail::ExerciseSolver<EarlyExercise>,
                "freebound: Grid's second policy must be an early-exercise solver, such as Psor.");
  static_assert(BoundaryCondition<Boundary>,
                "freebound: Grid's third policy must be a boundary condition, such as Dirichlet.");
  static_assert(detail::Coordinates<Coordinates>,
                "freebound: Grid's fourth policy must be LogSpot, Spot or HeatTransform.");
  static_assert(detail::Discretisation<Space>,
                "freebound: Grid's fifth policy must be FiniteDifferences, CompactDifferences or LinearElements.");

  Steps space_steps{};               ///< 8 to 4,000,000
  Steps time_steps{};                ///< 1 to 100,000,000, with space_steps x time_steps at most 1e11
  std::optional<Spacing> spacing{};  ///< by default stretched, but uniform under HeatTransform
  Scheme scheme{};
  EarlyExercise exercise{};
  Boundary boundary{};
};

namespace detail {

template <class Method>
struct Policies;

template <class S, class E, class B, class C, class D>
struct Policies<Grid<S, E, B, C, D>> {
  using Scheme = S;
  using EarlyExercise = E;
  using Frame = C;
  using Space = D;
};

template <class Method>
concept GridMethod = requires {
  typename Policies<Method>::Scheme;
}
&&TimeScheme<typename Policies<Method>::Scheme>&& ExerciseSolver<typename Policies<Method>::EarlyExercise>&&
    Coordinates<typename Policies<Method>::Frame>&& Discretisation<typename Policies<Method>::Space>&&
        BoundaryCondition<decltype(Method::boundary)>;

template <class... Choices>
inline constexpr std::string_view method_name<Grid<Choices...>> = "grid";
template <class... Choices>
inline constexpr bool is_malformed<Grid<Choices...>> = !GridMethod<Grid<Choices...>>;

}  // namespace detail
}  // namespace freebound
