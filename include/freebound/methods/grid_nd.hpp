#pragma once

// The settings of the finite-difference method for problems with two or three states. Its alternating-direction
// implicit (ADI) schemes are in fd/schemes/splitting.hpp.

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "freebound/detail/core/method.hpp"
#include "freebound/detail/numerics/containers.hpp"
#include "freebound/fd/boundaries/ends.hpp"
#include "freebound/fd/coordinates/domain.hpp"
#include "freebound/fd/schemes/splitting.hpp"
#include "freebound/fd/schemes/theta.hpp"
#include "freebound/fd/vector.hpp"
#include "freebound/methods/tolerance.hpp"

namespace freebound {

/// What a caller chooses about one axis of a GridNd. The grid chooses whatever is left out.
struct GridAxis {
  Steps steps{};  ///< The number of cells along the axis, from 4 to 4,000,000. It fixes the grid's size.
  /// The states at the two edges. With a domain, the result and its error are those of the problem that is cut off
  /// there.
  std::optional<Domain> domain{};
  /// The states at the nodes, five or more in ascending order, in place of `steps` and `domain`.
  fd::Vector nodes{};
  /// The condition on the low edge, such as `fd::dirichlet(0)`. It needs `domain` or `nodes`. By default the pricing
  /// equation itself holds on the edge, without the second derivatives that cross it. Where a spot or a variance is
  /// zero, that is exact.
  fd::EdgeCondition low{};
  fd::EdgeCondition high{};  ///< The condition on the high edge, in the same way.
};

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
  /// Choices for each axis, of which the later ones may be left out. The first is the spot or forward. The second is
  /// the variance, Sabr's alpha or the rate of HullWhite, and the third is the rate of HestonHullWhite. Under Assets
  /// they are the assets' spots if any has a domain or nodes, and otherwise the principal axes of their correlation.
  std::vector<GridAxis> axes{};
};

inline namespace FREEBOUND_TARGET {
namespace detail {

template <class Scheme>
inline constexpr std::string_view method_name<GridNd<Scheme>> = SplittingScheme<Scheme> ? "grid" : "unsplit";
template <class Scheme>
inline constexpr bool is_malformed<GridNd<Scheme>> = !SplittingScheme<Scheme> && !TimeScheme<Scheme>;

/// The settings of a GridNd that do not depend on the type of its scheme. This struct points to that GridNd's callback
/// and axes, so the GridNd must outlive it.
struct AnyGridNd {
  Steps space_steps, time_steps;
  int threads;
  double max_memory;
  const std::function<bool(double)>* progress;
  Span<const GridAxis> axes;
  bool has_step_limit = false;  ///< The scheme is stable only if its time steps are short enough.

  template <class Scheme>
  explicit AnyGridNd(const GridNd<Scheme>& method)
      : space_steps(method.space_steps),
        time_steps(method.time_steps),
        threads(method.threads),
        max_memory(method.max_memory),
        progress(&method.progress),
        axes(method.axes) {}

  [[nodiscard]] Features features() const {
    Features result = 0;
    for (const GridAxis& axis : axes) {
      result |= only_if(axis.domain || !axis.nodes.empty(), feature::own_ends) |
                only_if(axis.steps || !axis.nodes.empty(), feature::fixed_size) |
                only_if(axis.low || axis.high, feature::own_edges);
    }
    if (axes.empty()) return result;
    const bool is_in_spot = !axes[0].nodes.empty() || (axes[0].domain && axes[0].domain->low == 0);
    return result | only_if(!is_in_spot, feature::log_mesh) |
           only_if(axes[0].low || axes[0].high, feature::own_spot_edges);
  }
  /// Whether the problem is cut off at the caller's edges, so that the true bounds on its value need not hold.
  [[nodiscard]] bool alters_problem() const { return has_any(features(), feature::own_ends); }
  [[nodiscard]] bool has_fixed_size() const {
    return space_steps || time_steps || has_any(features(), feature::fixed_size);
  }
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
  AnySplittingScheme scheme;
  std::string_view name;
  /// Set for FrontTracking. The solver must then follow the exercise boundary between the nodes of each line along the
  /// spot, and record its path.
  bool tracks_front = false;
  bool may_choose_theta = false;  ///< Set where the caller named no scheme, as under Auto.

  template <SplittingScheme Scheme>
  explicit AnySplitting(const GridNd<Scheme>& method)
      : AnyGridNd(method), scheme(method.scheme), name(splitting_name<Scheme>) {}
};

/// A GridNd with a one-dimensional scheme that is applied without splitting. The scheme's type is hidden.
struct AnyUnsplit : AnyGridNd {
  AnyScheme scheme;

  template <TimeScheme Scheme>
  explicit AnyUnsplit(const GridNd<Scheme>& method) : AnyGridNd(method), scheme(method.scheme) {
    has_step_limit = scheme.stability_limit() < always_stable;
  }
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
