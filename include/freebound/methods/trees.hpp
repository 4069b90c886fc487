#pragma once

#include <optional>
#include <string_view>

#include "freebound/detail/core/method.hpp"
#include "freebound/methods/lattices.hpp"
#include "freebound/methods/tolerance.hpp"

namespace freebound {

/// A binomial tree, for any payoff without barriers. Its error falls only like 1/steps, so it is a poor choice for
/// tight tolerances. With constant coefficients and given steps, Bermudan dates move to the nearest step.
template <class Lattice = CoxRossRubinstein>
struct Binomial {
  static_assert(BinomialLattice<Lattice>, "freebound: Binomial's policy must be a lattice, such as LeisenReimer.");

  Steps steps{};  ///< 1 to 10,000,000
  /// Takes the last step in closed form. By default off for a fixed size, and on under a tolerance, which extrapolates.
  std::optional<bool> smooth{};
};

/// As Binomial, with three branches.
struct Trinomial {
  Steps steps{};
  std::optional<bool> smooth{};
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// A Binomial as the engine sees it, whatever its lattice.
struct AnyBinomial {
  Steps steps;
  std::optional<bool> smooth;
  Moves (*moves)(TreeStep);
  bool needs_odd_steps;

  template <BinomialLattice Lattice>
  explicit AnyBinomial(const Binomial<Lattice>& tree)
      : steps(tree.steps),
        smooth(tree.smooth),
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
