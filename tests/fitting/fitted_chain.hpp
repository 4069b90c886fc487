#pragma once

// One made-up chain of Americans and its fit, which several tests share.

#include <cmath>
#include <cstddef>

#include "../../bench/audit/made_up_chain.hpp"
#include "support/support.hpp"

namespace support {

using audit::MadeUpChain;
using audit::MadeUpMarket;

/// Every other strike is unquoted.
inline const MadeUpChain& american_chain() {
  static const MadeUpChain made = [] {
    MadeUpChain all({});
    for (std::size_t k = 0; k < all.chain.quotes.size(); ++k) {
      const std::size_t strike = k / 2 % static_cast<std::size_t>(2 * MadeUpMarket{}.strikes_a_side + 1);
      if (strike % 2 == 1) all.chain.quotes[k].bid = all.chain.quotes[k].ask = std::nan("");
    }
    return all;
  }();
  return made;
}

inline const fb::SurfaceFit& american_fit() {
  static const fb::SurfaceFit fit = fb::fit_surface(american_chain().chain, {.threads = 1});
  return fit;
}

}  // namespace support
