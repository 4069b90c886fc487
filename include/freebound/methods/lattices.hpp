#pragma once

// A tree's step is  V = e^(-r dt) (p V_up + (1 - p) V_down).  A lattice chooses the moves and p. Barriers
// would fall between its nodes, so those need a grid.
//
// D. P. J. Leisen and M. Reimer, "Binomial models for option valuation - examining and improving convergence", Applied
// Mathematical Finance 3(4), 1996, 319-346, which also compares the lattices before theirs.

#include <array>
#include <cmath>
#include <concepts>

#include "freebound/detail/platform/target.hpp"

namespace freebound {

/// One step of a tree, as a lattice sees it.
struct TreeStep {
  double growth;     ///< the logarithm of the forward's growth over the step: (rate - yield) dt
  double variance;   ///< of ln S over the step: vol^2 dt
  double steps;      ///< in the whole tree
  double moneyness;  ///< ln(spot / strike)
};

/// The two moves of ln S, and the probability of the upper one.
struct Moves {
  double down, up, probability;
};

template <class L>
concept BinomialLattice = requires(TreeStep step) {
  { L::moves(step) } -> std::same_as<Moves>;
};

inline namespace FREEBOUND_TARGET {
namespace detail {
/// The moves with the probability that gives the forward exactly.
inline Moves matching_forward(double down, double up, const TreeStep& step) {
  return {down, up, std::expm1(step.growth - down) / std::expm1(up - down)};
}
}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// u = 1/d = e^(sigma sqrt dt).
struct CoxRossRubinstein {
  static Moves moves(const TreeStep& step) {
    return detail::matching_forward(-std::sqrt(step.variance), std::sqrt(step.variance), step);
  }
};

/// Even odds, and the mean and variance of ln S.
struct JarrowRudd {
  static Moves moves(const TreeStep& step) {
    const double mean = step.growth - step.variance / 2;
    return {mean - std::sqrt(step.variance), mean + std::sqrt(step.variance), 0.5};
  }
};

/// Even odds, and the exact mean and variance of S.
struct EqualProbabilities {
  static Moves moves(const TreeStep& step) {
    const double spread = std::sqrt(std::expm1(step.variance));
    return {step.growth + std::log1p(-spread), step.growth + std::log1p(spread), 0.5};
  }
};

/// u d = 1, and the exact mean and variance of S.
struct EqualJumps {
  static Moves moves(const TreeStep& step) {
    const double excess = (std::expm1(-step.growth) + std::expm1(step.growth + step.variance)) / 2;  // cosh(ln u) - 1
    const double up = std::log1p(excess + std::sqrt(excess * (excess + 2)));
    return detail::matching_forward(-up, up, step);
  }
};

/// Puts the strike midway between two final nodes, which makes a European price second order. It takes an odd number
/// of steps, and adds one to an even number.
struct LeisenReimer {
  static constexpr bool needs_odd_steps = true;

  static Moves moves(const TreeStep& step) {
    const double n = step.steps;
    // Peizer and Pratt's second inversion: the binomial probability whose tail matches N(z).
    const auto inverted = [n](double z) {
      const double scaled = z / (n + 1.0 / 3 + 0.1 / (n + 1));
      return 0.5 + std::copysign(0.5, z) * std::sqrt(-std::expm1(-scaled * scaled * (n + 1.0 / 6)));
    };
    const double deviation = std::sqrt(n * step.variance);
    const double d1 = (step.moneyness + n * step.growth) / deviation + deviation / 2;
    const double p = inverted(d1 - deviation);
    const double share_p = inverted(d1);
    return {step.growth + std::log((1 - share_p) / (1 - p)), step.growth + std::log(share_p / p), p};
  }
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// A step of a recombining tree: branch b moves ln S by lowest + b spacing.
template <std::size_t Branches>
struct Lattice {
  double lowest, spacing;
  std::array<double, Branches> probabilities;
};

/// Three branches, sigma sqrt(3 dt) apart around the drift, with the forward exact. That spacing also matches the
/// normal law's fourth moment.
inline Lattice<3> trinomial_lattice(const TreeStep& step) {
  const double spacing = std::sqrt(3 * step.variance);
  const double tilt = (std::expm1(step.variance / 2) - 2 * std::sinh(spacing / 2) * std::sinh(spacing / 2) / 3) /
                      (2 * std::sinh(spacing));
  return {step.growth - step.variance / 2 - spacing, spacing, {1.0 / 6 - tilt, 2.0 / 3, 1.0 / 6 + tilt}};
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
