#pragma once

// What an equation asks of the mesh along one state variable: its range, the conditions at its ends, and where it needs
// nodes. The grid builds a sequence of ever finer meshes from this description. A "deviation" is the standard deviation
// of the state, or of ln S, at expiry.

#include <array>
#include <limits>
#include <optional>

#include "freebound/detail/numerics/peaks.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// A far-field end lies this many deviations from the start, so that paths reach it with about this probability.
inline constexpr double far_field_deviations = 6.5;
inline constexpr double far_field_probability = 1e-10;

/// The furthest that a range need go in ln S. Whatever its distribution, a positive martingale rises by the factor e^25
/// with a probability below far_field_probability.
inline constexpr double max_log_range = 25;

/// The boundary condition at one end of an axis.
enum class End {
  far_field,   ///< Paths hardly ever get there, and the grid's boundary policy chooses the condition.
  dirichlet,   ///< The value is given.
  neumann,     ///< The slope is zero.
  reflecting,  ///< The equation holds, with no flux through the end. Without diffusion there, it needs no condition.
};

/// A point of mesh concentration. Nodes crowd within about `width` of `centre`, and spread out geometrically beyond.
struct Focus {
  double centre, width;
};

/// A state at which the solution varies faster than at the axis's first focus, and the widest cell that resolves it.
struct Feature {
  double state, step;
};

/// The requirements on the mesh along one state. Widths and steps are distances in `metric`: differences of ln S for a
/// price, and scaled differences for a state of either sign.
struct Axis {
  Metric metric{};
  double start = 0;                  ///< today's state, at which the solution is read
  std::optional<Interval> starts{};  ///< further such states, if one solve serves several strikes
  Interval range{};
  std::array<End, 2> ends{};  ///< the conditions at the low end and at the high end
  /// The states at which results can be trusted. Outside them, the artificial boundary conditions may affect the
  /// result.
  Interval trusted{};
  Array<Focus> foci{};
  Array<Feature> features{};
  Array<double> pins{};  ///< states that should be nodes, the most important first
  Array<Peak> peaks{};   ///< kinks and jumps of an obstacle, on which the value may rest without smooth pasting
  double deviation = 0;  ///< the width of the solution's features today
  /// The widest cell at the first focus for which a mesh is fine enough to be used in the error estimate.
  double first_step = std::numeric_limits<double>::max();
  /// Whether the diffusion vanishes at each end, so that the nodes must approach that end quadratically.
  std::array<bool, 2> crowded{};
  bool is_firm = false;  ///< Even a far-field end must not be moved, since the coefficients may not exist beyond it.
  bool has_given_ends = false;         ///< The caller chose the range, so nothing but a barrier may change it.
  std::array<bool, 2> is_cut_short{};  ///< whether paths may reach each end that the caller chose
  bool is_squared = false;             ///< The range, foci and pins are given as square roots of the states.
  bool needs_even_steps = false;       ///< The mesh must be uniform in the metric.
  /// Where the value is nearly linear in this state, the likely error of the coarsest mesh, as a share of the scale.
  std::optional<double> coarsest_error{};
  double frame_drift = 0;  ///< the drift that a moving mesh should follow

  [[nodiscard]] double end(std::size_t side) const { return side == 0 ? range.low : range.high; }
  [[nodiscard]] Interval all_starts() const { return starts.value_or(Interval{start, start}); }
  [[nodiscard]] bool is_bounded() const { return ends[0] != End::far_field || ends[1] != End::far_field; }
  [[nodiscard]] bool is_crowded() const { return crowded[0] || crowded[1]; }

  /// Ends one side of the axis (0 for low, 1 for high) at `state`. Results are then trusted right up to that end.
  void bound(std::size_t side, double state, End kind) {
    ends.at(side) = kind;
    (side == 0 ? range.low : range.high) = state;
    (side == 0 ? trusted.low : trusted.high) = state;
  }
};

}  // namespace freebound::FREEBOUND_DETAIL::pde
