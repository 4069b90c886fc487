#pragma once

// What the dividends of one date do to the spot.

#include <algorithm>
#include <ranges>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Takes the spot S to kept S - cash, or to zero if that is less.
struct SpotDrop {
  double kept = 1, cash = 0;

  [[nodiscard]] bool is_any() const { return kept < 1 || cash > 0; }
  [[nodiscard]] double after(double spot) const { return std::max(kept * spot - cash, 0.0); }
  [[nodiscard]] double before(double spot) const { return (spot + cash) / kept; }
};

/// Returns the drop from some dividends, each of which has a `share` and a `cash` amount, paid one after another.
template <std::ranges::input_range Dividends>
SpotDrop drop_of(const Dividends& dividends) {
  SpotDrop drop;
  for (const auto& dividend : dividends)
    drop = {drop.kept * (1 - dividend.share), drop.cash * (1 - dividend.share) + dividend.cash};
  return drop;
}

}  // namespace freebound::FREEBOUND_DETAIL
