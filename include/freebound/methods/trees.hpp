#pragma once

// The settings of the binomial and trinomial trees. The lattices, which choose a tree's moves and probabilities, are in
// methods/lattices.hpp.

#include <optional>
#include <string_view>

#include "freebound/detail/core/method.hpp"
#include "freebound/methods/lattices.hpp"
#include "freebound/methods/tolerance.hpp"

namespace freebound {

/// How a binomial tree gets from the payoffs at expiry to the value today. The two ways agree to within rounding.
enum class TreeWalk {
  rollback,  ///< Each layer of nodes is found from the one after it.
  summation  ///< One sum weighs the payoffs by their binomial probabilities. Nothing may happen before expiry.
};

/// A binomial tree, for any payoff on one asset without a barrier, under BlackScholes, Black or Equity. Its error falls
/// only like 1/steps, so it is a poor choice for tight tolerances. If the coefficients are constant and `steps` is
/// given, each Bermudan date moves to the nearest step.
///
/// @tparam Lattice The rule for the moves and their probabilities: CoxRossRubinstein, JarrowRudd, EqualProbabilities,
/// EqualJumps, LeisenReimer or your own BinomialLattice.
template <class Lattice = CoxRossRubinstein>
struct Binomial {
  static_assert(BinomialLattice<Lattice>, "freebound: Binomial's policy must be a lattice, such as LeisenReimer.");

  Steps steps{};  ///< The number of time steps, from 1 to 10,000,000. By default the tree is refined to the tolerance.
  /// Whether to take the last step before expiry in closed form, which makes the error regular enough to extrapolate.
  /// By default this is off if `steps` is given, and on otherwise.
  std::optional<bool> smooth{};
  /// Whether to roll the tree back or to sum it. By default a price is summed wherever that is possible.
  std::optional<TreeWalk> walk{};
};

/// A trinomial tree, whose three branches are vol sqrt(3 dt) apart in the logarithm of the spot. It prices the same
/// contracts under the same models as Binomial, and is likewise a poor choice for tight tolerances.
struct Trinomial {
  Steps steps{};  ///< The number of time steps, from 1 to 10,000,000. By default the tree is refined to the tolerance.
  /// Whether to take the last step before expiry in closed form, which makes the error regular enough to extrapolate.
  /// By default this is off if `steps` is given, and on otherwise.
  std::optional<bool> smooth{};
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// A Binomial with the type of its lattice hidden behind a function pointer, so that the tree is compiled only once.
struct AnyBinomial {
  Steps steps;
  std::optional<bool> smooth;
  std::optional<TreeWalk> walk;
  Moves (*moves)(TreeStep);
  bool needs_odd_steps;

  template <BinomialLattice Lattice>
  explicit AnyBinomial(const Binomial<Lattice>& tree)
      : steps(tree.steps),
        smooth(tree.smooth),
        walk(tree.walk),
        moves([](TreeStep step) { return Lattice::moves(step); }),
        needs_odd_steps(requires { requires Lattice::needs_odd_steps; }) {}
};

template <class Lattice>
inline constexpr std::string_view method_name<Binomial<Lattice>> = "binomial";
template <>
inline constexpr std::string_view method_name<AnyBinomial> = "binomial";
template <>
inline constexpr std::string_view method_name<Trinomial> = "trinomial";
template <class Lattice>
inline constexpr bool is_malformed<Binomial<Lattice>> = !BinomialLattice<Lattice>;

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
