#pragma once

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

/// The accuracy asked for.
struct Tolerance {
  double absolute = detail::unset;  ///< the error allowed, in units of price
  /// The most work that the whole call may take, in updates of a grid node or their equal; the default is a few
  /// seconds.
  double max_work = detail::default_max_work;
};

/// A method's size. Left out, the method chooses; given, it fixes one solve, or the first solve of a refinement.
using Steps = std::optional<std::int64_t>;

inline namespace FREEBOUND_TARGET {
namespace detail {

inline void check(const Tolerance& tolerance) {
  check_positive("tolerance", tolerance.absolute);
  check_positive("max_work", tolerance.max_work);
}

inline std::size_t checked_steps(std::string_view field, const Steps& steps, std::size_t fallback, double fewest,
                                 double most) {
  if (!steps) return fallback;
  check_range(field, static_cast<double>(*steps), fewest, most);
  return static_cast<std::size_t>(*steps);
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
