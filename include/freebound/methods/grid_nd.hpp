#pragma once

// The settings of the finite-difference method for problems with two or three states. Its alternating-direction
// implicit (ADI) schemes are in fd/schemes/splitting.hpp.

#include <cmath>
#include <functional>
#include <optional>
#include <string_view>

#include "freebound/detail/core/method.hpp"
#include "freebound/fd/schemes/splitting.hpp"
#include "freebound/fd/schemes/theta.hpp"
#include "freebound/methods/tolerance.hpp"

namespace freebound {

/// The finite-difference method in two and three dimensions, for Heston, Bates, Sabr, HullWhite, HestonHullWhite,
/// TwoFactor and Assets. If either number of steps is given and there is no tolerance, it solves once and gives no
/// error estimate.
///
/// @tparam Scheme The time scheme. It is usually an alternating-direction implicit (ADI) splitting: ModifiedCraigSneyd,
/// HundsdorferVerwer, Douglas or your own SplittingScheme, each of which starts with two damped half steps. In two
/// dimensions and without jumps it may instead be a one-dimensional scheme, such as Explicit, Implicit, CrankNicolson
/// or Rannacher. That is applied unsplit, through a sparse LU factorisation, and is far slower.
template <class Scheme = ModifiedCraigSneyd>
struct GridNd {
  static_assert(SplittingScheme<Scheme> || TimeScheme<Scheme>,
                "freebound: GridNd's policy must be a scheme, such as ModifiedCraigSneyd.");

  /// The number of cells along the first state, from 8 up. By default the grid chooses. Each further asset has as many
  /// cells, another second state (such as Heston's variance) has half as many, and the rate of HestonHullWhite an
  /// eighth.
  Steps space_steps{};
  Steps time_steps{};  ///< The number of time steps, from 1 to 100,000,000. By default the grid chooses.
  Scheme scheme{};     ///< The time scheme's own settings, such as its weight `theta`.
  /// The most threads to use on a grid of more than about 260,000 nodes; a smaller grid uses one. The default of 0
  /// means one for each core.
  int threads = 0;
  /// The most memory that a solve may use, in bytes; the default is 2 GB. Refinement stops short of a larger grid, and
  /// a larger fixed size is refused before anything is allocated.
  double max_memory = 2e9;
  /// An optional callback, which is called after each time step with the proportion of the current solve that is done.
  /// One call may take several solves. If the callback returns false, the call throws Cancelled.
  std::function<bool(double)> progress{};
};

inline namespace FREEBOUND_TARGET {
namespace detail {

template <class Scheme>
inline constexpr std::string_view method_name<GridNd<Scheme>> = SplittingScheme<Scheme> ? "grid" : "unsplit";
template <class Scheme>
inline constexpr bool is_malformed<GridNd<Scheme>> = !SplittingScheme<Scheme> && !TimeScheme<Scheme>;

/// The settings of a GridNd that do not depend on the type of its scheme. This struct points to that GridNd's callback,
/// so the GridNd must outlive it.
struct AnyGridNd {
  Steps space_steps, time_steps;
  int threads;
  double max_memory;
  const std::function<bool(double)>* progress;

  template <class Scheme>
  explicit AnyGridNd(const GridNd<Scheme>& method)
      : space_steps(method.space_steps),
        time_steps(method.time_steps),
        threads(method.threads),
        max_memory(method.max_memory),
        progress(&method.progress) {}
};

/// A grid's name in results. It is empty for the default scheme, which is reported as "grid".
template <class Scheme>
inline constexpr std::string_view splitting_name = "grid/custom";
template <>
inline constexpr std::string_view splitting_name<ModifiedCraigSneyd>{};
template <>
inline constexpr std::string_view splitting_name<Douglas> = "grid/douglas";
template <>
inline constexpr std::string_view splitting_name<HundsdorferVerwer> = "grid/hundsdorfer_verwer";

/// A GridNd with an ADI scheme, whose type is hidden so that the solver is compiled only once.
struct AnySplitting : AnyGridNd {
  double theta, least_theta;
  std::optional<Corrector> corrector;
  std::string_view name;
  /// Set for FrontTracking. The solver must then follow the exercise boundary between the nodes of each line along the
  /// spot, and record its path.
  bool tracks_front = false;

  template <SplittingScheme Scheme>
  explicit AnySplitting(const GridNd<Scheme>& method)
      : AnyGridNd(method),
        theta(method.scheme.theta),
        least_theta(Scheme::least_theta),
        corrector(method.scheme.corrector()),
        name(splitting_name<Scheme>) {}

  /// Whether the scheme is second order in time, by the condition in the comment on Corrector.
  [[nodiscard]] bool is_second_order(bool has_mixed_term) const {
    constexpr double rounding = 1e-12;
    const Corrector weights = corrector.value_or(Corrector{});
    return std::abs(theta * (1 - weights.kept) + weights.axes - 0.5) < rounding &&
           (!has_mixed_term || std::abs(weights.mixed - 0.5) < rounding);
  }
};

/// A GridNd with a one-dimensional scheme that is applied without splitting. The scheme's type is hidden.
struct AnyUnsplit : AnyGridNd {
  AnyScheme scheme;

  template <TimeScheme Scheme>
  explicit AnyUnsplit(const GridNd<Scheme>& method) : AnyGridNd(method), scheme(method.scheme) {}
};

template <>
inline constexpr std::string_view method_name<AnySplitting> = "grid";
template <>
inline constexpr std::string_view method_name<AnyUnsplit> = "unsplit";

template <TimeScheme Scheme>
inline constexpr Features features_of<GridNd<Scheme>> = feature::unsplit;

template <>
inline constexpr Features features_of<AnyUnsplit> = feature::unsplit;

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
