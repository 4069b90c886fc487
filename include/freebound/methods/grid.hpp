#pragma once

// The settings of the finite-difference method for problems with one state x, whose value solves
//
//     V_t + variance V_xx / 2 + drift V_x - discount V = 0,
//
// with any early exercise and jumps. Its replaceable parts, called policies, are in the folder fd/.

#include <optional>
#include <string_view>
#include <type_traits>

#include "freebound/detail/core/method.hpp"
#include "freebound/fd/boundaries/boundaries.hpp"
#include "freebound/fd/coordinates/coordinates.hpp"
#include "freebound/fd/coordinates/domain.hpp"
#include "freebound/fd/exercise/brennan_schwartz.hpp"
#include "freebound/fd/exercise/penalty.hpp"
#include "freebound/fd/exercise/projection.hpp"
#include "freebound/fd/exercise/psor.hpp"
#include "freebound/fd/schemes/bdf.hpp"
#include "freebound/fd/schemes/theta.hpp"
#include "freebound/fd/space/discretisations.hpp"
#include "freebound/fd/vector.hpp"
#include "freebound/methods/tolerance.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {
/// The default discretisation in space: compact differences under TR-BDF2, and otherwise the textbook's differences.
template <class Scheme>
using UsualSpace = std::conditional_t<std::same_as<Scheme, TrBdf2>, CompactDifferences, FiniteDifferences>;
}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// The finite-difference method in one dimension, composed from replaceable parts called policies. `Grid<>` has the
/// combination that is tuned for speed. With any other time scheme, the default in space is the textbook's differences.
///
///     price(option, market, Grid<CrankNicolson, Psor>{.space_steps = 400, .time_steps = 200});  // one solve
///     price(option, market, Grid<>{}, Tolerance{1e-4});                                         // refined
///
/// If either number of steps is given and there is no tolerance, the grid solves once and gives no error estimate.
///
/// @tparam Scheme The time scheme: TrBdf2, Bdf2, Rannacher, CrankNicolson, Theta, Implicit, Explicit or your own
/// TimeScheme.
/// @tparam EarlyExercise The solver for early exercise: BrennanSchwartz, Penalty, ReducedSpace, Psor, Projection or
/// your own ExerciseSolver.
/// @tparam Boundary The condition at the ends of the mesh: Dirichlet, Neumann, Linearity or your own BoundaryCondition.
/// @tparam Coordinates The variable in which the nodes are laid out: LogSpot, Spot or HeatTransform.
/// @tparam Space The discretisation in space: CompactDifferences (the default under TrBdf2), FiniteDifferences (the
/// default otherwise) or LinearElements.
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

  Steps space_steps{};  ///< The number of cells in the mesh, from 8 to 4,000,000. By default the grid chooses.
  /// The number of time steps, from 1 to 100,000,000, with `space_steps` times `time_steps` at most 1e11. By default
  /// the grid chooses. The steps are shared out among the intervals between dates, such as dividends and fixings, with
  /// at least one to each.
  Steps time_steps{};
  /// How the nodes are spaced. The default is stretched, but uniform under HeatTransform. An Asian or lookback with
  /// cash dividends needs a mesh in two dimensions, which is always stretched.
  std::optional<Spacing> spacing{};
  Scheme scheme{};           ///< The time scheme's own settings, such as the weight of Theta.
  EarlyExercise exercise{};  ///< The early-exercise solver's own settings, such as the relaxation factor of Psor.
  Boundary boundary{};       ///< The boundary condition's own settings, if it has any.
  /// The two ends of the mesh, where the boundary condition applies. By default they are so far out that the condition
  /// makes no difference. With a domain, the result and its error are those of the problem that is cut off there.
  /// It is in the spot under any coordinates, and may start at 0 only if they are Spot.
  std::optional<Domain> domain{};
  /// Whether to do just what a textbook does: even nodes and steps, central differences, the payoff as sampled, and no
  /// correction or guard of any kind. The grid then solves once, needs `space_steps` or `nodes`, and takes no
  /// tolerance. An unstable scheme is run as it is, and its values are returned.
  bool textbook = false;
  /// The spots at the nodes, five or more in ascending order, in place of `space_steps` and `domain`.
  fd::Vector nodes{};
  /// The times at which the steps end, in years from today and in ascending order, in place of `time_steps`. Today, the
  /// expiry and the dates of dividends and fixings are added to them.
  fd::Vector times{};
};

inline namespace FREEBOUND_TARGET {
namespace detail {

template <class... Choices>
inline constexpr std::string_view method_name<Grid<Choices...>> = "grid";
template <class S, class E, class B, class C, class D>
inline constexpr bool is_malformed<Grid<S, E, B, C, D>> =
    !(TimeScheme<S> && ExerciseSolver<E> && BoundaryCondition<B> && Coordinates<C> && SpaceScheme<D>);

template <TimeScheme S, ExerciseSolver E, BoundaryCondition B, Coordinates C, SpaceScheme D>
inline constexpr Features features_of<Grid<S, E, B, C, D>> =
    only_if(std::same_as<C, LogSpot>, feature::log_mesh) |
    only_if(C::moves, feature::moving_mesh) | features_of_scheme<S> | only_if(D::has_mass, feature::mass_matrix);

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
