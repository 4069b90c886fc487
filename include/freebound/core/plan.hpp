#pragma once

// What a method offers the refinement: a Plan solves one contract at any level of detail.

#include <array>
#include <concepts>
#include <cstddef>
#include <limits>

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
  double noise = 0;                                       ///< the error that comparing levels does not show
  double clearance = std::numeric_limits<double>::max();  ///< how far the spot can move before gamma jumps
};

/// Even on a smooth problem, two extrapolated values can agree by chance; this much of the raw change covers that.
inline constexpr double least_roughness = 0.02;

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
  double roughness = least_roughness;
  /// A move of the spot over which the error changes. Errors in delta and gamma then reveal a chance agreement in
  /// value.
  double reach = 0;
  /// No price can be lower.
  double floor = -std::numeric_limits<double>::max();
};

/// The share of the second-order error that an exercise boundary makes erratic, fitted on random options.
inline constexpr double free_boundary_roughness = 0.1;

template <class P>
concept Plan = requires(P plan, std::size_t level) {
  { plan.convergence() } -> std::same_as<Convergence>;
  { plan.work(level) } -> std::same_as<double>;
  { plan.sample(level) } -> std::same_as<Sample>;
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

inline void set_sensitivity(Sample& sample, std::size_t which, double shifted_value) {
  (which == 0 ? sample.vega : sample.rho) = (shifted_value - sample.value) / shift_size;
}

/// solve(Shift{}), with vega and rho from further solves if they are wanted.
template <std::invocable<Shift> Solve>
Sample sample_with_shifts(Wanted wanted, Solve&& solve) {
  Sample sample = solve(Shift{});
  for (std::size_t which = 0; which < shift_count(wanted); ++which)
    set_sensitivity(sample, which, solve(shifts.at(which)).value);
  return sample;
}

/// The work of a level that does not exist.
inline constexpr double beyond_reach = 1e300;

}  // namespace freebound::detail
