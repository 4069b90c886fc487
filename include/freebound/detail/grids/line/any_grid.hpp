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

namespace freebound::FREEBOUND_DETAIL {

/// A Grid with the types of its policies hidden. It refers to that Grid, which must outlive it.
struct AnyGrid {
  Steps space_steps, time_steps;
  Features features;
  Spacing spacing;
  AnyScheme scheme;

  const void* solver;
  int solver_order;
  double solver_cost;
  bool solver_keeps_rows;

  const void* boundary;
  bool moves, is_in_spot;  ///< whether the mesh moves with the drift, and whether its coordinate is S itself
  bool has_mass;
  bool allows_sub_cell;  ///< The policies, like the defaults, can place an exercise boundary between nodes.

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
        features(features_of<Grid<S, E, B, C, D>>),
        spacing(method.spacing.value_or(C::spacing)),
        scheme(method.scheme),
        solver(&method.exercise),
        solver_order(E::order),
        solver_cost(method.exercise.cost),
        solver_keeps_rows(!OneOf<E, BrennanSchwartz, Projection>),
        boundary(&method.boundary),
        moves(C::moves),
        is_in_spot(std::same_as<C, Spot>),
        has_mass(D::has_mass),
        allows_sub_cell(std::same_as<S, TrBdf2> && std::same_as<E, BrennanSchwartz> &&
                        std::same_as<D, CompactDifferences> && !C::moves),
        map(&grid::KernelsOf<E, B, C, D>::map()),
        kernels(&grid::KernelsOf<E, B, C, D>::single()),
        name(grid_name(method, false)),
        name_with_solver(grid_name(method, true)) {
    if constexpr (ForBook) lane_kernels = grid::KernelsOf<E, B, C, D>::on_lanes();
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
