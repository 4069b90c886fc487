#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include "freebound/detail/core/method.hpp"
#include "freebound/fd/schemes/splitting.hpp"
#include "freebound/fd/schemes/theta.hpp"
#include "freebound/methods/tolerance.hpp"

namespace freebound {

/// The grid for Heston, Bates, TwoFactor and several assets.
///
/// Its scheme is a splitting (Douglas, ModifiedCraigSneyd, HundsdorferVerwer), which starts with two damped half steps,
/// or in two dimensions a one-dimensional scheme (Explicit, Implicit, CrankNicolson, Rannacher), applied unsplit
/// through a sparse LU.
template <class Scheme = ModifiedCraigSneyd>
struct GridNd {
  static_assert(detail::SplittingScheme<Scheme> || TimeScheme<Scheme>,
                "freebound: GridNd's policy must be a scheme, such as ModifiedCraigSneyd.");

  Steps space_steps{};  ///< along each state; Heston's variance has half as many
  Steps time_steps{};
  Scheme scheme{};
  int threads = 0;          ///< for grids above 260,000 nodes; 0 is one for each core
  double max_memory = 2e9;  ///< in bytes; a larger grid is refused before anything is allocated
  /// Called after each time step with the share of that solve that is done. Returning false throws Cancelled.
  std::function<bool(double)> progress{};
};

inline namespace FREEBOUND_TARGET {
namespace detail {

template <class Scheme>
inline constexpr std::string_view method_name<GridNd<Scheme>> = SplittingScheme<Scheme> ? "grid" : "unsplit";
template <class Scheme>
inline constexpr bool is_malformed<GridNd<Scheme>> = !SplittingScheme<Scheme> && !TimeScheme<Scheme>;

/// A GridNd as the engine sees it, whatever its scheme. It refers to that GridNd, which must outlive it.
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

struct AnySplitting : AnyGridNd {
  double theta, least_theta;
  std::optional<Corrector> corrector;
  std::string_view name;      ///< what results carry, for a splitting other than the tuned one
  bool tracks_front = false;  ///< it must have markers, and keeps their history

  template <SplittingScheme Scheme>
  explicit AnySplitting(const GridNd<Scheme>& method)
      : AnyGridNd(method),
        theta(method.scheme.theta),
        least_theta(Scheme::least_theta),
        corrector(method.scheme.corrector()),
        name(std::same_as<Scheme, Douglas>
                 ? "grid/douglas"
                 : (std::same_as<Scheme, HundsdorferVerwer> ? "grid/hundsdorfer_verwer" : "")) {}
};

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
