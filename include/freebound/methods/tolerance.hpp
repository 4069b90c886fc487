#pragma once

// The two ways to say how accurate a price should be: a Tolerance, which the library refines its mesh to meet, and
// Steps, which fix the size of a mesh or tree.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "freebound/detail/core/checks.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {
inline constexpr double default_max_work = 4e8;
}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// The accuracy that a call must reach, as in `Tolerance{1e-4}`. The library solves on finer and finer meshes until its
/// estimate of the error is within the tolerance.
///
/// A call that is given no tolerance takes a proportion of the contract's scale, which is usually its strike: 1e-6 for
/// a problem in one dimension, 1e-5 in two and 1e-4 in three.
struct Tolerance {
  /// The error allowed, above 0. It is in units of price, or of volatility for `implied_vol`. Required.
  double absolute = detail::unset;
  /// The most work that the whole call may take, counted in updates of one grid node or their equivalent. The default
  /// of 4e8 takes a few seconds. If the work runs out before the tolerance is met, the call throws NotConverged.
  double max_work = detail::default_max_work;
};

/// A method's number of steps in space or time, which is called its size. If every size is left out, the method chooses
/// them and refines to the tolerance. If a size is given without a tolerance, the method solves once, and gives no
/// error estimate. If both are given, refinement starts from that size.
using Steps = std::optional<std::int64_t>;

inline namespace FREEBOUND_TARGET {
namespace detail {

inline void check(const Tolerance& tolerance) {
  check_positive("tolerance", tolerance.absolute);
  check_positive("max_work", tolerance.max_work);
}

/// Returns the number of steps that the caller gave, after checking its range, or `fallback` if none was given.
inline std::size_t checked_steps(std::string_view field, const Steps& steps, std::size_t fallback, double fewest,
                                 double most) {
  if (!steps) return fallback;
  check_range(field, static_cast<double>(*steps), fewest, most);
  return static_cast<std::size_t>(*steps);
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
