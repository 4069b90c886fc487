#pragma once

// The equations of several calls and puts on one spot. They have one operator, one mesh and one list of dates, and
// differ only in their payoffs and in the date from which each is solved back.

#include <algorithm>
#include <array>
#include <cstddef>

#include "freebound/detail/core/spot_drop.hpp"
#include "freebound/detail/pde/equation.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

struct ChainOption {
  double side;  ///< It is 1 for a call, and -1 for a put.
  double strike;
  bool is_american;
  std::size_t first_period;  ///< the period that ends at its expiry
  double deviation;          ///< the standard deviation of ln S at its expiry
  Convergence convergence;

  [[nodiscard]] double payoff(double spot) const { return std::max(side * (spot - strike), 0.0); }
};

/// What a chain's options must know of a period.
struct ChainPeriod {
  SpotDrop drop{};                  ///< from the dividends on its later date
  std::array<Region, 2> regions{};  ///< where an American put, and an American call, may be exercised
};

struct ChainEquation {
  Equation common;             ///< It gives the axis, the operator and the periods. Its conditions are not used.
  Array<ChainPeriod> periods;  ///< one for each of those periods
  Array<ChainOption> options;
};

}  // namespace freebound::FREEBOUND_DETAIL::pde
