#pragma once

#include <optional>
#include <string_view>
#include <type_traits>

#include "freebound/detail/core/method.hpp"
#include "freebound/fd/boundaries/boundaries.hpp"
#include "freebound/fd/coordinates/coordinates.hpp"
#include "freebound/fd/exercise/brennan_schwartz.hpp"
#include "freebound/fd/exercise/penalty.hpp"
#include "freebound/fd/exercise/projection.hpp"
#include "freebound/fd/exercise/psor.hpp"
#include "freebound/fd/schemes/bdf.hpp"
#include "freebound/fd/schemes/theta.hpp"
#include "freebound/fd/space/discretisations.hpp"
#include "freebound/methods/tolerance.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {
template <class Scheme>
using UsualSpace = std::conditional_t<std::same_as<Scheme, TrBdf2>, CompactDifferences, FiniteDifferences>;
}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// The one-dimensional grid, composed from policies. `Grid<>` is the tuned choice; under any other scheme the
/// differences are the textbook's by default.
///
///     price(option, market, Grid<CrankNicolson, Psor>{.space_steps = 400, .time_steps = 200});  // one solve
///     price(option, market, Grid<>{}, Tolerance{1e-4});                                         // refined
///
/// Time steps are shared out among the periods between dates, at least one to each.
template <class Scheme = TrBdf2, class EarlyExercise = BrennanSchwartz, class Boundary = Dirichlet,
          class Coordinates = LogSpot, class Space = detail::UsualSpace<Scheme>>
struct Grid {
  static_assert(TimeScheme<Scheme>, "freebound: Grid's first policy must be a time scheme, such as CrankNicolson.");
  static_assert(ExerciseSolver<EarlyExercise>,
                "freebound: Grid's second policy must be an early-exercise solver, such as Psor.");
  static_assert(BoundaryCondition<Boundary>,
                "freebound: Grid's third policy must be a boundary condition, such as Dirichlet.");
  static_assert(detail::Coordinates<Coordinates>,
                "freebound: Grid's fourth policy must be LogSpot, Spot or HeatTransform.");
  static_assert(detail::SpaceScheme<Space>,
                "freebound: Grid's fifth policy must be FiniteDifferences, CompactDifferences or LinearElements.");

  Steps space_steps{};               ///< 8 to 4,000,000
  Steps time_steps{};                ///< 1 to 100,000,000, with space_steps x time_steps at most 1e11
  std::optional<Spacing> spacing{};  ///< by default stretched, but uniform under HeatTransform
  Scheme scheme{};
  EarlyExercise exercise{};
  Boundary boundary{};
};

inline namespace FREEBOUND_TARGET {
namespace detail {

template <class... Choices>
inline constexpr std::string_view method_name<Grid<Choices...>> = "grid";
template <class S, class E, class B, class C, class D>
inline constexpr bool is_malformed<Grid<S, E, B, C, D>> =
    !(TimeScheme<S> && ExerciseSolver<E> && BoundaryCondition<B> && Coordinates<C> && SpaceScheme<D>);

template <TimeScheme S, ExerciseSolver E, BoundaryCondition B, Coordinates C, SpaceScheme D>
inline constexpr Features features_of<Grid<S, E, B, C, D>> = only_if(std::same_as<C, LogSpot>, feature::log_mesh) |
                                                             only_if(C::moves, feature::moving_mesh) |
                                                             only_if(Damping<S> || S::order == 2,
                                                                     feature::stable_steps) |
                                                             only_if(Monotone<S>, feature::monotone_steps) |
                                                             only_if(D::has_mass, feature::mass_matrix);

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
