#pragma once

// The underlyings of a risk report, each with its surface.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "console.hpp"
#include "risk_flags.hpp"

namespace book::risk {

struct Market {
  std::string name;  ///< It is empty until the positions name a lone surface that the flags did not.
  DatedSurface today;
  std::optional<fb::VolSurface> yesterday{};
  std::string since{};  ///< the day of that surface
  double elapsed = 0;   ///< the years since yesterday's surface

  [[nodiscard]] const fb::VolSurface& surface() const { return today.surface; }
  [[nodiscard]] double spot() const { return today.surface.underlying.spot; }
};

/// Reads the surfaces that the flags name. Throws Unusable if one is bad, or they are not of one day.
std::vector<Market> read_markets(const Flags& flags, Console& console);

/// Returns the place of the market with this name, in any case.
std::optional<std::size_t> market_named(const std::vector<Market>& markets, std::string_view name);

}  // namespace book::risk
