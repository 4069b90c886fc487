#pragma once

// The loops over a mesh that depend on a Grid's policies: its early-exercise solver, boundary condition, coordinates
// and discretisation in space. Each loop is compiled with its policy inlined. The time loop is compiled once for all
// policies, and reaches these loops through function pointers, once for each linear solve rather than for each node.

#include <concepts>
#include <cstddef>

#include "freebound/detail/fd/node_operator.hpp"
#include "freebound/detail/fd/stepper.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// The functions that the time loop calls. Real is `double` or a SIMD pack.
template <Lanes Real>
struct Kernels {
  void (*discretise)(Span<const Real> places, Span<const Real> states, ChainRule rule, NodeOperator<Real>* parts,
                     Stencil<Real>* masses);
  EdgeRule<Real> (*edge_rule)(const void* boundary, const Edge<Real>& edge);
  void (*solve_above_floor)(const void* solver, Stepper<Real>& stepper);
};

/// Pointers to the Kernels of the two SIMD types, NarrowPack and WidePack. Only an engine that was compiled for the
/// same `register_width` can use them.
struct LaneKernels {
  const void *narrow = nullptr, *wide = nullptr;
  std::size_t register_width = 0;
};

/// Converts between spots and the mesh's coordinate x. `speed` is dx / d ln S.
struct CoordinateMap {
  double (*to_mesh)(double spot);
  double (*speed)(const double& spot);
  void (*to_spots)(Array<double>& places);
};

template <BoundaryCondition Boundary, Lanes Real>
EdgeRule<Real> edge_rule(const void* boundary, const Edge<Real>& edge) {
  return static_cast<const Boundary*>(boundary)->rule(edge);
}

template <ExerciseSolver Solver, Lanes Real>
void solve_above_floor(const void* solver, Stepper<Real>& stepper) {
  stepper.solve(*static_cast<const Solver*>(solver));
}

template <Coordinates Frame>
void to_spots(Array<double>& places) {
  transform_on_lanes(places, [](const NarrowPack& x) { return Frame::to_spot(x); });
}

template <Coordinates Frame>
inline constexpr CoordinateMap map_of{Frame::to_mesh, Frame::speed, to_spots<Frame>};

template <class Solver, class Boundary, class Frame, class Space, Lanes Real>
inline constexpr Kernels<Real> kernels_of{discretise<Frame, Space, Real>, edge_rule<Boundary, Real>,
                                          solve_above_floor<Solver, Real>};

/// The kernels of one choice of policies. Its functions are not inline, so that freebound::compiled can hold them.
template <class Solver, class Boundary, class Frame, class Space>
struct KernelsOf {
  static const CoordinateMap& map();
  static const Kernels<double>& single();
  static LaneKernels on_lanes();
};

template <class Solver, class Boundary, class Frame, class Space>
const CoordinateMap& KernelsOf<Solver, Boundary, Frame, Space>::map() {
  return map_of<Frame>;
}

template <class Solver, class Boundary, class Frame, class Space>
const Kernels<double>& KernelsOf<Solver, Boundary, Frame, Space>::single() {
  return kernels_of<Solver, Boundary, Frame, Space, double>;
}

template <class Solver, class Boundary, class Frame, class Space>
LaneKernels KernelsOf<Solver, Boundary, Frame, Space>::on_lanes() {
  if constexpr (requires(const Solver solver, const ObstacleProblem<WidePack> problem,
                         Row<WidePack> (*equation)(std::size_t)) { solver.solve(equation, problem); })
    return {&kernels_of<Solver, Boundary, Frame, Space, NarrowPack>,
            &kernels_of<Solver, Boundary, Frame, Space, WidePack>, register_width};
  else
    return {};
}

}  // namespace freebound::FREEBOUND_DETAIL::grid
