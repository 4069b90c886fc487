#pragma once

// What a method offers the refinement: a Plan solves one contract at any level of detail.

#include <concepts>
#include <cstddef>
#include <limits>

#include "freebound/core/results.hpp"

namespace freebound::detail {

/// What the caller will read.
enum class Wanted { value, greeks, solution };

/// The result of one solve.
struct Sample {
  double value = 0;
  double delta = 0, gamma = 0, theta = 0;  ///< may be left out unless Greeks are wanted
  double vega = 0, rho = 0;
  double boundary = unset;
  double noise = 0;  ///< the error that comparing levels does not show
  double clearance = std::numeric_limits<double>::max();  ///< how far the spot can move before gamma jumps
};

/// How a plan's error behaves from one level to the next.
struct Convergence {
  enum Kind {
    exact,       ///< one level, whose noise is its error
    spectral,    ///< each level gains digits, and its noise covers its error
    algebraic,   ///< each level divides the error by `ratio`, so Richardson extrapolation applies
  };
  Kind kind = algebraic;
  double ratio = 4;
  /// The share of the leading error term that jumps about between levels, as where a boundary falls between nodes.
  double roughness = 0;
  /// A move of the spot over which the error changes. Errors in delta and gamma then reveal a chance agreement in value.
  double reach = 0;
  /// No price can be lower.
  double floor = -std::numeric_limits<double>::max();
};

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
inline constexpr double shift_size = 1e-6;
inline constexpr Shift vega_shift{.vol = shift_size};
inline constexpr Shift rho_shift{.rate = shift_size};

inline Sample with_vega_and_rho(Sample base, double vol_shifted, double rate_shifted) {
  base.vega = (vol_shifted - base.value) / shift_size;
  base.rho = (rate_shifted - base.value) / shift_size;
  return base;
}

/// solve(Shift{}), with vega and rho from two more solves if they are wanted.
template <std::invocable<Shift> Solve>
Sample sample_with_shifts(Wanted wanted, Solve&& solve) {
  const Sample base = solve(Shift{});
  return wanted == Wanted::greeks ? with_vega_and_rho(base, solve(vega_shift).value, solve(rho_shift).value) : base;
}

/// The work of a level that does not exist.
inline constexpr double beyond_reach = 1e300;

}  // namespace freebound::detail
