#pragma once

#include <array>
#include <limits>

#include "freebound/detail/numerics/peaks.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// Far-field ends lie this many deviations away, so that they are reached with about this chance.
inline constexpr double far_field_deviations = 6.5;
inline constexpr double far_field_probability = 1e-10;

/// However wide its law, a martingale rises by the factor e^25 with a smaller chance than that.
inline constexpr double max_log_range = 25;

/// What holds at an end of an axis.
enum class End {
  far_field,   ///< hardly ever reached; the boundary policy decides
  dirichlet,   ///< the value is given
  neumann,     ///< the slope is zero
  reflecting,  ///< the equation itself, with no flux through the end; where nothing diffuses, it needs no condition
};

/// Nodes crowd within about `width` of `centre`, and spread out geometrically beyond.
struct Focus {
  double centre, width;
};

/// A place where the solution is narrower than at the first focus, and the longest step that resolves it.
struct Feature {
  double state, step;
};

/// What an equation asks of the mesh along one state. Widths and steps are distances in its metric.
struct Axis {
  Metric metric{};
  double start = 0;  ///< where the solution is read
  Interval range{};
  std::array<End, 2> ends{};  ///< low and high
  /// Beyond these states, results may be the ends' doing.
  Interval trusted{};
  Array<Focus> foci{};
  Array<Feature> features{};
  Array<double> pins{};  ///< states that should be nodes, the most important first
  Array<Peak> peaks{};
  double deviation = 0;  ///< the width of the solution's features today
  /// The longest step at the first focus from which refinement can start.
  double first_step = std::numeric_limits<double>::max();
  std::array<bool, 2> crowded{};  ///< ends at which the diffusion dies away, so that steps must shrink like a square
  bool is_firm = false;           ///< even a far-field end must not move, since the coefficients may stop there
  bool is_squared = false;        ///< the range, foci and pins are square roots of the states
  bool needs_even_steps = false;
  double frame_drift = 0;  ///< the speed at which the mesh should move

  [[nodiscard]] double end(std::size_t side) const { return side == 0 ? range.low : range.high; }
  [[nodiscard]] bool is_bounded() const { return ends[0] != End::far_field || ends[1] != End::far_field; }
  [[nodiscard]] bool is_crowded() const { return crowded[0] || crowded[1]; }

  /// Ends the axis at `state`, up to which results then hold.
  void bound(std::size_t side, double state, End kind) {
    ends.at(side) = kind;
    (side == 0 ? range.low : range.high) = state;
    (side == 0 ? trusted.low : trusted.high) = state;
  }
};

}  // namespace freebound::FREEBOUND_DETAIL::pde
