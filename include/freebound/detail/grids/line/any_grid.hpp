#pragma once

// Type erasure for the one-dimensional Grid method. A Grid's policies (its time scheme, exercise solver, boundary
// condition, coordinates and differences) are template parameters. AnyGrid holds their properties, and pointers to the
// "kernels", the loops over a mesh that are compiled with the policies inlined. The engine and the time loop then need
// not be compiled again for each choice of policies.

#include <concepts>
#include <cstddef>
#include <string_view>

#include "freebound/detail/core/canonical.hpp"
#include "freebound/detail/grids/line/grid_name.hpp"
#include "freebound/detail/grids/line/kernels.hpp"
#include "freebound/detail/grids/line/own_mesh.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A Grid with the types of its policies hidden. It refers to that Grid, which must outlive it.
struct AnyGrid {
  Steps space_steps, time_steps;
  grid::OwnMesh own;
  Spacing spacing;
  bool is_told_to_stretch;
  AnyScheme scheme;

  const void* solver = nullptr;
  int solver_order = 0;
  double solver_cost = 0;
  bool solver_keeps_rows = false;
  bool solver_is_inexact = false;  ///< The solver's settings let it stop short of the solution.

  const void* boundary = nullptr;
  bool is_dirichlet = false;
  /// Under HeatTransform the operator has neither drift nor discounting. The drift is taken up by a mesh that `moves`,
  /// unless the caller has placed the mesh; Generator::tilt says what is done then.
  bool is_heat, moves;
  bool is_in_spot;  ///< The mesh's coordinate is S itself.
  bool has_mass;
  Features features;
  bool allows_sub_cell;  ///< The policies, like the defaults, can place an exercise boundary between nodes.

  bool is_one_leg = false;  ///< TrBdf2 is to take no explicit stage, even where no boundary lies between nodes.
  const grid::CoordinateMap* map;
  const grid::Kernels<double>* kernels;
  /// The kernels that solve several options at once in SIMD. They are set only for a book of options, so that a single
  /// price need not compile them.
  grid::LaneKernels lane_kernels{};

  std::string_view name, name_with_solver;

  template <class S, class E, class B, class C, class D, bool ForBook>
  FREEBOUND_NOINLINE AnyGrid(const Grid<S, E, B, C, D>& method, std::bool_constant<ForBook> /*for_book*/)
      : space_steps(method.space_steps),
        time_steps(method.time_steps),
        own{method.domain, method.nodes, method.times, method.textbook},
        spacing(method.spacing.value_or(C::spacing)),
        is_told_to_stretch(method.spacing == Spacing::stretched),
        scheme(method.scheme),
        is_heat(C::moves),
        moves(is_heat && !own.alters_problem()),
        is_in_spot(std::same_as<C, Spot>),
        // Compact differences come with TrBdf2 unless others are named, and a textbook would not have them.
        has_mass(D::has_mass && !(own.is_textbook && std::same_as<D, UsualSpace<S>>)),
        features((features_of<Grid<S, E, B, C, D>> & ~only_if(!moves, feature::moving_mesh)) | own.features()),
        allows_sub_cell(std::same_as<S, TrBdf2> && std::same_as<D, CompactDifferences> && !C::moves &&
                        !own.has_nodes() && own.times.empty()),
        map(&grid::KernelsOf<E, B, C, D>::map()),
        kernels(&grid::KernelsOf<E, B, C, D>::single()),
        name(grid_name(method, false)),
        name_with_solver(grid_name(method, true)) {
    describe_solver(method.exercise);
    describe_boundary(method.boundary);
    // An inexact solver would go on until its slowest lane had settled, and one row's price would depend on another's.
    if constexpr (ForBook) {
      if (!solver_is_inexact && !own.is_textbook) lane_kernels = grid::KernelsOf<E, B, C, D>::on_lanes();
    }
  }

  /// These two note what the engine must know of a policy. The kernels must be those of the same policy.
  template <ExerciseSolver E>
  void describe_solver(const E& exercise) {
    solver = &exercise;
    solver_order = E::order;
    solver_cost = exercise.cost;
    solver_keeps_rows = !grid::DirectSolver<E>;
    allows_sub_cell &= std::same_as<E, BrennanSchwartz>;
    if constexpr (requires { exercise.is_inexact(); }) solver_is_inexact = exercise.is_inexact();
  }

  template <BoundaryCondition B>
  void describe_boundary(const B& condition) {
    boundary = &condition;
    is_dirichlet = std::same_as<B, Dirichlet>;
  }

  [[nodiscard]] bool fixes_cells() const { return space_steps || !own.nodes.empty(); }
  [[nodiscard]] bool fixes_steps() const { return time_steps || !own.times.empty(); }
  [[nodiscard]] bool has_fixed_size() const { return fixes_cells() || fixes_steps() || own.is_textbook; }
  /// Whether the caller's ends have a condition other than Dirichlet's, which the grid must take care to honour.
  [[nodiscard]] bool has_free_ends() const { return !is_dirichlet && own.has_ends() && !own.is_textbook; }
  [[nodiscard]] grid::ChainRule chain_rule(const Metric& metric) const {
    if (!metric.is_proportional()) return grid::ChainRule::none;
    return own.is_textbook ? grid::ChainRule::exact : grid::ChainRule::discrete;
  }
  void check_own_mesh() const {
    if (own.is_any()) own.check(space_steps, time_steps, is_told_to_stretch, is_in_spot);
  }
};

template <>
inline constexpr std::string_view method_name<AnyGrid> = "grid";

/// Lists the policies whose kernels are precompiled in freebound::compiled. The caller's own file compiles the kernels
/// of any others.
#define FREEBOUND_COMMON_KERNELS(prefix)                                                       \
  prefix struct grid::KernelsOf<BrennanSchwartz, Dirichlet, LogSpot, CompactDifferences>;      \
  prefix struct grid::KernelsOf<BrennanSchwartz, Dirichlet, LogSpot, FiniteDifferences>;       \
  prefix struct grid::KernelsOf<BrennanSchwartz, Dirichlet, LogSpot, LinearElements>;          \
  prefix struct grid::KernelsOf<BrennanSchwartz, Dirichlet, HeatTransform, FiniteDifferences>; \
  prefix struct grid::KernelsOf<Penalty, Dirichlet, LogSpot, FiniteDifferences>;               \
  prefix struct grid::KernelsOf<Projection, Dirichlet, LogSpot, FiniteDifferences>;            \
  prefix struct grid::KernelsOf<Psor, Dirichlet, LogSpot, FiniteDifferences>;                  \
  prefix struct grid::KernelsOf<ReducedSpace, Dirichlet, LogSpot, FiniteDifferences>

#ifdef FREEBOUND_COMPILED
FREEBOUND_COMMON_KERNELS(extern template);
#endif

}  // namespace freebound::FREEBOUND_DETAIL
