#pragma once

// The result of one solve on one mesh, before any extrapolation.

#include <cstddef>
#include <limits>
#include <string_view>

#include "freebound/detail/core/tuned_constants.hpp"
#include "freebound/detail/numerics/non_finite.hpp"
#include "freebound/detail/numerics/number_list.hpp"

namespace freebound::FREEBOUND_DETAIL {

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// The derivatives of a value besides delta, gamma and theta. Vega and rho come first. A method may add any number
/// more, such as each asset's delta, and they are all extrapolated and checked alike.
using Sensitivities = NumberList<2>;
inline constexpr std::size_t vega_slot = 0, rho_slot = 1;

/// What the refinement must know of a sensitivity to tell when it is accurate enough.
struct SensitivityKind {
  std::string_view name;
  /// A usual move in the input. The sensitivity's error times this move is compared with the price's tolerance.
  double move;
  bool is_bumped;  ///< It is the difference of two solves, and so is erratic beside an exercise boundary.
  /// It is accurate enough once it changes by this share of itself, or of the size `beside` if that is larger.
  double share = tuned::greek_share;
  /// A plan may renew these two with each sample. The second is the error that no comparison of levels would show.
  double beside = 0, unseen_error = 0;
  bool is_needed = true;  ///< If not, it may be left unsettled once no further level is within reach.
};

/// All the numbers of a Sample that converge as the mesh is refined: these four, and then its sensitivities.
using Outputs = NumberList<6>;
inline constexpr std::size_t value_slot = 0, delta_slot = 1, gamma_slot = 2, theta_slot = 3, first_sensitivity = 4;

/// A value, its derivatives, and what the method knows of its error.
struct Sample {
  double value = 0;
  double delta = 0, gamma = 0, theta = 0;  ///< These may be left out unless Greeks are wanted.
  Sensitivities sensitivities{};
  double boundary = unset;  ///< Today's critical spot for early exercise.
  double unseen_error = 0;  ///< The error that a comparison between meshes would not show.
  double error_floor = 0;   ///< The part of the unseen error that no finer mesh removes, from edges and rounding.
  double smooth_radius = std::numeric_limits<double>::max();  ///< How far the spot can move before gamma jumps.
  double unforeseen_work = 0;  ///< The work that iterations took beyond the plan's forecast.
  double time_steps = 0;  ///< How many steps' rounding errors have added up in the value, if they may be very many.
  double bump_noise = 0;  ///< The rounding error of a sensitivity that is the difference of two solves.
  /// The method failed to place the exercise boundary. The unseen error allows for that, but one solve of a fixed size
  /// reports no error, and needs this other sign.
  bool has_lost_boundary = false;
  /// An exercise boundary is among the nodes from which the result was read, or too near them to be sure of. The price
  /// is then within its error, while the Greeks, which jump at the boundary, are unknown.
  bool is_beside_boundary = false;

  double& vega() { return sensitivities.at(vega_slot); }
  double& rho() { return sensitivities.at(rho_slot); }

  void add_error_floor(double more) {
    unseen_error += more;
    error_floor += more;
  }

  [[nodiscard]] Outputs outputs() const {
    return {{value, delta, gamma, theta, sensitivities[vega_slot], sensitivities[rho_slot]}, sensitivities.further};
  }

  void set_outputs(const Outputs& outputs) {
    value = outputs[value_slot];
    delta = outputs[delta_slot];
    gamma = outputs[gamma_slot];
    theta = outputs[theta_slot];
    sensitivities = {{outputs[first_sensitivity], outputs[first_sensitivity + 1]}, outputs.further};
  }
};

/// Where a sample on several assets keeps each asset's delta, and the matrix of gammas by rows.
struct AssetSlots {
  std::size_t assets;

  [[nodiscard]] static constexpr std::size_t delta(std::size_t a) { return rho_slot + 1 + a; }
  [[nodiscard]] constexpr std::size_t gamma(std::size_t a, std::size_t b) const { return delta(assets * (1 + a) + b); }
};

/// A path that is known, and ends on a kink or jump of the payoff, has no theta. It has no vega either, unless the
/// option has expired.
inline void mark_ending_on_a_kink(Sample& sample, double expiry) {
  sample.theta = unset;
  sample.vega() = expiry > 0 ? unset : 0;
}

}  // namespace freebound::FREEBOUND_DETAIL
