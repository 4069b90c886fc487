#pragma once

// Before a grid in several states is refined, a few coarse solves show where its nodes are needed. They take a small
// share of the work, and the meshes of all the levels are then changed to suit.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>

#include "freebound/detail/grids/splitting/meshes_nd.hpp"
#include "freebound/detail/grids/splitting/tuned_constants.hpp"
#include "freebound/detail/numerics/function_ref.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

/// The level of the trials for which the first mesh is too coarse.
inline constexpr std::size_t trial_level = 2;

/// Returns the price on these meshes with a level's time steps, or nothing if that level is beyond the limits on work
/// and memory.
template <std::size_t Dims>
using TrialSolve = FunctionRef<std::optional<Sample>(const std::array<AxisMesh, Dims>&, std::size_t level)>;

/// Gamma, theta and rho change fast beside an exercise boundary. If a trial finds one near the spot, this crowds the
/// nodes there.
template <std::size_t Dims>
FREEBOUND_COLD void focus_on_boundary(const pde::EquationNd<Dims>& equation, TrialSolve<Dims> solve,
                                      MeshesNd<Dims>& meshes) {
  const pde::Axis& axis = equation.axes[0];
  if (!equation.periods.back().has_obstacle || !axis.metric.is_proportional()) return;
  const double deviation = std::max(axis.deviation, axis.foci.front().width);
  const std::optional<Sample> trial = solve(meshes.at(trial_level), trial_level);
  if (trial && trial->smooth_radius < tuned::close_boundary * deviation * axis.start)
    meshes.add_focus({axis.start, tuned::boundary_focus_width * deviation});
}

/// Returns each axis's error on the first mesh, which shows when that axis alone is refined.
template <std::size_t Dims>
FREEBOUND_COLD std::array<double, Dims> errors_by_axis(const pde::EquationNd<Dims>& equation, TrialSolve<Dims> solve,
                                                       const MeshesNd<Dims>& meshes) {
  const Sample coarse = solve(meshes.at(0), 0).value_or(Sample{});
  std::array<double, Dims> errors{};
  for (std::size_t k = 0; k < Dims; ++k) {
    std::array finer = meshes.at(0);
    finer[k].mesher.resize(2 * meshes.cells(k, 0));
    const Sample fine = solve(finer, 0).value_or(coarse);
    errors[k] = std::abs(fine.value - coarse.value) +
                tuned::algebraic_probe * equation.convergence.length_scale * std::abs(fine.delta - coarse.delta);
  }
  return errors;
}

/// The error of the second axis's first mesh, if that axis is refined later than the others.
struct DelayedError {
  double shortfall = 0;  ///< what that mesh takes from the value
  double doubt = 0;      ///< how far off the shortfall may be

  /// Makes up the shortfall, which falls with the square of the cells. A mistake in it shows between the levels only
  /// once the axis has been halved, so until then the doubt counts as error.
  template <std::size_t Dims>
  void correct(Sample& result, const MeshesNd<Dims>& meshes, std::size_t level) const {
    const double fineness = meshes.fineness(meshes.level_of(1, level));
    result.value += shortfall / square(fineness);
    if (fineness < 2) result.unseen_error += doubt;
  }
};

/// If the value is nearly linear in the second state, that axis needs hardly any nodes. So its error is measured by a
/// trial, and it is refined only later. A chain is left alone, since a trial sees only one of its strikes.
template <std::size_t Dims>
FREEBOUND_COLD DelayedError delay_second_axis(const pde::EquationNd<Dims>& equation, TrialSolve<Dims> solve,
                                              double first_axis_error, MeshesNd<Dims>& meshes) {
  const std::optional<double> foreseen = equation.axes[1].coarsest_error;
  if (!foreseen || equation.axes[0].starts || !meshes.is_coarsest(1)) return {};
  std::array trial = meshes.at(trial_level);
  const std::optional<Sample> fine = solve(trial, trial_level);
  trial[1] = meshes.at(0)[1];
  const std::optional<Sample> coarse = solve(trial, trial_level);
  // Equal values mean that the spot is in the exercise region, where the levels soon agree anyway.
  if (!fine || !coarse || fine->value == coarse->value) return {};
  const double shortfall = 4.0 / 3 * (fine->value - coarse->value);
  const double doubt = tuned::delayed_error_doubt * std::abs(shortfall) + *foreseen * equation.scale;
  if (!(doubt < tuned::once_delayed_error * first_axis_error)) return {};
  meshes.delay(1, doubt < tuned::long_delayed_error * first_axis_error ? tuned::long_delay : 2);
  return {shortfall, doubt};
}

}  // namespace freebound::FREEBOUND_DETAIL::splitting
