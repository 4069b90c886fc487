#pragma once

// Works out everything that a risk report says of one underlying. The results are for one unit of each position, and
// are added up later, since a position that fails in any of them is left out of all.

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "holdings.hpp"
#include "scenarios.hpp"

namespace book::risk {

/// A number for each of an underlying's positions.
using Values = std::vector<double>;

/// A reason to exercise an American option.
struct EarlyExercise {
  std::size_t place;  ///< among the underlying's positions
  double time;        ///< 0 for today, or else the ex-date before which it is
  double pays, worth_if_held;
};

/// The causes of a day's profit, in the order in which they are applied.
inline constexpr std::array<std::string_view, 4> causes{"time", "spot", "rates_and_dividends", "volatility"};

struct Analysis {
  const Market* market;
  std::vector<Position*> positions;
  fb::Buckets buckets{};
  std::vector<fb::SmileRisk> risks{};
  /// The profits in each cell of the ladder, by spot and then volatility. One is empty if there is no such market.
  std::vector<Values> ladder{};
  std::vector<Values> scenarios{};  ///< the profits under each scenario
  std::vector<EarlyExercise> exercises{};
  std::vector<Values> explained{};  ///< the profits from each cause, if yesterday's market is known
  std::vector<std::string> notices{};

  /// Returns the total of the positions that are in, given a number for one unit of each.
  [[nodiscard]] double total(const Values& values) const;
};

/// A scenario that leaves no valid market is given a fault.
Analysis analyse(const Market& market, std::size_t place, std::vector<Position*> positions,
                 std::vector<Scenario>& scenarios, const Flags& flags, Console& console);

}  // namespace book::risk
