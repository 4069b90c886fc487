#pragma once

#include <functional>
#include <string_view>

#include "freebound/core/method.hpp"
#include "freebound/core/tolerance.hpp"
#include "freebound/grid/schemes/theta.hpp"
#include "freebound/grid_nd/splitting_schemes.hpp"

namespace freebound {

/// The grid for Heston, Bates and several assets.
///
/// Its scheme is a splitting (Douglas, ModifiedCraigSneyd, HundsdorferVerwer), which starts with two damped half steps,
/// or in two dimensions a one-dimensional scheme (Explicit, Implicit, CrankNicolson, Rannacher), applied unsplit
/// through a sparse LU.
template <class Scheme = ModifiedCraigSneyd>
struct GridNd {
  static_assert(detail::SplittingScheme<Scheme> || TimeScheme<Scheme>,
                "freebound: GridNd's policy must be a scheme, such as ModifiedCraigSneyd.");

  Steps space_steps{};  ///< along each spot; the variance has half as many
  Steps time_steps{};
  Scheme scheme{};
  int threads = 0;          ///< for grids above 260,000 nodes; 0 is one for each core
  double max_memory = 2e9;  ///< in bytes; a larger grid is refused before anything is allocated
  /// Called after each time step with the share of that solve that is done. Returning false throws Cancelled.
  std::function<bool(double)> progress{};
};

namespace detail {

template <class Scheme>
inline constexpr std::string_view method_name<GridNd<Scheme>> = SplittingScheme<Scheme> ? "grid" : "unsplit";
/// What results carry in place of that name, for a splitting other than the tuned one.
template <class Scheme>
inline constexpr std::string_view scheme_name = std::same_as<Scheme, Douglas> ? "grid/douglas"
                                                                              : (std::same_as<Scheme, HundsdorferVerwer>
                                                                                     ? "grid/hundsdorfer_verwer"
                                                                                     : "");

template <class Scheme>
inline constexpr bool is_malformed<GridNd<Scheme>> = !SplittingScheme<Scheme> && !TimeScheme<Scheme>;

}  // namespace detail
}  // namespace freebound
