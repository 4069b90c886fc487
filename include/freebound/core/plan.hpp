#pragma once

// What a method offers the refinement: a Plan solves one contract at any level of detail.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <limits>
#include <string_view>

#include "freebound/core/calibration.hpp"
#include "freebound/core/results.hpp"

namespace freebound::detail {

/// What the caller will read.
enum class Wanted { value, vega, greeks, solution };

/// The result of one solve.
struct Sample {
  double value = 0;
  double delta = 0, gamma = 0, theta = 0;  ///< may be left out unless Greeks are wanted
  double vega = 0, rho = 0;
  double boundary = unset;
  double noise = 0;          ///< the error that comparing levels does not show
  double lasting_noise = 0;  ///< the part of it that no finer level removes: the edges' and rounding
  double clearance = std::numeric_limits<double>::max();  ///< how far the spot can move before gamma jumps
  double unforeseen_work = 0;                             ///< what its iterations took beyond the plan's figure
  bool has_lost_boundary = false;  ///< the noise allows for it, but a fixed size has no other sign

  void add_lasting_noise(double more) {
    noise += more;
    lasting_noise += more;
  }
};

inline constexpr std::array converging_fields{&Sample::value, &Sample::delta, &Sample::gamma,
                                              &Sample::theta, &Sample::vega,  &Sample::rho};

/// What a price is sure to lie between.
struct Bounds {
  double low = -std::numeric_limits<double>::max(), high = std::numeric_limits<double>::max();

  /// A bound of the other's that is not a number says nothing.
  [[nodiscard]] Bounds within(const Bounds& other) const {
    return {std::max(low, other.low), std::min(high, other.high)};
  }
  [[nodiscard]] double nearest(double value) const { return std::max(std::min(value, high), low); }
};

/// How a plan's error behaves from one level to the next.
struct Convergence {
  enum Kind {
    unchecked,  ///< one level, of a size that the caller chose
    exact,      ///< one level, whose noise is its error
    spectral,   ///< each level gains digits, and its noise covers its error
    algebraic,  ///< each level divides the error by `ratio`, so Richardson extrapolation applies
  };
  Kind kind = algebraic;
  double ratio = 4;
  /// The share of the leading error term that jumps about between levels, as where a boundary falls between nodes.
  double roughness = fitted::smooth_roughness;
  /// A move of the spot over which the error changes. Errors in delta and gamma then reveal a chance agreement in
  /// value.
  double reach = 0;
  Bounds bounds{};
  /// The first level that resolves the problem's finest feature. Those before it may agree, and prove nothing.
  std::size_t first_level = 0;
  /// How many algebraic levels, from that one on, it takes to estimate the error.
  std::size_t least_levels = fitted::least_levels;
  /// What really runs, where the method's own name would not say.
  std::string_view method{};
};

/// Thrown by a solve whose iterations have taken more than its spare work.
struct OutOfWork {};

/// work(level) foresees the work of sample(level, spare_work), in updates of a grid node.
template <class P>
concept Plan = requires(P plan, std::size_t level, double spare_work) {
  { plan.convergence() } -> std::same_as<Convergence>;
  { plan.work(level) } -> std::same_as<double>;
  { plan.sample(level, spare_work) } -> std::same_as<Sample>;
};

/// A nudge to the model. Solving again on the same mesh and taking the difference gives vega or rho free of mesh noise.
struct Shift {
  double vol = 0, rate = 0;
};

/// Small enough that a one-sided difference is good to six digits, large enough to stand clear of rounding.
inline constexpr double shift_size = 2e-7;
inline constexpr std::array<Shift, 2> shifts{{{.vol = shift_size}, {.rate = shift_size}}};

/// How many of the shifts are needed.
constexpr std::size_t shift_count(Wanted wanted) {
  return wanted == Wanted::greeks ? 2 : (wanted == Wanted::vega ? 1 : 0);
}

/// How many solves a sample takes.
constexpr double solve_count(Wanted wanted) { return static_cast<double>(1 + shift_count(wanted)); }

inline void set_sensitivity(Sample& sample, std::size_t which, const Sample& shifted) {
  (which == 0 ? sample.vega : sample.rho) = (shifted.value - sample.value) / shift_size;
  sample.unforeseen_work += shifted.unforeseen_work;
}

/// solve(Shift{}), with vega and rho from further solves if they are wanted.
template <std::invocable<Shift> Solve>
Sample sample_with_shifts(Wanted wanted, Solve&& solve) {
  Sample sample = solve(Shift{});
  for (std::size_t which = 0; which < shift_count(wanted); ++which)
    set_sensitivity(sample, which, solve(shifts.at(which)));
  return sample;
}

/// The work of a level that does not exist.
inline constexpr double beyond_reach = 1e300;

}  // namespace freebound::detail
