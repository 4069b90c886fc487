#pragma once

// How a solve that iterates is kept within the work that it is allowed.

#include <cstddef>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The work of a level that does not exist.
inline constexpr double unaffordable = 1e300;

/// Thrown by a solve whose iterations have used up its spare work, the part of max_work that was left for them.
struct OutOfWork {};

/// Counts a solve's passes over its mesh, so that no iteration can outrun the work allowed.
struct PassCount {
  double done = 0, most = unaffordable;
  std::size_t iterations = 0;  ///< those of the early-exercise solver, which a caller may ask for

  void add(double passes) {
    if ((done += passes) > most) throw OutOfWork{};
  }
};

}  // namespace freebound::FREEBOUND_DETAIL
