#pragma once

// The lattices of the binomial and trinomial trees. One step back through a binomial tree is
//
//     V = e^(-r dt) (p V_up + (1 - p) V_down).
//
// A lattice chooses the up and down moves of the spot S, and the probability p. The trees do not price barrier options,
// because a barrier would fall between their nodes; use a grid for those.
//
// D. P. J. Leisen and M. Reimer, "Binomial models for option valuation - examining and improving convergence", Applied
// Mathematical Finance 3(4), 1996, 319-346, which also compares the lattices before theirs.

#include <array>
#include <cmath>
#include <concepts>

#include "freebound/detail/platform/target.hpp"

namespace freebound {

/// What a lattice is told about one time step of a tree, of length dt years, so that it can choose its moves.
struct TreeStep {
  double growth;    ///< The logarithm of the forward's growth over the step, (rate - yield) dt.
  double variance;  ///< The variance of ln S over the step, vol^2 dt, where S is the spot.
  double steps;     ///< The number of steps in the whole tree.
  /// ln(spot / strike) today. For a payoff with several kinks the middle one is the strike, and with none this is 0.
  double moneyness;
};

/// What a binomial lattice chooses: the two moves of ln S over one step, where S is the spot, and their probabilities.
struct Moves {
  double down;         ///< The change in ln S on the lower branch, ln d.
  double up;           ///< The change in ln S on the upper branch, ln u.
  double probability;  ///< The risk-neutral probability of the upper branch.
};

/// A lattice for the method Binomial: a type with a static function `moves` that takes a TreeStep and returns Moves.
/// It may also declare `static constexpr bool needs_odd_steps = true`, to be given only odd numbers of steps.
template <class L>
concept BinomialLattice = requires(TreeStep step) {
  { L::moves(step) } -> std::same_as<Moves>;
};

inline namespace FREEBOUND_TARGET {
namespace detail {
/// Completes two moves with the probability that makes the expected spot after the step equal to the forward.
inline Moves matching_forward(double down, double up, const TreeStep& step) {
  return {down, up, std::expm1(step.growth - down) / std::expm1(up - down)};
}
}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// The lattice of Cox, Ross and Rubinstein, which is Binomial's default. The spot is multiplied by
/// u = exp(vol sqrt(dt)) or by d = 1/u, with the probability that matches the forward exactly.
struct CoxRossRubinstein {
  /// Returns the moves of the spot's logarithm over one step, and the probability of the upper one.
  static Moves moves(const TreeStep& step) {
    return detail::matching_forward(-std::sqrt(step.variance), std::sqrt(step.variance), step);
  }
};

/// The lattice of Jarrow and Rudd. Each move has probability 1/2, and the moves match the mean and variance of the
/// spot's logarithm.
struct JarrowRudd {
  /// Returns the moves of the spot's logarithm over one step, and the probability of the upper one.
  static Moves moves(const TreeStep& step) {
    const double mean = step.growth - step.variance / 2;
    return {mean - std::sqrt(step.variance), mean + std::sqrt(step.variance), 0.5};
  }
};

/// A lattice in which each move has probability 1/2, and the moves match the mean and variance of the spot exactly.
struct EqualProbabilities {
  /// Returns the moves of the spot's logarithm over one step, and the probability of the upper one.
  static Moves moves(const TreeStep& step) {
    const double spread = std::sqrt(std::expm1(step.variance));
    return {step.growth + std::log1p(-spread), step.growth + std::log1p(spread), 0.5};
  }
};

/// A lattice whose up and down factors satisfy u d = 1, and which matches the mean and variance of the spot exactly.
struct EqualJumps {
  /// Returns the moves of the spot's logarithm over one step, and the probability of the upper one.
  static Moves moves(const TreeStep& step) {
    const double excess = (std::expm1(-step.growth) + std::expm1(step.growth + step.variance)) / 2;  // cosh(ln u) - 1
    const double up = std::log1p(excess + std::sqrt(excess * (excess + 2)));
    return detail::matching_forward(-up, up, step);
  }
};

/// The lattice of Leisen and Reimer. It puts the strike midway between two nodes at expiry, so that the error of a
/// European price falls like 1/steps^2. It needs an odd number of steps, so an even number is raised by one.
struct LeisenReimer {
  static constexpr bool needs_odd_steps = true;  ///< Tells Binomial to use an odd number of steps.

  /// Returns the moves of the spot's logarithm over one step, and the probability of the upper one.
  static Moves moves(const TreeStep& step) {
    const double n = step.steps;
    // Peizer and Pratt's second inversion gives the probability of an up move for which the chance of ending in the
    // upper half of the tree is close to the normal distribution function N(z).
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

/// One step of a recombining tree. Branch b, counted from 0, moves ln S by lowest + b spacing.
template <std::size_t Branches>
struct Lattice {
  double lowest, spacing;
  std::array<double, Branches> probabilities;
};

/// The trinomial lattice. Its branches are vol sqrt(3 dt) apart and centred on the drift of ln S, a spacing that also
/// matches the normal distribution's fourth moment. The probabilities are tilted so as to match the forward exactly.
inline Lattice<3> trinomial_lattice(const TreeStep& step) {
  const double spacing = std::sqrt(3 * step.variance);
  const double tilt = (std::expm1(step.variance / 2) - 2 * std::sinh(spacing / 2) * std::sinh(spacing / 2) / 3) /
                      (2 * std::sinh(spacing));
  return {step.growth - step.variance / 2 - spacing, spacing, {1.0 / 6 - tilt, 2.0 / 3, 1.0 / 6 + tilt}};
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
